"""The real settings, over a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="betaline-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["BETALINE_DATA_DIR"] = _data_dir
# Never the database that a developer's .env names.
os.environ["DATABASE_URL"] = os.environ.get("BETALINE_TEST_DATABASE_URL", "")

from config.settings import *  # noqa: E402, F403

if "sqlite" in DATABASES["default"]["ENGINE"]:  # noqa: F405
    # A file, so that threads contend for it as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}  # noqa: F405
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"  # noqa: F405
DATABASES["default"]["CONN_MAX_AGE"] = 0  # noqa: F405
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
