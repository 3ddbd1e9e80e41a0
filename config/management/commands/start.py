import os
import secrets
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError, connection, connections
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from config.backup.upgrades import copy_before_migrating
from config.static_files import collect_static_files
from portfolios.demo.catalog import add_demo
from portfolios.models import User
from portfolios.runtime import locks

ANY_ADDRESS = ("0.0.0.0", "::")
THREADS = 8


class Command(BaseCommand):
    help = "Bring the database up to date, then serve Betaline."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="add simulated funds and portfolios"
        )
        parser.add_argument("--bind", default="127.0.0.1:8000", metavar="HOST:PORT")
        parser.add_argument(
            "--workers", type=int, default=1, metavar="N", help="how many web processes serve"
        )

    def handle(self, *args: Any, demo: bool, bind: str, workers: int, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be at least 1.")
        if workers > 1 and not settings.REDIS_URL:
            raise CommandError(
                "More than one web process needs REDIS_URL, through which they share the limits "
                "on signing in and the progress of jobs."
            )
        host, address, port = free_address(bind)
        check_database(workers)
        # Several servers may start on one database at once.
        with locks.exclusive("start", wait=True):
            self.prepare(demo)
        if address in ANY_ADDRESS:
            self.say("To be reached by name or from elsewhere, set BETALINE_ALLOWED_HOSTS.")
            host = "localhost"
        if settings.REDIS_URL:
            self.say("REDIS_URL is set, so jobs wait for the `worker` command.")
        self.say(f"Betaline is at http://{host}:{port}/ (Ctrl+C stops it)")
        serve(host, address, port, workers)

    def prepare(self, demo: bool) -> None:
        copy_before_migrating(self.say)
        call_command("migrate", interactive=False, verbosity=0)
        collect_static_files()
        administrator = self.administrator()
        if demo:
            add_demo(administrator)
            self.say(f"The simulated portfolios belong to {administrator.username}.")

    def administrator(self) -> User:
        if existing := User.objects.filter(is_superuser=True).order_by("id").first():
            return existing
        name, password = "admin", secrets.token_urlsafe(12)
        if User.objects.filter(username__iexact=name).exists():
            name = f"admin-{secrets.token_hex(2)}"
        user = User.objects.create_superuser(name, password=password)
        self.say(
            f"Created an administrator. This is shown only once.\n"
            f"  Username: {name}\n  Password: {password}"
        )
        return user

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def free_address(bind: str) -> tuple[str, str, int]:
    """The host as given, its IP address and the port, once they are known to be free."""
    host, _, port = bind.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise CommandError(f"--bind takes HOST:PORT, such as 127.0.0.1:8000, not {bind}.")
    try:
        # IPv4 first, where a name has both.
        family, *_, place = min(socket.getaddrinfo(host.strip("[]"), int(port)))
        # The server shares its port between workers, so it would share it with another
        # Betaline too, without a word.
        socket.create_server(place, family=family).close()
    except OSError as error:
        raise CommandError(f"Cannot listen on {bind}: {error.strerror}. Use --bind.") from None
    return host, str(place[0]), int(port)


def check_database(workers: int) -> None:
    """That it answers, and has a connection for each thread: too few would only show under load."""
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise CommandError(f"Cannot reach the database: {error}") from None
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT current_setting('max_connections')::int"
            " - current_setting('superuser_reserved_connections')::int"
        )
        (allowed,) = cursor.fetchone()
    # The jobs need theirs too, whether they run here or in a worker.
    if (needed := workers * THREADS + settings.JOB_CONCURRENCY + 1) > allowed:
        raise CommandError(
            f"With --workers {workers} the site needs up to {needed} connections, and PostgreSQL "
            f"allows {allowed}. Lower --workers, or raise its max_connections."
        )


def serve(host: str, address: str, port: int, workers: int) -> None:
    # A worker inherits these settings where it is forked, and reads them anew where it is not.
    settings.ALLOWED_HOSTS.append(host)
    settings.WHITENOISE_USE_FINDERS = False
    os.environ["BETALINE_ALLOWED_HOSTS"] = ",".join(settings.ALLOWED_HOSTS)
    os.environ["BETALINE_STATIC_COLLECTED"] = "true"
    connections.close_all()
    Granian(
        "config.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        workers=workers,
        blocking_threads=THREADS,
        websockets=False,
        respawn_failed_workers=True,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    ).serve()
