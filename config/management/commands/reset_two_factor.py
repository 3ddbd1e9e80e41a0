from typing import Any

from allauth.mfa.models import Authenticator
from django.core.management.base import BaseCommand, CommandError, CommandParser

from portfolios.models import User


class Command(BaseCommand):
    help = "Turn off two-factor sign-in for a user who has lost their app and recovery codes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user named {username!r}.")
        removed, _ = Authenticator.objects.filter(user=user).delete()
        self.stdout.write(
            f"{username} now signs in with their password alone."
            if removed
            else f"{username} does not use two-factor sign-in."
        )
