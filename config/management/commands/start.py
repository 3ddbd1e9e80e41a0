import os
import secrets
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connections
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from portfolios.models import User
from portfolios.demo.catalog import add_demo

ANY_ADDRESS = ("0.0.0.0", "::")
# Parts of the plotly package that pages do not use.
UNUSED_STATIC = ["datasets", "widgetbundle.js"]


class Command(BaseCommand):
    help = "Bring the database up to date, then serve Betaline."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="add simulated funds and portfolios"
        )
        parser.add_argument("--bind", default="127.0.0.1:8000", metavar="HOST:PORT")

    def handle(self, *args: Any, demo: bool, bind: str, **options: Any) -> None:
        host, address, port = free_address(bind)
        call_command("migrate", interactive=False, verbosity=0)
        call_command(
            "collectstatic",
            interactive=False,
            clear=True,
            verbosity=0,
            ignore_patterns=UNUSED_STATIC,
        )
        administrator = self.administrator()
        if demo:
            add_demo(administrator)
            self.say(f"The simulated portfolios belong to {administrator.username}.")
        if address in ANY_ADDRESS:
            self.say("To be reached by name or from elsewhere, set BETALINE_ALLOWED_HOSTS.")
            host = "localhost"
        self.say(f"Betaline is at http://{host}:{port}/ (Ctrl+C stops it)")
        serve(host, address, port)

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


def serve(host: str, address: str, port: int) -> None:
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
        blocking_threads=8,
        websockets=False,
        respawn_failed_workers=True,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    ).serve()
