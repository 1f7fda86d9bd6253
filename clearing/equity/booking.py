"""From the day's trades and deliveries to obligations, and from those to instructions."""

from collections import Counter
from datetime import date
from decimal import Decimal

from django.db.models import Q, Sum

from clearing.core import sql
from clearing.equity.models import Counterpart, Hold, Novation, Obligation, Purpose
from clearing.equity.pending import Pending
from clearing.equity.queries import netted_through
from clearing.members.models import Tenure
from clearing.risk.models import AccountMargin
from clearing.rules.equity import LATE_FROM, TradeKind, settlement_date
from clearing.rules.money import to_cents
from clearing.settlement.models import PaymentKind
from clearing.settlement.queries import with_outstanding
from clearing.trades.models import Side, Trade

_COLUMNS = "date, trade_id, side, account_id, contract_id, half, trade_date, settlement_date, shares, price, cash"

# A daily account's trades go to the account that it sweeps to. A delivery with no linked account stays where it arose.
_BOOK = f"""
    WITH traded AS MATERIALIZED (
        SELECT id, contract_id, buyer_id, seller_id, quantity, price, greatest(
            coalesce(settlement_date, %(standard)s), CASE WHEN kind = 'special' AND time >= %(late)s THEN %(second)s END
        ) AS due
        FROM trades_trade WHERE date = %(day)s AND contract_id = ANY(%(securities)s)
        AND EXISTS (SELECT FROM trades_turnover WHERE date = %(day)s AND contract_id = ANY(%(securities)s))
    ), amended AS (
        SELECT a.*, t.date AS trade_date, coalesce((SELECT due FROM traded WHERE id = t.id), (
            SELECT settlement_date FROM equity_obligation WHERE date = t.date AND trade_id = t.id LIMIT 1
        )) AS due
        FROM trades_amendment a JOIN trades_trade t ON t.id = trade_id
        WHERE a.date = %(day)s AND a.contract_id = ANY(%(securities)s)
    ), legs (trade_id, side, account_id, contract_id, trade_date, due, shares, price, cash) AS (
        SELECT id, 'buy', buyer_id, contract_id, %(day)s, due, quantity, price, -quantity * price FROM traded
        UNION ALL SELECT id, 'sell', seller_id, contract_id, %(day)s, due, -quantity, price, quantity * price
        FROM traded
        UNION ALL SELECT trade_id, CASE WHEN bought <> 0 THEN 'buy' ELSE 'sell' END, account_id, contract_id,
                         trade_date, due, bought - sold, price, (sold - bought) * price FROM amended
        UNION ALL SELECT 'DELIVERY-' || id, CASE WHEN shares > 0 THEN 'buy' ELSE 'sell' END,
                         coalesce(equity_account_id, account_id), share_id, date, %(standard)s,
                         shares::bigint, price, cash
        FROM trades_delivery WHERE date = %(day)s AND status = 'traded' AND share_id IS NOT NULL
    )
    INSERT INTO equity_obligation ({_COLUMNS})
    SELECT %(day)s, trade_id, side, kept.id, contract_id,
           CASE WHEN kept.registration = 'net' THEN 'net' WHEN side = 'buy' THEN 'purchases' ELSE 'sales' END,
           trade_date, due, shares, price, cash
    FROM legs JOIN members_account given ON given.id = account_id
    JOIN members_account kept ON kept.id = coalesce(given.sweeps_to_id, given.id)
"""
_LAPSE = f"""
    INSERT INTO equity_obligation ({_COLUMNS})
    SELECT %(day)s, trade_id, side, account_id, contract_id, half, trade_date, settlement_date, -shares, price, -cash
    FROM equity_obligation WHERE date = %(previous)s AND trade_id = ANY(%(trades)s)
"""
_KEY = ("account_id", "contract_id", "half", "trade_date", "settlement_date")


def book_trades(pending: Pending) -> None:
    """A late special trade cannot be instructed before the close that novates it, so it settles no sooner than T+2."""
    day, days = pending.day, pending.calendar
    dates = {"day": day, "standard": settlement_date(day, pending.settings, days), "second": days.later(day, 2)}
    with sql.whole_sets():
        sql.execute(_BOOK, {**dates, "late": LATE_FROM, "securities": list(pending.securities)})


def novate_late_trades(*, day: date, previous: date) -> None:
    """Yesterday's stand if both sides have posted the margin that was called. If not, they lapse."""
    late = Trade.objects.filter(date=previous, kind=TradeKind.SPECIAL, time__gte=LATE_FROM)
    if not (trade_ids := list(late.order_by("pk").values_list("pk", flat=True))):
        return
    owed = with_outstanding(day).filter(kind=PaymentKind.DAILY, date__lte=previous).exclude(outstanding=0)
    unpaid, clearers = (
        set(owed.values_list("member", "currency")),
        dict(Tenure.objects.on(previous).values_list("account", "clearing_member")),
    )
    margins = AccountMargin.objects.filter(Q(call__gt=0) | Q(already_called__gt=0), date=previous)
    short = [
        m.account_id
        for m in margins
        if m.initial_margin > m.collateral and (clearers[m.account_id], m.currency) in unpaid
    ]
    sides = Obligation.objects.filter(date=previous, trade_id__in=trade_ids, account__in=short)
    lapsed = {
        row["trade_id"]
        for row in sides.values("trade_id", "account", "side").annotate(left=Sum("shares"))
        if row["left"]
    }
    Novation.objects.bulk_create(Novation(date=day, trade_id=pk, novated=pk not in lapsed) for pk in trade_ids)
    sql.execute(_LAPSE, {"day": day, "previous": previous, "trades": sorted(lapsed)})


def instruct(pending: Pending, previous: date | None) -> None:
    """Net what settles on the next business day. Cash is rounded here, once an instruction."""
    new = Q(settlement_date__gt=netted_through(previous)) | Q(date=pending.day)
    due = Obligation.objects.filter(new, settlement_date__lte=pending.following)
    totals = due.values_list(*_KEY).annotate(Sum("shares"), Sum("cash")).order_by(*_KEY)
    netted = {tuple(key): [shares, cash] for *key, shares, cash in totals}
    holds = Hold.objects.filter(instruction=None, date__lte=pending.day, trade_id__in=due.values("trade_id"))
    held = {(trade, pk): n for trade, pk, n in holds.values_list("trade_id", "account").annotate(Sum("quantity"))}
    sales = due.filter(side=Side.SELL, trade_id__in={trade for trade, _ in held}).values_list("trade_id", *_KEY)
    parts = []
    for trade_id, *key, shares, cash in sales.annotate(Sum("shares"), Sum("cash")).order_by("trade_id", *_KEY):
        # The sale may have been given up or cancelled since it was held.
        if (quantity := min(held.get((trade_id, key[0]), 0), -shares)) > 0:
            value = cash * quantity / -shares
            netted[tuple(key)][0] += quantity
            netted[tuple(key)][1] -= value
            parts.append((Purpose.HELD_SALE, tuple(key), -quantity, value, {"held": quantity, "trade_id": trade_id}))
    rounding: dict[int, Decimal] = Counter()  # type: ignore[assignment]
    for purpose, its_key, shares, cash, more in [
        *((Purpose.TRADES, k, s, c, {}) for k, (s, c) in netted.items()),
        *parts,
    ]:
        pending.issue(purpose, None, shares, to_cents(cash), **dict(zip(_KEY, its_key, strict=True)), **more)
        rounding[its_key[1]] += cash - to_cents(cash)
    for contract_id, left in rounding.items():
        pending.enter(Counterpart.ROUNDING, contract_id, cash=to_cents(left))
