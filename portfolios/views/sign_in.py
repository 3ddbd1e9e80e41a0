from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.views import LoginView


class SignIn(LoginView):
    """Tells its template whether to offer signing up, which allauth's own view does not."""

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        signup_open = get_adapter().is_open_for_signup(self.request)
        return {**super().get_context_data(**context), "signup_open": signup_open}
