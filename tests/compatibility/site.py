"""Fills or reads the site that the environment names. It runs in a process of its own."""

import json
import os
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

import django
from django.core.management import call_command
from django.test import Client

from config.provider_settings import ADDRESSES
from tests.servers import ROOT, environment

# Reports depend on the date: a ledger is valued today, and a review falls due.
NOW = datetime(2025, 1, 6, 12, tzinfo=UTC)


def offline(data_dir, **more):
    off = ",".join([*ADDRESSES, "yahoo"])
    return environment(data_dir, BETALINE_PROVIDERS_OFF=off, BETALINE_TIME_ZONE="UTC", **more)


def on_site(data_dir, action, **arguments):
    """Calls one of the functions below in a new process, and gives its result."""
    command = [sys.executable, "-m", __name__, action.__name__, json.dumps(arguments)]
    done = subprocess.run(command, env=offline(data_dir), cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads((Path(data_dir) / "result.json").read_text())


def fill(backup=None):
    from tests.compatibility.simulated import populate  # needs Django to be set up

    call_command("migrate")
    made = populate(Client(SERVER_NAME="localhost"))
    if backup:
        call_command("backup", backup)
    return made


def read(token, link, routes, backup=None):
    call_command(*(("restore", backup) if backup else ("migrate",)))
    client = Client(SERVER_NAME="localhost")
    assert client.get(link, follow=True).status_code == 200, "The link no longer opens"
    reports = {}
    for route in routes:
        reply = client.get(f"/api/v1/{route}", HTTP_AUTHORIZATION=f"Bearer {token}")
        assert reply.status_code == 200, (route, reply.content)
        reports[route] = reply.json()
    return reports


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    with patch("django.utils.timezone.now", lambda: NOW):
        django.setup()
        result = {"fill": fill, "read": read}[sys.argv[1]](**json.loads(sys.argv[2]))
    (Path(os.environ["BETALINE_DATA_DIR"]) / "result.json").write_text(json.dumps(result))
