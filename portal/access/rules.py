"""Who may open which view. A view that says nothing is closed to everyone."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest
from django_htmx.middleware import HtmxDetails

from portal.access.models import Role, User

View = TypeVar("View", bound=Callable[..., Any])

PUBLIC = "public"


class Request(HttpRequest):
    """A request that has passed the access rule of its view."""

    user: User
    htmx: HtmxDetails


def allow(*roles: Role | str) -> Callable[[View], View]:
    def mark(view: View) -> View:
        vars(view)["allowed"] = frozenset(roles)
        return view

    return mark


def allowed(view: Callable[..., Any]) -> frozenset[str]:
    return getattr(view, "allowed", frozenset())
