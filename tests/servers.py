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


def fetch(address, token=None, body=None, method=None):
    """Sends `body` as JSON. Raises HTTPError on a 4xx or 5xx."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    data = None
    if body is not None:
        data, headers["Content-Type"] = json.dumps(body).encode(), "application/json"
    with build_opener(ProxyHandler({})).open(
        Request(address, data, headers, method=method), timeout=60
    ) as reply:
        content = reply.read()
        is_json = "json" in reply.headers.get("Content-Type", "")
        return json.loads(content) if is_json else content.decode()


def eventually(condition, seconds=120):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(0.03)
    return value


class Process:
    """A command with all its children. What it prints goes to the file `log`."""

    def __init__(self, command, env, log):
        self.log = log
        with log.open("w") as output:
            self._process = subprocess.Popen(
                command,
                env=env,
                cwd=log.parent,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def signal(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, number)

    def kill(self):
        if self._process.returncode is None:
            self.signal(signal.SIGKILL)
            self._process.wait()


class Server(Process):
    def __init__(self, env, log, *flags, command=MANAGE):
        bind = f"127.0.0.1:{free_port()}"
        self.address = f"http://{bind}"
        super().__init__([*command, "start", "--bind", bind, *flags], env, log)

    def ready(self):
        eventually(self._answers)
        return self

    def _answers(self):
        assert self._process.poll() is None, self.log.read_text()
        with suppress(OSError):
            return fetch(f"{self.address}/healthz")


@contextmanager
def serving(env, log, *flags, command=MANAGE):
    """Runs `start`, and gives its address."""
    server = Server(env, log, *flags, command=command)
    try:
        yield server.ready().address
    finally:
        server.kill()
