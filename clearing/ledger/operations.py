from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl
from django.db import transaction

from clearing.core import sql
from clearing.core.frames import copy_in
from clearing.ledger.models import Entry, Posting
from clearing.rules.money import to_cents


class Line(NamedTuple):
    book: str
    currency: str
    amount: Decimal
    member_id: int | None = None
    account_id: int | None = None
    segment: str | None = None


class Draft(NamedTuple):
    reference: str
    date: date
    lines: Sequence[Line]


_COLUMNS: dict[str, Any] = {
    "entry_id": pl.Int64,
    "date": pl.Date,
    "book": pl.String,
    "currency": pl.String,
    "amount": pl.Decimal(38, 2),
    "member_id": pl.Int64,
    "account_id": pl.Int64,
    "segment": pl.String,
}


@transaction.atomic
def post(drafts: Iterable[Draft]) -> None:
    """Post each draft as one entry. Lines of zero are left out, and so is a draft of nothing else."""
    drafts = [draft for draft in drafts if any(line.amount for line in draft.lines)]
    if any(line.amount != to_cents(line.amount) for draft in drafts for line in draft.lines):
        raise ValueError("The ledger takes whole cents only.")
    entries = Entry.objects.bulk_create(Entry(reference=d.reference, date=d.date) for d in drafts)
    rows = [
        (entry.pk, entry.date, *line)
        for entry, draft in zip(entries, drafts, strict=True)
        for line in draft.lines
        if line.amount
    ]
    copy_in(Posting._meta.db_table, pl.DataFrame(rows, schema=_COLUMNS, orient="row"))


def post_selected(reference: str, day: date, lines: str, given: sql.Parameters) -> None:
    """One entry of many lines, which never leave the database. They are a query for a `Line`'s first five fields."""
    entry = Entry.objects.create(reference=reference, date=day)
    sql.execute(
        f"""INSERT INTO ledger_posting (entry_id, date, book, currency, amount, member_id, account_id)
            SELECT {entry.pk}, %(posted_on)s, * FROM ({lines}) lines""",
        {**given, "posted_on": day},
    )
