"""Issuing statements."""

import hashlib
from collections import defaultdict
from datetime import date
from typing import Any

from clearing.core import sql
from clearing.core.queries import payment_deadline
from clearing.formats.documents import show
from clearing.members.models import Member, Topic
from clearing.members.notices import tell
from clearing.reports.models import Statement, StatementTotal
from clearing.reports.statement import headlines
from clearing.rules.money import ZERO
from clearing.settlement.models import PARTS

_FIGURES = (*PARTS, "default_fund", "net", "initial_margin", "collateral")
# The default fund belongs to no account, so its line has the id 0.
_LINES = f"""
    SELECT clearing_member_id, currency, account_id, {", ".join(_FIGURES)}, already_called
    FROM settlement_accountsettlement LEFT JOIN risk_accountmargin USING (date, account_id, currency),
         (SELECT 0::numeric AS default_fund) _
    WHERE date = %(day)s AND %(member)s IN (member_id, clearing_member_id)
    UNION ALL
    SELECT member_id, 'EUR', 0, {"0, " * len(PARTS)} sum(amount), sum(amount), 0, 0, 0
    FROM settlement_fundcall WHERE date = %(day)s AND member_id = %(member)s GROUP BY member_id
    ORDER BY 1, 2, 3
"""


def issue_statement(*, day: date, member: Member) -> None:
    statement = Statement(date=day, member=member, member_name=member.name, due_at=payment_deadline(day))
    lines = statement_lines(statement)
    statement.digest = digest(statement, lines)
    statement.save()
    StatementTotal.objects.bulk_create(
        StatementTotal(date=day, member=member, clearing_member_id=clearer_id, currency=currency, **figures)
        for (clearer_id, currency), figures in add_up(lines).items()
    )


def statement_lines(statement: Statement) -> list[tuple[Any, ...]]:
    with sql.whole_sets():
        return sql.fetch(_LINES, {"day": statement.date, "member": statement.member_id})


def add_up(lines: list[tuple[Any, ...]]) -> dict[tuple[int, str], dict[str, Any]]:
    """The statement's totals, by clearing member and currency."""
    totals: dict[tuple[int, str], dict[str, Any]] = {}
    for clearer_id, currency, _, *amounts, _ in lines:
        total = totals.setdefault((clearer_id, currency), dict.fromkeys(_FIGURES, ZERO))
        for name, amount in zip(_FIGURES, amounts, strict=True):
            total[name] += amount or ZERO
    return totals


def digest(statement: Statement, lines: list[tuple[Any, ...]]) -> str:
    """SHA-256 over the statement's lines and the digest of the member's statement before it.

    Figures go in by name and zeros stay out, so a new kind of cash flow leaves old digests valid.
    """
    earlier = Statement.objects.filter(member=statement.member_id, date__lt=statement.date).order_by("-date")
    due = int(statement.due_at.timestamp())
    parts = [earlier.values_list("digest", flat=True).first() or "", f"{statement.date} {due} {statement.member_name}"]
    for clearer_id, currency, account_id, *amounts in lines:
        named = zip((*_FIGURES, "already_called"), amounts, strict=True)
        figures = sorted(f"{name}={amount:.2f}" for name, amount in named if amount)
        parts.append(" ".join([str(clearer_id), currency, str(account_id), *figures]))
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def announce_statements(day: date) -> None:
    totals = StatementTotal.objects.filter(date=day).select_related("member", "clearing_member")
    by_member = defaultdict(list)
    for total in totals.order_by("clearing_member__code", "currency"):
        by_member[total.member_id].append(total)
    for statement in (
        Statement.objects.filter(date=day, member__in=by_member).select_related("member").order_by("member__code")
    ):
        text = " ".join(headlines(statement, by_member[statement.member_id]))
        tell([statement.member], Topic.STATEMENT, day, f"Your statement of {show(day)} is ready", text)
