"""Links that show only to those whose role can follow them."""

from typing import Any

from django import template
from django.utils.html import format_html

from portal.access.models import User
from portal.access.rules import may
from portal.language.speaking import say
from portal.pages.links import link

register = template.Library()


@register.simple_tag(takes_context=True)
def action(context: Any, label: str, route: str, *arguments: Any, look: str = "button", **query: Any) -> str:
    """`route` may also be a whole address."""
    url = route if route.startswith("/") else link(route, *arguments, **query)
    return format_html('<a class="{}" href="{}">{}</a>', look, url, say(label)) if may(context["user"], url) else ""


@register.filter
def may_post(user: User, url: str) -> bool:
    return may(user, url, changing=True)
