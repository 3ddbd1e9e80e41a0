from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.models import EmailAddress
from allauth.core import context
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest

from portfolios.models import User


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return settings.SIGNUP_OPEN

    def validation_error(self, code: str, *args: object) -> ValidationError:
        if code != "too_many_login_attempts":
            return super().validation_error(code, *args)
        # The form is shown again with this error, and ThrottleMiddleware makes that a 429.
        context.request.locked_out_for = settings.LOCKOUT_SECONDS
        minutes = settings.LOCKOUT_SECONDS // 60
        return ValidationError(f"Too many failed attempts. Try again in {minutes} minutes.", code)


@transaction.atomic
def change_email(user: User, email: str) -> None:
    """Replace the address at once, as a site need not have a mail server to confirm it with.

    allauth's own change blanks an unconfirmed address and then waits for a mail to be answered.
    """
    EmailAddress.objects.filter(user=user).delete()
    EmailAddress.objects.create(user=user, email=email, primary=True)
    user.email = email
    user.save(update_fields=["email"])
