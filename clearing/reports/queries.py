"""Every named report."""

from datetime import date, datetime

from clearing.formats.documents import Document
from clearing.members.queries import member_by_code
from clearing.members.scope import HOUSE, Scope
from clearing.refusals import Refusal
from clearing.reports import affairs, books, daily, equity, lifecycle, reference, risk, treasury
from clearing.reports.definition import Question, Report
from clearing.reports.period import period_statement
from clearing.reports.statement import read_statement
from clearing.rules.terms import Term


class Area(Term):
    """What an API token can be limited to."""

    CLEARING = "clearing", "Clearing, by day"
    LIFECYCLE = "lifecycle", "Expiries, deliveries and changes"
    EQUITY = "equity", "Equity settlement"
    RISK = "risk", "Stress, the default fund and intraday risk"
    TREASURY = "treasury", "Capital, collateral and payments"
    BOOKS = "books", "Statements and books"
    AFFAIRS = "affairs", "Requests, notices, ports and defaults"
    REFERENCE = "reference"


AREAS: dict[str, list[Report]] = {
    area: [report for report in vars(module).values() if isinstance(report, Report)]
    for area, module in zip(Area, (daily, lifecycle, equity, risk, treasury, books, affairs, reference), strict=True)
}
REPORTS = {report.name: report for area in AREAS.values() for report in area}
NAMES = sorted([*REPORTS, "statement"])


def named_document(
    name: str, *, day: date, member_code: str | None, now: datetime, since: date | None = None
) -> Document:
    """A report as the house sees it, or as the given member does."""
    if name not in NAMES:
        raise Refusal("unknown_report", f"There is no {name} report. The reports are {', '.join(NAMES)}.")
    member = member_by_code(HOUSE, member_code) if member_code else None
    question = Question(Scope(member_id=member.pk) if member else HOUSE, day, now)
    if since and name != "statement":
        raise Refusal("not_a_range", "Only a statement is for a range of days.")
    if name in REPORTS:
        return REPORTS[name].document(question)
    if member is None:
        raise Refusal("member_needed", "A statement is one member's. Name it with --member.")
    return period_statement(question, member, since) if since else read_statement(question, member).document()
