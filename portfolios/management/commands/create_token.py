from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser

from portfolios.models import User
from portfolios.services.tokens import create_token


class Command(BaseCommand):
    help = "Print a new API token for a user, and nothing else. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--name", default="Command line", help="what will use the token")
        parser.add_argument("--read-only", action="store_true", help="refuse writes with it")

    def handle(self, *args: Any, username: str, name: str, read_only: bool, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user named {username!r}.")
        if not user.is_active:
            raise CommandError(f"The account {username!r} is inactive, so a token would not work.")
        try:
            _, secret = create_token(user, name, read_only=read_only)
        except ValidationError as error:
            raise CommandError(f"--name: {' '.join(error.messages)}") from None
        self.stdout.write(secret)
