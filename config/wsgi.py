import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

# Every server loads this module, and no command or test does.
if not settings.REDIS_URL:
    from config.runner import start_threads

    start_threads()
