"""The real settings, over a data folder that is thrown away."""

import atexit
import os
import shutil
import socket
import tempfile

from config.provider_settings import ADDRESSES

_data_dir = tempfile.mkdtemp(prefix="betaline-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["BETALINE_DATA_DIR"] = _data_dir
# Never the database that a developer's .env names.
os.environ["DATABASE_URL"] = os.environ.get("BETALINE_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""

# No test, nor any server that one starts, may reach a provider. This port is ours and refuses all.
_closed_port = socket.socket()
_closed_port.bind(("127.0.0.1", 0))
atexit.register(_closed_port.close)
for _provider in ADDRESSES:
    os.environ[f"BETALINE_{_provider.upper()}_URL"] = "http://{}:{}".format(
        *_closed_port.getsockname()
    )
os.environ["BETALINE_TIINGO_KEY"] = ""
os.environ["BETALINE_PROVIDERS_OFF"] = "yahoo"  # yfinance has no address to set
os.environ["no_proxy"] = ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1"]))

from config.settings import *  # noqa: E402, F403

if "sqlite" in DATABASES["default"]["ENGINE"]:  # noqa: F405
    # A file, so that threads contend for it as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}  # noqa: F405
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"  # noqa: F405
else:
    # Runs that share a server must not share a database.
    DATABASES["default"]["TEST"] = {"NAME": f"betaline_test_{os.getpid()}"}  # noqa: F405
    DATABASES["default"]["OPTIONS"]["options"] = "-c synchronous_commit=off"  # noqa: F405
DATABASES["default"]["CONN_MAX_AGE"] = 0  # noqa: F405
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
