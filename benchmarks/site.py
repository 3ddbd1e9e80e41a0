"""A throw-away site: its database, the production server on loopback, and a client."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django
import psutil
import psycopg
from django.core.management import call_command
from django.db import connections

MANAGE = Path(__file__).parent.parent / "manage.py"


@contextmanager
def database(server: str) -> Iterator[None]:
    """Set Django up, here and for the servers to come, on an empty database."""
    name = f"betaline_bench_{uuid.uuid4().hex[:8]}"
    with tempfile.TemporaryDirectory() as folder:
        url = "" if server == "sqlite" else urlsplit(server)._replace(path=f"/{name}").geturl()
        os.environ.update(
            DJANGO_SETTINGS_MODULE="config.settings",
            BETALINE_DATA_DIR=folder,
            DATABASE_URL=url,
            REDIS_URL="",
        )
        if url:
            _administer(server, f"CREATE DATABASE {name}")
        try:
            django.setup()
            call_command("migrate", verbosity=0)
            yield
        finally:
            connections.close_all()
            if url:
                _administer(server, f"DROP DATABASE {name} WITH (FORCE)")


def _administer(server: str, statement: str) -> None:
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(statement)


class Client:
    """One connection that is kept alive. Any status but a success is an error."""

    def __init__(self, port: int, headers: dict[str, str]) -> None:
        self.connection = HTTPConnection("127.0.0.1", port, timeout=900)
        self.headers = headers

    def send(self, method: str, path: str, body: bytes | None = None, kind: str = "") -> bytes:
        self.connection.request(method, path, body, self.headers | {"Content-Type": kind})
        reply = self.connection.getresponse()
        content = reply.read()
        if reply.status >= 300:
            raise RuntimeError(f"{method} {path}: {reply.status} {content[:300]!r}")
        return content

    def get(self, route: str) -> bytes:
        return self.send("GET", f"/api/v1/{route}")

    def post(self, route: str, body: Any) -> bytes:
        return self.send("POST", f"/api/v1/{route}", json.dumps(body).encode(), "application/json")

    def upload(self, content: bytes) -> bytes:
        head = (
            b'--cut\r\nContent-Disposition: form-data; name="file"; filename="prices.csv"\r\n\r\n'
        )
        body = head + content + b"\r\n--cut--\r\n"
        return self.send("POST", "/api/v1/imports/", body, "multipart/form-data; boundary=cut")


class Server:
    """`betaline start`, from entering the block to leaving it."""

    def __enter__(self) -> "Server":
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        command = [sys.executable, str(MANAGE), "start", "--bind", f"127.0.0.1:{self.port}"]
        self.process = psutil.Popen(command, stdout=subprocess.DEVNULL)
        for _ in range(600):
            with suppress(OSError):
                Client(self.port, {}).send("GET", "/healthz")
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError("The server did not start.")

    def __exit__(self, *error: object) -> None:
        for process in [*self.process.children(recursive=True), self.process]:
            process.kill()
        self.process.wait()

    def peak_memory(self) -> float:
        """The most that its largest process has held, in MB. Linux only."""
        peaks = [
            int(line.split()[1])
            for process in [self.process, *self.process.children(recursive=True)]
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines()
            if line.startswith("VmHWM")
        ]
        return max(peaks) / 1024
