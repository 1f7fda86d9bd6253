"""Closed vocabularies: a value for files and the database, a label for people."""

from enum import StrEnum
from typing import Self


class Term(StrEnum):
    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        term = str.__new__(cls, value)
        term._value_ = value
        term.label = label or value.replace("_", " ").capitalize()
        return term

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        return [(term.value, term.label) for term in cls]


class Answer(Term):
    YES = "yes"
    NO = "no"
