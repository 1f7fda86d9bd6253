"""The next days' known payments, and the call that each stress scenario would bring."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from django.db.models import F, Q, Sum

from clearing.core.queries import business_date, calendar, payment_deadline
from clearing.default_fund.requirements import requirements
from clearing.equity.queries import IS_OPEN, instructions_on, not_yet_instructed
from clearing.explaining.books import Book
from clearing.explaining.simulator import Figure, cover_after, figures
from clearing.explaining.valuing import Prices
from clearing.formats.documents import Field, Section
from clearing.members.models import Account
from clearing.members.scope import Scope
from clearing.risk.scenarios import scenarios_on
from clearing.rules.calendar import MADRID
from clearing.rules.collateral import EURO
from clearing.rules.money import to_cents
from clearing.rules.terms import Term
from clearing.settlement.models import AccountSettlement, PaymentKind
from clearing.settlement.queries import unsettled_payments
from clearing.trades.models import Position

DAYS = 5


class Known(Term):
    OVERDUE = "overdue", "Overdue payments"
    DAILY = "daily", "Daily settlement"
    OTHER = "other", "Other payments"
    SECURITIES = "securities", "Securities, at the depository"
    FAILING = "failing", "Failing securities, if they settle"
    FUND = "default_fund"
    OPTIONS = "options", "Options that expire, at their last price"


def known_payments(scope: Scope, last: date, now: datetime) -> Section:
    """Over the business days after the close of `last`. What was due earlier counts on the first of them."""
    first, end = calendar().after(last), calendar().later(last, DAYS)
    totals: dict[tuple[date, str, str], Decimal] = defaultdict(Decimal)
    for due, what, currency, amount in _known(scope, last, end, now):
        totals[max(due, first), what.value, currency] += amount
    rows = [
        {"date": due, "what": what, "amount": to_cents(amount), "currency": currency}
        for (due, what, currency), amount in sorted(totals.items())
        if due <= end and amount
    ]
    fields = (Field("date", "date"), Field("what", terms=Known), Field("amount", "money"), Field("currency"))
    return Section("payments", "Known payments", fields, rows, totals=("amount",))


def _paid_on(day: date) -> date:
    return payment_deadline(day).astimezone(MADRID).date()


def _known(scope: Scope, last: date, end: date, now: datetime) -> Iterator[tuple[date, Known, str, Decimal]]:
    for payment in unsettled_payments(scope, now=now).filter(payee=""):
        what = Known.DAILY if payment.kind == PaymentKind.DAILY else Known.OTHER
        due = payment.due_at.astimezone(MADRID).date()
        yield due, Known.OVERDUE if payment.due_at < now else what, payment.currency, payment.outstanding
    # What the reader settles with its clearer or member, of which the house sees no payment.
    indirect = AccountSettlement.objects.filter(date=last, account__in=scope.accounts(last))
    indirect = indirect.exclude(clearing_member__in=[scope.member_id])
    if payment_deadline(last) >= now:
        for currency, net in indirect.values_list("currency").annotate(Sum("net")):
            yield _paid_on(last), Known.DAILY, currency, net

    day, theirs = business_date(now), Q(account__in=scope.tenures().current().values("account"))
    unsettled = instructions_on(day).filter(theirs, IS_OPEN, outside=False)
    booked = not_yet_instructed(last).filter(theirs).values_list("settlement_date", "contract__underlying__currency")
    for due, currency, cash in unsettled.values_list("settlement_date", "currency", "open_cash"):
        yield due, Known.FAILING if due <= last else Known.SECURITIES, currency, cash
    for due, currency, cash in booked.annotate(Sum("cash")):
        yield due, Known.SECURITIES, currency, cash

    for (member_id, _), owed in requirements(day).items() if scope.member_id else ():
        if member_id == scope.member_id and owed.is_called and not owed.defaulted:
            yield _paid_on(day), Known.FUND, EURO, min(owed.posted + owed.called - owed.required, Decimal())

    expiring = Position.objects.filter(
        theirs,
        date=last,
        contract__right__isnull=False,
        contract__settlement="cash",
        contract__expiry__range=(day, end),
    )
    worth = Sum((F("long") - F("short")) * F("mark__price") * F("mark__multiplier"))
    for expiry, currency, amount in expiring.values_list("contract__expiry", "mark__currency").annotate(worth=worth):
        yield _paid_on(expiry), Known.OPTIONS, currency, amount


def stressed_calls(scope: Scope, last: date) -> Section:
    """If the next close found the last one's positions at each scenario's prices."""
    accounts, rows = list(Account.objects.filter(pk__in=scope.accounts(last))), []
    book, cover = Book.at_close(last, accounts), cover_after(last, accounts)
    prices, shown = Prices(last, book.contract_ids), (Figure.MARGIN, Figure.CALL, Figure.CASH, Figure.NET)
    for scenario in scenarios_on(last):
        totals = figures(prices.outcome(book, scenario), cover)
        rows += [
            {"scenario": scenario.name, **{each.value: totals[currency, each] for each in shown}, "currency": currency}
            for currency in sorted({currency for currency, _ in totals})
        ]
    fields = (Field("scenario"), *(Field(each.value, "money", each.label) for each in shown), Field("currency"))
    return Section("stress", "The call under each stress scenario", fields, rows)
