"""Accounts and members in each stress scenario. Arrays hold whole cents, with a column a scenario."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from clearing.core import sql
from clearing.core.frames import copy_in, copy_out
from clearing.kernels.arrays import Floats, Ints
from clearing.kernels.portfolios import Margins, indices
from clearing.members.models import Member, Membership, Tenure
from clearing.members.shards import Accounts
from clearing.risk.models import AccountStress, MarginParameters, MemberStress
from clearing.risk.scenarios import Scenario, euro_rates, scenarios_on
from clearing.risk.stored import Stress, stored_arrays
from clearing.rules.membership import CLEARING_TYPES, OWN_ACCOUNTS
from clearing.rules.money import ZERO
from clearing.trades.positions import open_positions

_UNSETTLED = """
    SELECT account_id, currency, underlying_id, shares, coalesce(close, 0), cash
    FROM risk_equitymargin JOIN contracts_contract c ON c.id = contract_id WHERE date = %(day)s AND account_id {}
"""
_COLUMNS = {"account_id": pl.Int64, "currency": pl.String, "underlying_id": pl.Int64}
_COLUMNS |= dict.fromkeys(("quantity", "close", "cash"), pl.Float64)
_ACCOUNT = {"account_id": pl.Int64, "segment": pl.String, "currency": pl.String}
_STORED = """
    SELECT account_id, segment_id, currency, array_to_string(array_agg((risk * 100)::bigint ORDER BY scenario), ' ')
    FROM risk_accountstress JOIN members_account a ON a.id = account_id
    WHERE date = %(day)s AND account_id {0} AND a.id {0} GROUP BY 1, 2, 3
"""


class Costs(NamedTuple):
    accounts: pl.DataFrame
    """A row per account and currency, with its segment."""
    plain: Ints
    large: Ints
    """What an account's own large positions add."""
    books: pl.DataFrame
    """A row per segment and currency."""
    concentration: Ints
    """What the member's positions add besides, being large only together."""


class Risk(NamedTuple):
    """A member's, in one segment, in euros."""

    own: Ints
    clients: Ints
    concentration: Ints


def _cents(amounts: Floats) -> Ints:
    """As `from_kernel` rounds."""
    return (np.sign(amounts) * np.floor(np.round(np.abs(amounts) * 100, 4) + 0.5)).astype(np.int64)


def _grouped(frame: pl.DataFrame, *key: str) -> tuple[pl.DataFrame, Ints]:
    groups = frame.select(key).unique(maintain_order=True)
    numbered = frame.select(key).join(groups.with_row_index("group"), on=key, maintain_order="left")
    return groups, numbered["group"].to_numpy().astype(np.int64)


def _sums(values: Floats, group: Ints, count: int) -> Floats:
    if values.ndim == 1:
        return np.bincount(group, values, count).astype(np.float64)
    return np.stack([_sums(column, group, count) for column in values.T], axis=1)


def holdings(day: date, accounts: Accounts, positions: pl.DataFrame | None = None) -> pl.DataFrame:
    """Open positions, which the caller may have read already, and unsettled securities."""
    positions, given = open_positions(day, accounts) if positions is None else positions, {"day": day, **accounts.given}
    net = positions.select("account_id", "contract_id", quantity=(pl.col("long") - pl.col("short")).cast(pl.Float64))
    held = pl.concat([net, copy_out(_UNSETTLED.format(accounts.sql), _COLUMNS, given)], how="diagonal")
    rows = sql.fetch(f"SELECT id, segment_id FROM members_account WHERE id {accounts.sql}", given)
    segments = pl.DataFrame(rows, {"account_id": pl.Int64, "segment": pl.String}, orient="row")
    # Sums of floats are the same only in the same order.
    ordered = held.join(segments, on="account_id").sort("account_id", "contract_id", "underlying_id", "quantity")
    return ordered.with_columns(pl.col("close", "cash").fill_null(0))


def costs(day: date, held: pl.DataFrame, stress: Stress, scenarios: list[Scenario]) -> Costs:
    held, cost, delta = _revalued(held, stress, scenarios)
    accounts, by_account = _grouped(held, "account_id", "segment", "currency")
    plain, books = _cents(_sums(cost[:, 0], by_account, len(accounts))), accounts.drop("account_id").unique()
    if len(stress.tier_from) == 1:
        return Costs(accounts, plain, 0 * plain, books, np.zeros((len(books), len(scenarios)), np.int64))
    known = MarginParameters.objects.in_force(day).exclude(daily_volume=None)
    volumes = {terms.underlying_id: float(terms.daily_volume or 0) for terms in known}

    def added(*key: str) -> tuple[pl.DataFrame, Floats]:
        """By how much wider moves raise the cost of each class that is large."""
        classes, group = _grouped(held, *key, "segment", "currency", "underlying_id")
        volume = classes["underlying_id"].replace_strict(volumes, default=np.inf, return_dtype=pl.Float64).to_numpy()
        tier = np.searchsorted(stress.tier_from, np.abs(_sums(delta, group, len(classes))) / volume, side="right") - 1
        widened = cost[np.arange(len(held)), tier[group]] - cost[:, 0]
        return classes, np.maximum(_sums(widened, group, len(classes)), 0)

    (classes, own), (pooled, together) = added("account_id"), added()
    beyond = np.maximum(together - _sums(own, _grouped(classes, *pooled.columns)[1], len(pooled)), 0)
    books, by_book = _grouped(pooled, "segment", "currency")
    large = _sums(own, _grouped(classes, *accounts.columns)[1], len(accounts))
    return Costs(accounts, plain, _cents(large), books, _cents(_sums(beyond, by_book, len(books))))


def account_risks(costs: Costs, margins: Margins) -> Ints:
    keys = costs.accounts.select("account_id", "currency").rows()
    return costs.plain + costs.large - np.array([int(margins.get(key, ZERO) * 100) for key in keys], np.int64)[:, None]


def member_risks(
    day: date, clearer_id: int, accounts: pl.DataFrame, risks: Ints, pooled: Costs | None
) -> dict[str, Risk]:
    """By segment. Only its own accounts' gains count for a member. `pooled` has its concentration, if any."""
    tenures = Tenure.objects.on(day).filter(member=clearer_id, account__type__in=OWN_ACCOUNTS)
    is_own = accounts["account_id"].is_in(list(tenures.values_list("account", flat=True))).to_numpy()
    books, concentration = (pooled.books, pooled.concentration) if pooled else (accounts.clear(), risks[:0])
    rates, found = euro_rates(day), {}

    def in_euros(amounts: Ints, rows: pl.DataFrame) -> Ints:
        return _cents(amounts / np.array([100 * float(rates[currency]) for currency in rows["currency"]])[:, None])

    euros, concentration = in_euros(risks, accounts), in_euros(concentration, books)
    clearing = Membership.objects.on(day).filter(member=clearer_id, type__in=CLEARING_TYPES)
    for segment in clearing.order_by("segment_id").values_list("segment", flat=True):
        inside, its_books = ((rows["segment"] == segment).to_numpy() for rows in (accounts, books))
        parts = euros[inside & is_own], np.maximum(euros[inside & ~is_own], 0), concentration[its_books]
        found[segment] = Risk(*(part.sum(axis=0) for part in parts))
    return found


def store_accounts(day: date, costs: Costs, margins: Margins, scenarios: list[Scenario]) -> None:
    names = pl.DataFrame({"scenario": [scenario.name for scenario in scenarios]})
    rows = costs.accounts.drop("segment").join(names, how="cross", maintain_order="left_right")
    figures = {"cost": costs.plain, "large": costs.large, "risk": account_risks(costs, margins)}
    in_cents = (pl.Series(name, cents.ravel()).cast(pl.Decimal(38, 2)) / 100 for name, cents in figures.items())
    copy_in(AccountStress._meta.db_table, rows.with_columns(*in_cents, date=day))


def stress_member(*, day: date, member: Member) -> None:
    """From its accounts' stored risks."""
    if not (scenarios := scenarios_on(day)):
        return
    cleared, stress = Accounts.cleared_by(member.pk, day), stored_arrays(day).stress
    with sql.whole_sets():
        rows = sql.fetch(_STORED.format(cleared.sql), {"day": day, **cleared.given})
    accounts = pl.DataFrame([row[:3] for row in rows], _ACCOUNT, orient="row")
    risks = np.array([row[3].split() for row in rows], np.int64).reshape(len(rows), len(scenarios))
    pooled = costs(day, holdings(day, cleared), stress, scenarios) if len(stress.tier_from) > 1 else None
    shared = {"date": day, "member": member, "party": party(member)}
    MemberStress.objects.bulk_create(
        MemberStress(
            **shared | {name: money(cents[column]) for name, cents in risk._asdict().items()},
            segment_id=segment,
            scenario=scenario.name,
            risk=money(sum(cents[column] for cents in risk)),
        )
        for segment, risk in member_risks(day, member.pk, accounts, risks, pooled).items()
        for column, scenario in enumerate(scenarios)
    )


def party(member: Member) -> str:
    return f"Group {member.group.upper()}" if member.group else member.code


def money(cents: int) -> Decimal:
    return Decimal(int(cents)).scaleb(-2)


def _revalued(held: pl.DataFrame, stress: Stress, scenarios: list[Scenario]) -> tuple[pl.DataFrame, Floats, Floats]:
    """The holdings with their underlyings; their cost as [holding, tier, scenario]; and their deltas."""
    derivative, quantity = held["contract_id"].is_not_null().to_numpy(), held["quantity"].to_numpy()
    index = indices(stress.contract_ids, held["contract_id"].drop_nulls())
    underlyings = held["underlying_id"].fill_null(0).to_numpy().copy()
    underlyings[derivative] = stress.underlying_ids[index]
    value, delta = np.zeros((len(held), len(stress.tier_from), len(scenarios))), np.ones(len(held))
    value[derivative], delta[derivative] = stress.values[index], stress.deltas[index]
    moves = np.array([[s.moves.get(pk, (0, 0))[0] for s in scenarios] for pk in underlyings[~derivative].tolist()])
    widened = moves.reshape(-1, 1, len(scenarios)) * (1 + stress.tier_widening)[:, None]
    value[~derivative] = held["close"].to_numpy()[~derivative, None, None] * np.maximum(1 + widened, 0)
    cost = -(quantity[:, None, None] * value + held["cash"].to_numpy()[:, None, None])
    of_contracts = pl.col("contract_id").replace_strict(
        stress.contract_ids, stress.currencies.tolist(), return_dtype=pl.String
    )
    held = held.with_columns(underlying_id=pl.Series(underlyings), currency=pl.coalesce("currency", of_contracts))
    return held, cost, quantity * delta
