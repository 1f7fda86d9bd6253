"""Saying a text in the reader's language."""

from datetime import date, time
from numbers import Number
from typing import Any

from django import template
from django.utils import translation

from clearing.formats.documents import Field, Record
from portal.language.catalogue import is_verbatim, translate

ENGLISH, SPANISH = "en-gb", "es"

_QUOTED = ("Text", "Its text", "Its references", "Reason", "Name", "Bank reference", "Depository's reference")

register = template.Library()


class Said(str):
    """Already in the reader's language. Translated twice, 1.234 would be 1,234 again."""

    __slots__ = ()


def is_spanish() -> bool:
    return translation.get_language() == SPANISH


def say(text: str) -> str:
    return Said(translate(str(text)) or text) if is_spanish() and text and not isinstance(text, Said) else text


def say_cell(field: Field, record: Record) -> str:
    text, is_free = field.shown(record), field.kind == "text" and not field.terms
    return Said(text) if is_free and (is_verbatim(field.name) or field.name == "reason") else say(text)


@register.filter
def quoted(value: object, label: str = "Text") -> object:
    """Other people's words, or a fact that its label shows to be such. Their 1.500 must not become 1,500."""
    return Said(value) if label in _QUOTED else value


@register.filter
def said(value: Any) -> Any:
    """Django writes bare numbers and dates in the reader's format itself."""
    is_markup = hasattr(value, "__html__") and (not isinstance(value, str) or "<" in value)
    if is_markup or isinstance(value, Said | Number | date | time | None) or hasattr(value, "code"):
        return value
    return translate(str(value)) or value
