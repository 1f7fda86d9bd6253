"""Who may open which view. A view that says nothing is closed to everyone."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.http import HttpRequest
from django.urls import resolve
from django_htmx.middleware import HtmxDetails

from portal.access.models import User

View = TypeVar("View", bound=Callable[..., Any])

PUBLIC = "public"
PROBE = "probe"
"""The view is open to all, and must answer with the database away, so no session is read."""
TOKEN = "token"
"""The view asks for an API token itself, and takes no session."""


class Request(HttpRequest):
    """A request that has passed the access rule of its view."""

    user: User
    htmx: HtmxDetails


def allow(*readers: str, change: Iterable[str] = ()) -> Callable[[View], View]:
    """`readers` may open the view. Only those in `change` may also post to it."""

    def mark(view: View) -> View:
        vars(view).update(readers=frozenset([*readers, *change]), changers=frozenset(change))
        return view

    return mark


def allowed(view: Callable[..., Any], *, changing: bool = False) -> frozenset[str]:
    return getattr(view, "changers" if changing else "readers", frozenset())


def may(user: User, url: str, *, changing: bool = False) -> bool:
    """So that menus and buttons follow from the same rules as the views that they lead to."""
    return user.role in allowed(resolve(url.partition("?")[0]).func, changing=changing)
