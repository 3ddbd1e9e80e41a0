"""Collect and compress the static files, unless they are as they were."""

import hashlib
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.core.management import call_command

# Parts of the plotly package that pages do not use.
UNUSED = ["datasets", "widgetbundle.js"]


def collect_static_files() -> None:
    """Leaving them alone spares a server that is already serving them from the same folder."""
    stamp, sources = settings.STATIC_ROOT / "collected", _fingerprint()
    if not (stamp.exists() and stamp.read_text() == sources):
        call_command(
            "collectstatic", interactive=False, clear=True, verbosity=0, ignore_patterns=UNUSED
        )
        stamp.write_text(sources)


def _fingerprint() -> str:
    digest = hashlib.sha256()
    for finder in finders.get_finders():
        for name, storage in sorted(finder.list(UNUSED), key=lambda found: found[0]):
            digest.update(name.encode() + Path(storage.path(name)).read_bytes())
    return digest.hexdigest()
