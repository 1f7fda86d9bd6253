"""A fail's course at each close: it is recycled, withdrawn for a buy-in, and failing that settled in cash."""

from collections import defaultdict
from datetime import date
from functools import cache

from clearing.equity.models import Discharge, FailStatistics, Purpose, SettlementInstruction, Standing, Status
from clearing.equity.pending import Open, Pending
from clearing.equity.prices import Closes
from clearing.formats.documents import show
from clearing.rules.equity import cash_price
from clearing.rules.events import Event
from clearing.rules.families import Family
from clearing.rules.money import to_cents


def _clear_of_events(pending: Pending, item: Open, day: date, events: list[Event]) -> date:
    """From an ex-date to its record date, the market's shares are not what the seller owes."""
    for event in events:
        if event.security_id == item.instruction.contract_id and event.ex_date <= day <= event.record_date:
            day = pending.calendar.after(event.record_date)
    return day


def settle_in_cash(pending: Pending, events: list[Event], closes: Closes) -> None:
    """What was not bought in on its day, against the oldest purchases of the security."""
    touched: dict[Open, None] = {}
    by_age = sorted(pending.items, key=lambda i: (i.instruction.outside, i.instruction.since, i.instruction.trade_date))
    for sale in (item for item in by_age if item.buy_in_date):
        sale.buy_in_date = _clear_of_events(pending, sale, max(sale.buy_in_date or pending.day, pending.day), events)
        if sale.buy_in_date > pending.day:
            continue
        contract_id = sale.instruction.contract_id
        close = closes.of(pending.securities[contract_id])
        for purchase in (item for item in by_age if item.shares > 0 and item.instruction.contract_id == contract_id):
            if not (quantity := min(purchase.shares, -sale.shares)):
                break
            price = cash_price(close=close, sale=sale.price, purchase=purchase.price, settings=pending.settings)
            for item, shares in ((sale, -quantity), (purchase, quantity)):
                cash = pending.take(item, Status.CASH_SETTLED, shares, price if item is sale else None)
                working = f"{show(shares)} × {show(price)}, and the trades' {show(cash)}. The close was {show(close)}"
                amount = cash + to_cents(shares * price)
                outside = item is purchase and item.instruction.outside
                pending.issue(Purpose.CASH_SETTLEMENT, item.instruction, 0, amount, working=working, outside=outside)
            touched[purchase] = None
    for purchase in touched:
        pending.reissue(purchase)


def standings(pending: Pending, events: list[Event]) -> list[Standing]:
    day, days, rows = pending.day, pending.calendar, []
    age_of, later = cache(lambda since: days.count(since, day)), cache(days.later)
    for item in pending.items:
        instruction = item.instruction
        row = Standing(date=day, instruction=instruction, shares=item.shares, cash=item.cash)
        row.status = Status.HELD if item.held else Status.PENDING
        rows.append(row)
        if instruction.settlement_date > day:
            continue
        row.status, row.age, row.cause = Status.FAILING, age_of(instruction.since), item.cause
        row.at_fault = item.at_fault or item.buy_in_date is not None
        if item.shares < 0:
            is_etf = pending.securities[instruction.contract_id].family == Family.ETF
            recycled = int(pending.settings["recycling_days_etf" if is_etf else "recycling_days"])
            # One that this close has made has not yet had a day at the depository.
            tried = not (instruction.by_close and instruction.date == day)
            if item.buy_in_date or (item.at_fault and row.age >= recycled and tried):
                row.status = Status.WITHDRAWN
            earliest = pending.following if row.status == Status.WITHDRAWN else later(day, 2)
            row.buy_in_date = _clear_of_events(
                pending, item, max(later(instruction.since, recycled + 1), earliest), events
            )
    return rows


def statistics(day: date, open_at_close: list[Standing]) -> list[FailStatistics]:
    """A day's instructions are those made for it from trades. One has failed if any of its line is still failing."""
    rows: dict[str, FailStatistics] = defaultdict(lambda: FailStatistics(date=day))
    failing = [standing for standing in open_at_close if standing.age is not None]
    roots = {standing.instruction.root for standing in failing}
    for reference, currency, cash in SettlementInstruction.objects.filter(settlement_date=day, origin=None).values_list(
        "pk", "currency", "cash"
    ):
        rows[currency].due += 1
        rows[currency].due_value += abs(cash)
        rows[currency].failed += reference in roots
    for standing in failing:
        row = rows[standing.instruction.currency]
        row.open_fails += 1
        row.open_value += abs(standing.cash)
        row.failed_value += abs(standing.cash) if standing.instruction.since == day else 0
    closed_out = Discharge.objects.filter(date=day, price__isnull=False)
    for currency, way, _ in set(closed_out.values_list("instruction__currency", "way", "instruction")):
        rows[currency].bought_in += way == Status.BOUGHT_IN
        rows[currency].cash_settled += way == Status.CASH_SETTLED
    for currency, row in rows.items():
        row.currency = currency
    return list(rows.values())
