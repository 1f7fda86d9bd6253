"""One definition per report feeds its page, the command and every export."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum, IntEnum, auto
from typing import Any

from django.db.models import Count, Q, QuerySet

from clearing.core.queries import require_closed
from clearing.formats.documents import Document, Field, Record, Section, show
from clearing.members.scope import Scope
from clearing.refusals import Refusal
from clearing.rules.membership import SegmentCode

Rows = QuerySet[Any, dict[str, Any]]


class Audience(IntEnum):
    """The least that a reader must be."""

    CLIENTS = auto()
    MEMBERS = auto()
    HOUSE = auto()


class Dating(Enum):
    CLOSED_DAY = auto()  # Exists once the day is closed.
    ON_DAY = auto()
    UP_TO_DAY = auto()
    IN_FORCE = auto()
    NOW = auto()


@dataclass(frozen=True)
class Question:
    scope: Scope
    day: date
    now: datetime


@dataclass(frozen=True)
class Report:
    name: str
    title: str
    about: str
    fields: Sequence[Field]
    order: Sequence[str]
    """Field names, enough of them to tell any two rows apart."""
    query: Callable[[Question], QuerySet[Any]]
    empty: str
    """What to tell a reader who finds no rows."""
    audience: Audience = Audience.CLIENTS
    dating: Dating = Dating.CLOSED_DAY
    totals: Sequence[str] = ()
    """The fields that add up, within a currency."""
    by_member: bool = False
    """Whether `Scope.about` narrows it."""

    def open_to(self, scope: Scope) -> bool:
        if scope.house:
            return True
        if scope.member_id is not None:
            return self.audience <= Audience.MEMBERS
        return scope.client_id is not None and self.audience == Audience.CLIENTS

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    @property
    def ordering(self) -> list[str]:
        return [("-" if name[0] == "-" else "") + self.field(name.lstrip("-")).key for name in self.order]

    def rows(self, question: Question) -> Rows:
        if not self.open_to(question.scope):
            raise Refusal("not_allowed", f"The {self.name} report is the house's own.")
        if self.dating is Dating.CLOSED_DAY:
            require_closed(question.day)
        return self.query(question).values(*(field.key for field in self.fields)).order_by(*self.ordering)

    @property
    def implied(self) -> tuple[str, ...]:
        """A report of one day need not show people the date on every row."""
        return ("date",) if self.dating in (Dating.CLOSED_DAY, Dating.ON_DAY) else ()

    @property
    def has_dates(self) -> bool:
        """Whether its rows are of several days, so that a reader can ask for those since one."""
        return self.dating is Dating.UP_TO_DAY and any(field.name == "date" for field in self.fields)

    def narrowed(self, question: Question, account: str) -> Rows:
        """For one account, if it is named. Told so beforehand, a query can take a shorter way."""
        if account and self.by_member:
            question = replace(question, scope=replace(question.scope, narrowed=(("account__code", account),)))
        return self.rows(question)

    def section(self, rows: Rows) -> Section:
        return Section(
            self.name, self.title, self.fields, _Streamed(rows), self.totals, (*self.implied, *self.unused(rows))
        )

    def unused(self, rows: Rows) -> list[str]:
        rare = [field for field in self.fields if field.rare]
        counts = {f"used_{field.name}": Count(field.key, filter=~Q(**{field.key: 0})) for field in rare}
        used = rows.aggregate(**counts) if rare else {}
        return [field.name for field in rare if not used[f"used_{field.name}"]]

    def document(self, question: Question, rows: Rows | None = None) -> Document:
        """`rows` are the report's own, as a reader has filtered and sorted them."""
        when = f"Up to {show(question.day)}" if self.dating is Dating.UP_TO_DAY else show(question.day)
        section = self.section(self.rows(question) if rows is None else rows)
        return Document(self.title, when, [section], notes=[self.about])


@dataclass(frozen=True)
class _Streamed:
    """Rows fetched in batches and only when read, since a day can have millions."""

    rows: Rows

    def __iter__(self) -> Iterator[Record]:
        return self.rows.iterator(chunk_size=5000)

    def __getitem__(self, part: slice) -> Rows:
        return self.rows[part]


DATE = Field("date", "date")
ACCOUNT = Field("account", source="account__code")
CONTRACT = Field("contract", source="contract__code")
UNDERLYING = Field("underlying", source="underlying__code")
MEMBER = Field("member", source="member__code")
CLEARING_MEMBER = Field("clearing_member", source="clearing_member__code")
SEGMENT = Field("segment", terms=SegmentCode, source="segment__code")
CURRENCY = Field("currency")
