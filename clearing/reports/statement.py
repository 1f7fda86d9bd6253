"""A member's daily statement."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from clearing.core.queries import require_closed
from clearing.formats.documents import Document, show, show_money
from clearing.members.models import Member
from clearing.refusals import Refusal
from clearing.reports import daily, equity, lifecycle, risk
from clearing.reports.books import STATEMENTS, statement_totals
from clearing.reports.definition import Question, Report, Rows
from clearing.reports.models import Statement, StatementTotal

SECTIONS = (daily.SETTLEMENT, daily.MARGIN, daily.POSITIONS, daily.TRADES)
OCCASIONAL = (
    daily.MARGIN_CHANGES,
    lifecycle.AMENDMENTS,
    lifecycle.ENDINGS,
    lifecycle.DELIVERIES,
    equity.EQUITY_MARGIN,
    equity.FAILS,
    equity.FAIL_COSTS,
    risk.FUND_CALLS,
)
"""Sections that a statement has only on a day with rows for them."""


@dataclass(frozen=True)
class StatementReading:
    """A statement as one reader may see it: a clearer sees only the accounts that it clears."""

    statement: Statement
    question: Question

    @cached_property
    def totals(self) -> list[StatementTotal]:
        own = statement_totals(self.question.scope).filter(member=self.statement.member, date=self.statement.date)
        return list(own.select_related("member", "clearing_member").order_by("clearing_member__code", "currency"))

    @cached_property
    def sections(self) -> list[Report]:
        return [*SECTIONS, *(report for report in OCCASIONAL if self.rows(report).exists())]

    def rows(self, report: Report) -> Rows:
        return report.rows(self.question)

    def document(self) -> Document:
        statement, member = self.statement, self.statement.member
        summary = self.rows(STATEMENTS).filter(date=statement.date, member=member)
        sections = [
            replace(
                STATEMENTS.section(summary),
                name="summary",
                title="Summary",
                implied=("date", *STATEMENTS.unused(summary)),
            )
        ]
        sections += [report.section(self.rows(report)) for report in self.sections]
        return Document(
            "Daily statement",
            f"{statement.member_name} ({member}), {show(statement.date)}",
            sections,
            headlines=headlines(statement, self.totals),
            notes=[
                "Amounts are from the member's side: positive is received, negative is paid.",
                f"Statement digest (SHA-256): {statement.digest}",
            ],
        )


def headlines(statement: Statement, totals: Iterable[StatementTotal]) -> list[str]:
    lines = []
    for total in (total for total in totals if total.net):
        party = "the house" if total.clearing_member == total.member else total.clearing_member.code
        amount, due = show_money(abs(total.net), total.currency), show(statement.due_at)
        pays = f"{total.member} pays {amount} to {party} on {due} Madrid time."
        lines.append(pays if total.net < 0 else f"{total.member} receives {amount} from {party} on {due} Madrid time.")
    return lines or ["Nothing is due for this day."]


def read_statement(question: Question, member: Member) -> StatementReading:
    require_closed(question.day)
    statements = Statement.objects.filter(member__in=question.scope.members()).select_related("member")
    statement = statements.filter(date=question.day, member=member).first()
    if statement is None:
        raise Refusal("no_statement", f"{member} has no statement for {question.day}: it was not yet a member.")
    return StatementReading(statement, replace(question, scope=question.scope.about(member)))
