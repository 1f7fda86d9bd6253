from typing import Any

from django.conf import settings
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import BasePermission
from rest_framework.throttling import SimpleRateThrottle

from portal.access.models import Token
from portal.access.tokens import live_token


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Any) -> tuple[None, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        if token := live_token(secret.strip()):
            return None, token
        raise exceptions.AuthenticationFailed("The token is not known, has expired or was revoked.")

    def authenticate_header(self, request: Any) -> str:
        return "Bearer"


class HasToken(BasePermission):
    def has_permission(self, request: Any, view: Any) -> bool:
        return request.auth is not None


class PerToken(SimpleRateThrottle):
    def get_rate(self) -> str:
        return f"{settings.API_CALLS_A_MINUTE}/min"

    def get_cache_key(self, request: Any, view: Any) -> str:
        return f"token-calls-{request.auth.pk}"
