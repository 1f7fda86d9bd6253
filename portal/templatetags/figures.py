"""Figures and addresses in templates, written as the exports and tables write them."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import ROUND_FLOOR, Decimal
from typing import Any

from django import template

from clearing.core.models import ALWAYS, Attachment
from clearing.equity.models import Status
from clearing.formats.documents import becomes, show, show_amount
from clearing.rules.calendar import MADRID
from clearing.rules.membership import SegmentCode
from portal.pages import links

register = template.Library()
register.filter("show", show)
register.filter(becomes)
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


@register.filter
def lookup(mapping: Mapping[str, Any], key: object) -> Any:
    return mapping.get(str(key))


@register.filter
def is_attachment(value: object) -> bool:
    return isinstance(value, Attachment)


@register.filter
def since(day: date) -> str:
    return "The start" if day == ALWAYS else show(day)


@register.filter
def segment(code: str) -> str:
    return SegmentCode(code).label


@register.filter
def percent(share: Decimal | None) -> str:
    """Rounded down, so that a share just under a limit never reads as on it."""
    return "–" if share is None else f"{share.quantize(Decimal('0.1'), ROUND_FLOOR)}%"


@register.filter
def cents(amount: Decimal) -> str:
    """For a form's field."""
    return f"{amount:.2f}" if amount > 0 else ""


@register.filter
def exact(amount: Decimal) -> str:
    """A step before its rounding. One that does not end is cut short, and says so."""
    return show_amount(amount) if amount == round(amount, 8) else f"{show_amount(round(amount, 6))}…"


@register.filter
def negated(amount: Decimal) -> Decimal:
    return -amount


@register.filter
def settlement_status(status: str) -> str:
    return Status(status).label
