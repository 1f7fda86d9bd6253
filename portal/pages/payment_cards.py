"""What a member pays or receives for a day, in words and in parts."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from clearing.reports.books import statement_totals
from clearing.reports.daily import STATEMENT_PARTS
from clearing.reports.models import StatementTotal
from clearing.reports.statement import StatementReading
from clearing.rules.flows import FlowKind
from clearing.settlement.models import Payment, PaymentKind
from clearing.settlement.queries import payments
from portal.pages.asking import neighbours
from portal.pages.links import link


@dataclass(frozen=True)
class Part:
    label: str
    amount: Decimal
    before: Decimal | None
    url: str


@dataclass(frozen=True)
class PaymentCard:
    total: StatementTotal
    is_yours: bool
    party: str
    due_at: datetime
    payment: Payment | None
    earlier: date | None
    parts: list[Part]


def payment_cards(reading: StatementReading) -> list[PaymentCard]:
    question, member = reading.question, reading.statement.member
    earlier = neighbours(question.day)["earlier"]
    before = {
        (total.clearing_member_id, total.currency): total
        for total in statement_totals(question.scope).filter(member=member, date__in=[earlier])
    }
    with_house = payments(question.scope, now=question.now).filter(date=question.day, member=member)
    by_currency = {payment.currency: payment for payment in with_house.filter(kind=PaymentKind.DAILY)}
    cards = []
    for total in reading.totals:
        direct = total.clearing_member == member
        previous = before.get((total.clearing_member_id, total.currency))
        parts = [
            Part(field.label, getattr(total, field.name), getattr(previous, field.name, None), _url(total, field.name))
            for field in STATEMENT_PARTS
            if not field.rare or getattr(total, field.name) or getattr(previous, field.name, None)
        ]
        cards.append(
            PaymentCard(
                total,
                is_yours=member.pk == question.scope.member_id,
                party="the house" if direct else total.clearing_member.name,
                due_at=reading.statement.due_at,
                payment=by_currency.get(total.currency) if direct else None,
                earlier=earlier,
                parts=parts,
            )
        )
    return cards


def _url(total: StatementTotal, part: str) -> str:
    same = {"date": total.date, "about": total.member.code, "currency": total.currency}
    if part == "default_fund":
        return link("report", "fund-calls", **same)
    if part in list(FlowKind):
        return link("report", "cash-flows", kind=part, **same)
    return (
        link("report", "margin", sort="-call", **same)
        if part == "margin_call"
        else link("report", "settlement", **same)
    )
