"""Marking the pages that the API also serves, at the same address under /api/v1/."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms

from portal.access.rules import View

FormClass = type[forms.Form]


@dataclass(frozen=True)
class Takes:
    form: FormClass | Mapping[str, FormClass]
    """Or one for each `name` in the address."""
    query: Sequence[str]
    approves: bool


@dataclass(frozen=True)
class Gives:
    area: str
    form: FormClass
    method: str
    formats: Sequence[str]
    table: bool


def takes(
    form: FormClass | Mapping[str, FormClass] = forms.Form, *, query: Sequence[str] = (), approves: bool = False
) -> Callable[[View], View]:
    """A page that does something with the fields of `form`."""
    return _mark("takes", Takes(form, query, approves))


def gives(
    area: str, form: FormClass = forms.Form, *, method: str = "GET", formats: Sequence[str] = (), table: bool = True
) -> Callable[[View], View]:
    """A page that changes nothing and, given a `format`, answers with a file."""
    return _mark("gives", Gives(area, form, method, formats, table))


def _mark(name: str, mark: Any) -> Callable[[View], View]:
    def marked(view: View) -> View:
        vars(view)[name] = mark
        return view

    return marked
