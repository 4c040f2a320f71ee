from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from workspace.accounts import user_of_token
from workspace.models import User


class TokenAuthentication(BaseAuthentication):
    """`Authorization: Bearer SECRET`, or `Token SECRET`."""

    def authenticate(self, request: Request) -> tuple[User, None] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        if user := user_of_token(secret.strip()):
            return user, None
        raise AuthenticationFailed(
            "The token is unknown or revoked. Make one on your account page."
        )

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
