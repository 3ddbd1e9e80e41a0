from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.request import Request

from portfolios.models import ApiToken, User
from portfolios.services.tokens import use_token


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = get_authorization_header(request).decode("latin-1").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = use_token(secret.strip())
        if token is None:
            raise AuthenticationFailed("This token is unknown, revoked or expired.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class TokenScope(IsAuthenticated):
    """A read-only token may not write. A view whose POST stores nothing sets `stores_nothing`."""

    message = "This token is read-only."

    def has_permission(self, request: Request, view: Any) -> bool:
        read_only = isinstance(request.auth, ApiToken) and request.auth.read_only
        reads = request.method in SAFE_METHODS or getattr(view, "stores_nothing", False)
        return super().has_permission(request, view) and (reads or not read_only)
