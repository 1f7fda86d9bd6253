"""A statement over any range of closed days, for a member, an account or a client."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import QuerySet, Sum

from clearing.core.queries import closed_days
from clearing.formats.documents import Document, Field, Section, show, show_money
from clearing.members.models import Account, Client, Member
from clearing.refusals import Refusal
from clearing.reports import daily
from clearing.reports.books import statement_totals
from clearing.reports.definition import ACCOUNT, CURRENCY, DATE, Question
from clearing.rules.collateral import EURO
from clearing.rules.money import ZERO
from clearing.settlement.models import AccountSettlement

Holder = Member | Account | Client


def period_statement(question: Question, holder: Holder, since: date, *, with_trades: bool = True) -> Document:
    """From `since` to the question's day. Each day counts only if the reader had the account then."""
    days = closed_days().filter(date__range=(since, question.day)).order_by("date").values_list("date", flat=True)
    first, last, scope = days.first(), days.last(), question.scope.about(holder)
    if first is None or last is None:
        raise Refusal("day_not_closed", f"No day from {since} to {question.day} has been closed.")
    shares = AccountSettlement.objects.filter(scope.held_then(), date__range=(first, last))
    if isinstance(holder, Member):  # Its totals take in the default fund, which is no account's.
        totals = statement_totals(scope).filter(member=holder, date__range=(first, last))
        by_day = _sums("days", "By day", totals, DATE, daily.STATEMENT_PARTS)
    else:
        by_day = _sums("days", "By day", shares, DATE, daily.PAYMENT_PARTS)
    at_end = replace(question, scope=scope, day=last)
    sections = [
        by_day,
        _sums("accounts", "By account", shares, ACCOUNT, daily.PAYMENT_PARTS),
        replace(daily.MARGIN.section(daily.MARGIN.rows(at_end)), title="Margin at the end"),
        replace(daily.POSITIONS.section(daily.POSITIONS.rows(at_end)), title="Positions at the end"),
    ]
    if with_trades:
        legs = daily.legs_in(at_end, first).values(*(field.key for field in daily.TRADES.fields))
        trades = daily.TRADES.section(legs.order_by("date", *daily.TRADES.ordering))
        sections.append(replace(trades, implied=[name for name in trades.implied if name != "date"]))
    nets: dict[str, Any] = {}
    for record in by_day.records:
        nets[record["currency"]] = nets.get(record["currency"], ZERO) + record["sum_net"]
    headlines = [
        f"{holder} pays {show_money(-net, currency)} in all."
        if net < 0
        else f"{holder} receives {show_money(net, currency)} in all."
        for currency, net in sorted(nets.items())
    ]
    name = f"{holder.name} ({holder})" if not isinstance(holder, Account) and holder.name else str(holder)
    span = show(last) if first == last else f"{show(first)} to {show(last)}"
    notes = ["Amounts are from the holder's side: positive is received, negative is paid."]
    if fund := sum(record.get("sum_default_fund", ZERO) for record in by_day.records):
        notes.append(f"The days also hold {show_money(fund, EURO)} for the default fund, which is no account's.")
    return Document("Statement", f"{name}, {span}", sections, headlines or ["Nothing was due."], notes)


def _sums(name: str, title: str, rows: QuerySet[Any], by: Field, parts: Sequence[Field]) -> Section:
    fields = [replace(part, source=f"sum_{part.name}") for part in (parts[-1], *parts[:-1])]  # The net comes first.
    sums = rows.values(by.key, "currency").annotate(**{field.key: Sum(field.name) for field in fields})
    records = list(sums.order_by(by.key, "currency"))
    unused = [field.name for field in fields if field.rare and not any(record[field.key] for record in records)]
    return Section(name, title, [by, *fields, CURRENCY], records, [field.name for field in fields], unused)
