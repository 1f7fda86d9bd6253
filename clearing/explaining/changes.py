"""From yesterday's margin to today's, one cause at a time.

Each step is a whole margin to the cent, and each cause is the gap between two steps, so the causes add up exactly.
The order is fixed: contracts that ended, the market, parameters, transfers, trades, early exercises.
"""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import pairwise

import polars as pl
from django.db.models import Q, Sum

from clearing.contracts.models import Contract
from clearing.core.frames import copy_in, copy_out
from clearing.core.queries import calendar
from clearing.equity.margin import Lots, by_account, margin_lots, stored_lots
from clearing.equity.models import Obligation
from clearing.equity.prices import Closes
from clearing.kernels.portfolios import Margins, margins_of
from clearing.members.models import Tenure
from clearing.members.shards import Accounts, Shard
from clearing.risk.models import CAUSES, AccountMargin, EquityMargin, MarginChange
from clearing.risk.stored import stored_arrays
from clearing.rules.equity import Lot
from clearing.rules.money import ZERO
from clearing.trades.positions import open_positions, with_registration

# A cancellation is a matter of trades, so it is left to them.
_MOVES = """
    SELECT CASE kind WHEN 'adjustment' THEN 'adjusted' ELSE 'moved' END, account_id, contract_id, long, short
    FROM trades_amendment WHERE date = %(day)s AND account_id {0} AND (long, short) <> (0, 0) AND kind <> 'cancellation'
    UNION ALL
    SELECT 'ended', account_id, contract_id, long, short FROM trades_ending WHERE date = %(day)s AND account_id {0}
"""
_COLUMNS = {"step": pl.String, **dict.fromkeys(("account_id", "contract_id", "long", "short"), pl.Int64)}

Steps = list[tuple[str, Margins]]
"""Each cause, with the margins once it has had its effect. The first is where they start."""


def explain_changes(*, day: date, previous: date | None, shard: Shard) -> None:
    """After the shard's margins are stored."""
    theirs = shard.rows
    (before, raised_before), (after, raised) = (_stored(when, theirs) for when in (previous, day))
    equity = _equity_steps(day, previous, theirs)
    start, end = (
        {key: total - extra[key] - unsettled.get(key, ZERO) for key, total in totals.items()}
        for totals, extra, unsettled in ((before, raised_before, equity[0][1]), (after, raised, equity[-1][1]))
    )
    chains = [
        _derivative_steps(day, previous, shard.accounts, start, end),
        equity,
        [("", raised_before), ("parameters", raised)],
    ]
    causes: dict[str, Margins] = {cause: defaultdict(Decimal) for cause in CAUSES}
    for (_, earlier), (cause, later) in (pair for chain in chains for pair in pairwise(chain)):
        for key in earlier.keys() | later.keys() if earlier is not later else ():
            causes[cause][key] += later.get(key, ZERO) - earlier.get(key, ZERO)

    # Its new member is to see nothing of an account's past, so all of its margin came by transfer.
    parties, tenures = ("account", "member", "clearing_member"), Tenure.objects.filter(theirs)
    came = set(tenures.on(day).filter(since__gt=previous or day).values_list(*parties))
    same = set(tenures.on(previous or day).filter(until__isnull=False).values_list(*parties))
    ported = {pk for pk, _, _ in came - same} & {pk for pk, _ in before}
    rows = []
    for key in sorted(before.keys() | after.keys()):
        opening, closing = before.get(key, ZERO), after.get(key, ZERO)
        parts = [causes[cause].get(key, ZERO) for cause in CAUSES]
        if key[0] in ported:
            opening, parts = ZERO, [closing if cause == "transfers" else ZERO for cause in CAUSES]
        if opening or closing or any(parts):
            rows.append((*key, *map(str, (opening, *parts, closing))))
    names = ["account_id", "currency", "opening", *CAUSES, "closing"]
    copy_in(MarginChange._meta.db_table, pl.DataFrame(rows, names, orient="row").with_columns(date=day))


def _stored(day: date | None, theirs: Q) -> tuple[Margins, Margins]:
    """The margins, and what a regime of margins at stress added to them."""
    rows = AccountMargin.objects.filter(theirs, date__in=[day])
    figures = list(rows.values_list("account", "currency", "initial_margin", "at_stress"))
    raised = defaultdict(Decimal, {(pk, currency): extra for pk, currency, _, extra in figures if extra})
    return {(pk, currency): margin for pk, currency, margin, _ in figures}, raised


def _derivative_steps(day: date, previous: date | None, which: Accounts, start: Margins, end: Margins) -> Steps:
    changed = with_registration(copy_out(_MOVES.format(which.sql), _COLUMNS, {"day": day, **which.given}), which)
    moves = pl.concat([changed, open_positions(previous, which).with_columns(step=pl.lit("held"))], how="diagonal")
    stored, step = stored_arrays(day), pl.col("step")
    live = moves.filter(pl.col("contract_id").is_in(stored.arrays.contract_ids))

    def positions(rows: pl.DataFrame, *steps: str) -> pl.DataFrame:
        chosen = rows.filter(step.is_in(steps)).group_by("account_id", "contract_id", "gross")
        summed, both = chosen.agg(pl.col("long", "short").sum()), pl.min_horizontal("long", "short")
        netted = pl.when("gross").then(pl.min_horizontal(both, 0)).otherwise(both)
        return summed.with_columns(pl.col("long", "short") - netted)

    steps: Steps = [("", start)]
    if previous and len(live.filter(step == "held")) < len(moves.filter(step == "held")):
        steps.append(("expiries", margins_of(stored_arrays(previous).arrays, positions(live, "held"))))
    carried = positions(live, "held", "adjusted")
    steps.append(("market", margins_of(stored.unchanged, carried)))
    if stored.unchanged is not stored.arrays:
        steps.append(("parameters", margins_of(stored.arrays, carried)))
    if "moved" in live["step"]:
        steps.append(("transfers", margins_of(stored.arrays, positions(live, "held", "adjusted", "moved"))))
    unexercised = end
    if accounts := set(live.filter(step == "ended")["account_id"]):
        today = open_positions(day, Accounts.listed(list(accounts))).with_columns(step=pl.lit("today"))
        rows = pl.concat([live, today], how="diagonal").filter(pl.col("contract_id").is_in(stored.arrays.contract_ids))
        unexercised = {key: margin for key, margin in end.items() if key[0] not in accounts}
        unexercised |= margins_of(stored.arrays, positions(rows, "today", "ended"))
    return [*steps, ("trades", unexercised), ("expiries", end)]


def _equity_steps(day: date, previous: date | None, theirs: Q) -> Steps:
    """What has settled, or has come from an exercise, counts with the expiries."""
    before, after = (list(EquityMargin.objects.filter(theirs, date__in=[when])) for when in (previous, day))
    booked, delivered = Obligation.objects.filter(theirs, date=day), Q(trade_id__startswith="DELIVERY-")
    if not before and not (after and booked.filter(delivered).exists()):
        return [("", {}), ("trades", by_account(after))]
    old, left = stored_lots(before), stored_lots(after)
    due = calendar().after(day), calendar().later(day, 2)
    traded = booked.exclude(delivered).values_list("account", "contract", "half", "settlement_date")
    for account_id, contract_id, half, settles, shares, cash in traded.annotate(Sum("shares"), Sum("cash")):
        key, new = (account_id, contract_id, half), Lot(Decimal(shares), cash)
        everything, first, second = left[key]
        left[key] = (
            everything - new,
            first - new if settles == due[0] else first,
            second - new if settles == due[1] else second,
        )

    securities = Contract.objects.select_related("underlying").in_bulk({key[1] for key in (*old, *left)})
    closes = Closes(day, otherwise={row.contract_id: row.close for row in before})

    def margins(lots: Lots, terms_on: date | None) -> Margins:
        return by_account(margin_lots(lots, securities, closes, terms_on=terms_on, skip_gaps=True))

    return [
        ("", by_account(before)),
        ("market", margins(old, previous)),
        ("parameters", margins(old, day)),
        ("expiries", margins(left, day)),
        ("trades", by_account(after)),
    ]
