"""Figures and addresses in templates, written as the exports and tables write them."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template

from clearing.formats.documents import show, show_amount
from clearing.rules.calendar import MADRID
from portal.pages import links

register = template.Library()
register.filter("show", show)
register.simple_tag(links.link)


@register.filter
def money(amount: Decimal | None) -> str:
    return show_amount(amount) if isinstance(amount, Decimal) else "–"


@register.filter
def unsigned(amount: Decimal) -> Decimal:
    return abs(amount)


@register.filter
def long_date(value: Any) -> str:
    """Friday 19 June 2026, with the Madrid time if there is one."""
    if isinstance(value, datetime):
        local = value.astimezone(MADRID)
        return f"{long_date(local.date())} at {local:%H:%M}"
    return f"{value:%A} {value.day} {value:%B %Y}" if isinstance(value, date) else ""
