"""The equity segment's stage of the close. It sees the whole house, since a seller's fail is some buyer's."""

from collections import Counter
from datetime import date

from django.db.models import Min, Sum

from clearing.contracts.models import Mark, Source
from clearing.core import sql
from clearing.equity import models
from clearing.equity.booking import book_trades, instruct, novate_late_trades
from clearing.equity.claims import apply_events
from clearing.equity.costs import charge
from clearing.equity.depository import send_days_messages
from clearing.equity.events import events_between
from clearing.equity.fails import settle_in_cash, standings, statistics
from clearing.equity.limits import record_limit_use
from clearing.equity.margin import margin_unsettled
from clearing.equity.pending import Pending
from clearing.equity.prices import Closes
from clearing.equity.queries import not_yet_instructed
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.risk.models import EquityMargin
from clearing.trades.models import Side

_OF_THE_CLOSE = (
    *(models.Obligation, models.Novation, models.Standing, models.Charge),
    *(models.LimitUse, models.FailStatistics, EquityMargin),
)
_SHARED = (models.Discharge, models.HouseEntry, models.SettlementInstruction)

# What the day's trades add, and what the day does to instructions other than settle them, must each come to nil.
_NOT_FLAT = """
    SELECT code, what, sum(shares), sum(cash) FROM (
        SELECT 'trades' AS what, contract_id, shares, cash FROM equity_obligation WHERE date = %(day)s
        UNION ALL SELECT 'instructions', contract_id, shares, cash
        FROM equity_settlementinstruction WHERE date = %(day)s
        UNION ALL SELECT 'instructions', contract_id, shares, cash FROM equity_houseentry WHERE date = %(day)s
        UNION ALL SELECT 'instructions', contract_id, -d.shares, -d.cash FROM equity_discharge d
        JOIN equity_settlementinstruction ON reference = instruction_id
        WHERE d.date = %(day)s AND way NOT IN ('settled', 'set_off')
    ) parts JOIN contracts_contract c ON c.id = contract_id JOIN (SELECT id, currency FROM contracts_underlying) u
        ON u.id = underlying_id
    GROUP BY GROUPING SETS ((what, code), (what, currency))
    HAVING CASE WHEN code IS NULL THEN sum(cash) ELSE sum(shares) END <> 0 ORDER BY 1, 2
"""


def work_equity(*, day: date, previous: date | None) -> None:
    pending = Pending(day, by_close=True)
    if not pending.securities:
        return
    closes = Closes(day)
    book_trades(pending)
    if previous:
        novate_late_trades(day=day, previous=previous)
    sql.analyse(models.Obligation)
    instruct(pending, previous)
    oldest = not_yet_instructed(day).aggregate(day=Min("trade_date", default=day))["day"]
    # Back far enough for a reverse claim, and ahead far enough for a buy-in date.
    since = min(oldest, pending.calendar.before(previous or day), *(i.instruction.trade_date for i in pending.items))
    events = events_between(since, pending.calendar.later(day, 15))
    apply_events(pending, events, closes, previous)
    settle_in_cash(pending, events, closes)
    open_at_close, margins = standings(pending, events), margin_unsettled(pending, events, closes)
    pending.store()
    models.Standing.objects.bulk_create(open_at_close, batch_size=2000)
    EquityMargin.objects.bulk_create(margins, batch_size=2000)
    charge(pending, open_at_close)
    record_limit_use(day, margins)
    models.FailStatistics.objects.bulk_create(statistics(day, open_at_close))
    _mark(pending, closes, margins)
    sql.analyse(models.SettlementInstruction, models.Standing, EquityMargin)


def _mark(pending: Pending, closes: Closes, margins: list[EquityMargin]) -> None:
    """For the public page: the day's volume, and the shares that buyers still wait for."""
    bought = models.Obligation.objects.filter(date=pending.day, trade_date=pending.day, side=Side.BUY)
    volumes, waiting = dict(bought.values_list("contract").annotate(Sum("shares"))), Counter[int]()
    for margin in margins:
        waiting[margin.contract_id] += max(int(margin.shares), 0)
    marks = []
    for security in (pending.securities[pk] for pk in sorted({*volumes, *waiting})):
        if (close := closes.find(security)) is not None:
            mark = Mark(date=pending.day, contract=security, price=close, multiplier=1, delta=1, rate=1)
            mark.source = Source.LOADED if security.code in closes.quotes.loaded else Source.UNDERLYING
            mark.currency, mark.volume = security.underlying.currency, volumes.get(security.pk, 0)
            mark.open_interest = waiting[security.pk]
            marks.append(mark)
    Mark.objects.bulk_create(marks)


def unmatched_securities(day: date) -> list[str]:
    return [
        f"the day's {what} " + (f"in {code} add up to {shares} shares" if code else f"add up to {cash} in cash")
        for code, what, shares, cash in sql.fetch(_NOT_FLAT, {"day": day})
    ]


def seal_equity(day: date) -> None:
    """What rounding leaves is the house's, in its account at the depository."""
    left = models.HouseEntry.objects.filter(date=day, counterpart=models.Counterpart.ROUNDING)
    totals = left.values_list("currency").annotate(Sum("cash")).order_by("currency")
    lines = [
        Line(book, c, sign * cash) for c, cash in totals for book, sign in ((Book.ROUNDING, 1), (Book.DEPOSITORY, -1))
    ]
    post([Draft(f"close {day} equity rounding", day, lines)])
    send_days_messages(day)


def discard_equity(day: date) -> None:
    for model in (*_OF_THE_CLOSE, *_SHARED):
        own = "AND by_close" if model in _SHARED else ""
        sql.execute(f"DELETE FROM {model._meta.db_table} WHERE date = %(day)s {own}", {"day": day})
