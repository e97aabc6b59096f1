from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from wecare.accounts.models import ApiToken, User
from wecare.accounts.secrets import bearer, digest


class BearerAuthentication(BaseAuthentication):
    """A subclass says whose tokens it knows."""

    scheme_name: str

    def identify(self, token: str) -> tuple[Any, Any]:
        raise NotImplementedError

    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        token = bearer(request.headers.get("Authorization", ""))
        return self.identify(token) if token else None

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    match_subclasses = True

    def __init__(self, target: BearerAuthentication) -> None:
        super().__init__(target)
        self.name = target.scheme_name

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class ApiTokenAuthentication(BearerAuthentication):
    scheme_name = "apiToken"

    def identify(self, token: str) -> tuple[User, ApiToken]:
        valid = ApiToken.objects.filter(revoked_at=None, user__is_active=True).select_related("user")
        if found := valid.filter(digest=digest(token)).first():
            return found.user, found
        raise AuthenticationFailed("This is not a valid API token. A gateway's token works only for ingest.")


def signed_in(request: Any) -> User:
    """The user of a request that has passed a sign-in check."""
    assert isinstance(request.user, User)
    return request.user
