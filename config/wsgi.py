import gc
import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

# Load the views now rather than in the first request. Then take all that is loaded out of the
# garbage collector's sight: a large ledger would have it search every module again and again.
get_resolver().reverse_dict  # noqa: B018
gc.collect()
gc.freeze()
gc.set_threshold(20_000)

# Every server loads this module, and no command or test does.
if not settings.REDIS_URL:
    from config.runner import start_threads

    start_threads()
