"""Betaline in processes of its own, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).parent.parent
MANAGE = (sys.executable, str(ROOT / "manage.py"))


def environment(data_dir, **more):
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("BETALINE_", "DJANGO_"))
    }
    return (
        inherited | {"BETALINE_DATA_DIR": str(data_dir), "DATABASE_URL": "", "REDIS_URL": ""} | more
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fetch(address, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    with build_opener(ProxyHandler({})).open(
        Request(address, headers=headers), timeout=60
    ) as reply:
        content = reply.read()
        return json.loads(content) if "json" in reply.headers["Content-Type"] else content.decode()


@contextmanager
def serving(env, log, *flags, command=MANAGE):
    """Runs `start`, and gives its address. What it prints goes to the file `log`."""
    bind = f"127.0.0.1:{free_port()}"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, "start", "--bind", bind, *flags],
            env=env,
            cwd=log.parent,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        for _ in range(1200):
            assert server.poll() is None, log.read_text()
            with suppress(OSError):
                fetch(f"http://{bind}/healthz")
                break
            time.sleep(0.1)
        yield f"http://{bind}"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()
