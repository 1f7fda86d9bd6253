"""Margin on everything that has not settled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Case, F, Q, Sum, When

from clearing.contracts.models import Contract
from clearing.core.queries import first_open_date, last_closed_day, parameters
from clearing.equity.events import new_security
from clearing.equity.pending import Pending
from clearing.equity.prices import Closes, missing
from clearing.equity.queries import not_yet_instructed
from clearing.members.models import Account
from clearing.refusals import Refusal
from clearing.risk.models import EquityMargin, MarginParameters
from clearing.rules.equity import Half, Lot, views
from clearing.rules.events import Event
from clearing.rules.families import SECURITIES
from clearing.rules.margin import IntervalType
from clearing.rules.membership import Registration, SegmentCode
from clearing.rules.money import ZERO, rounded, to_cents
from clearing.rules.parameters import LARGE_POSITION_TIERS, Settings
from clearing.trades.dealings import legs_of
from clearing.trades.models import Side

Key = tuple[int, int, str]
"""Account, security and half."""
Lots = dict[Key, tuple[Lot, Lot, Lot]]
"""Everything, and the parts of it that are due on the next business day and on the one after."""


@dataclass(frozen=True)
class Unsettled:
    account_id: int
    contract_id: int
    half: str
    trade_date: date
    settlement_date: date
    shares: Decimal
    cash: Decimal


def no_lots() -> Lots:
    return defaultdict(lambda: (Lot(), Lot(), Lot()))


def stored_lots(rows: Iterable[EquityMargin]) -> Lots:
    return no_lots() | {(row.account_id, row.contract_id, row.half): row.lots for row in rows}


def margin_unsettled(pending: Pending, events: list[Event], closes: Closes) -> list[EquityMargin]:
    key = ("account_id", "contract_id", "half", "trade_date", "settlement_date")
    booked = not_yet_instructed(pending.day).values_list(*key).annotate(Sum("shares"), Sum("cash"))
    instructed = [
        Unsettled(*(getattr(item.instruction, name) for name in key), Decimal(item.shares), item.cash)  # type: ignore[call-arg]
        for item in pending.items
    ]
    gone_ex = [event for event in events if event.ex_date <= pending.day]
    rows = _entitled([Unsettled(*row) for row in booked], gone_ex)
    rows += _entitled(instructed, [event for event in gone_ex if event.record_date > pending.day])
    lots, days = no_lots(), (pending.following, pending.calendar.after(pending.following))
    for row in rows:
        counts = (True, *(row.settlement_date == day for day in days))
        for lot, count in zip(lots[row.account_id, row.contract_id, row.half], counts, strict=True):
            lot.shares += row.shares * count
            lot.cash += row.cash * count
    return margin_lots(lots, pending.securities, closes)


def _entitled(rows: list[Unsettled], events: list[Event]) -> list[Unsettled]:
    """The price falls on the ex-date, before an instruction is changed. Until then it counts as it will be."""
    for event in events:
        rows = [after for row in rows for after in _after(row, event)]
    return rows


def _after(row: Unsettled, event: Event) -> Iterator[Unsettled]:
    option = event.options[0]
    if row.contract_id != event.security_id or not event.entitles(row.trade_date) or not row.shares:
        yield row
        return
    cash = row.cash + row.shares * option.cash
    if option.ratio:
        shares = rounded(Fraction(row.shares) * option.ratio, 10)
        yield replace(
            row, contract_id=new_security(event, option), shares=shares, cash=cash if option.replaces else ZERO
        )
    if not (option.ratio and option.replaces):
        yield replace(row, shares=ZERO if option.replaces else row.shares, cash=cash)


def margin_lots(
    lots: Lots,
    securities: dict[int, Contract],
    closes: Closes,
    *,
    terms_on: date | None = None,
    skip_gaps: bool = False,
) -> list[EquityMargin]:
    """Under the parameters of `terms_on`, which is the day of the closes unless given."""
    if not lots:
        return []
    classes = {terms.underlying_id: terms for terms in MarginParameters.objects.in_force(terms_on or closes.day)}
    settings, rows, gaps = parameters(terms_on or closes.day), [], []
    for (account_id, contract_id, half), (everything, first, second) in sorted(lots.items()):
        security, seen = securities[contract_id], views(everything, first, second)
        close, move, widening = closes.find(security), ZERO, ZERO
        if any(lot.shares for lot in seen.values()):
            terms = classes.get(security.underlying_id)
            if close is None or terms is None:
                lacks = (
                    f"{security} has no price" if close is None else f"{security.underlying} has no margin parameters"
                )
                gaps.append(f"{lacks}, and trades in it have not settled")
                continue
            widening = _widening(abs(everything.shares), terms.daily_volume, settings)
            move = (
                terms.interval
                * (close / 100 if terms.interval_type == IntervalType.PERCENT else 1)
                * (1 + widening / 100)
            )
        elif not any(lot.cash for lot in seen.values()):
            continue
        margins = {view: lot.margin(close or ZERO, move) for view, lot in seen.items()}
        worst = max(margins, key=margins.__getitem__)
        row = EquityMargin(date=closes.day, account_id=account_id, contract=security, half=half, close=close)
        row.currency, row.move, row.widening, row.view, row.margin = (
            security.underlying.currency,
            move,
            widening,
            worst,
            margins[worst],
        )
        row.shares, row.next_shares, row.second_shares = everything.shares, first.shares, second.shares
        row.cash, row.next_cash, row.second_cash = everything.cash, first.cash, second.cash
        rows.append(row)
    if gaps and not skip_gaps:
        raise missing(closes.day, gaps)
    return rows


def by_account(rows: Iterable[EquityMargin]) -> dict[tuple[int, str], Decimal]:
    """And by currency. A security may be negative; an account may not."""
    totals: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for row in rows:
        totals[row.account_id, row.currency] += row.margin
    return {key: to_cents(max(total, ZERO)) for key, total in totals.items()}


def _widening(shares: Decimal, volume: Decimal | None, settings: Settings) -> Decimal:
    reached = (n for n in LARGE_POSITION_TIERS if volume and 100 * shares >= volume * settings[f"large_position_{n}"])
    return max((settings[f"widening_{n}"] for n in reached), default=ZERO)


def lots_with_open_trades(accounts: Iterable[Account]) -> Lots:
    """The last close's, and the trades since. Those count as due on the second day."""
    kept = {account.pk: account for account in accounts}
    lots = stored_lots(EquityMargin.objects.filter(date__in=[last_closed_day()], account__in=kept))
    holders, first = (
        Account.objects.filter(Q(pk__in=kept) | Q(sweeps_to__in=kept), segment=SegmentCode.EQUITY),
        first_open_date(),
    )
    legs = legs_of(holders, first).filter(contract__family__in=SECURITIES)
    signed = Case(When(side=Side.BUY, then=F("quantity")), default=-F("quantity"))
    totals = legs.values_list("account", "account__sweeps_to", "contract", "side")
    for own, sweeps_to, contract_id, side, shares, value in totals.annotate(
        shares=Sum(signed), value=Sum(signed * F("price"))
    ):
        account = kept[sweeps_to or own]
        half = (
            Half.NET if account.registration == Registration.NET else Half.PURCHASES if side == Side.BUY else Half.SALES
        )
        for lot in lots[account.pk, contract_id, half][::2]:
            lot.shares += shares
            lot.cash -= value
    return lots


def equity_margin_with_open_trades(account: Account) -> dict[str, Decimal]:
    """By currency, at the last close's prices."""
    if not (lots := lots_with_open_trades([account])):
        return {}
    securities = Contract.objects.select_related("underlying").in_bulk({key[1] for key in lots})
    try:
        rows = margin_lots(lots, securities, Closes(last_closed_day() or date.min))
    except Refusal as refusal:
        message = f"{account} has traded securities that no close has priced. Try again after the next close."
        raise Refusal("margin_unknown", message) from refusal
    return {currency: margin for (_, currency), margin in by_account(rows).items()}
