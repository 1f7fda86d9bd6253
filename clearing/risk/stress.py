"""One clearing member's accounts in each stress scenario. Arrays hold whole cents, with a column a scenario."""

from dataclasses import dataclass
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
from clearing.members.queries import IS_CLEARED
from clearing.risk.models import AccountStress, MarginParameters, MemberStress
from clearing.risk.scenarios import Scenario, euro_rates
from clearing.risk.stored import Stress
from clearing.rules.membership import CLEARING_TYPES, OWN_ACCOUNTS
from clearing.rules.money import ZERO

_HOLDINGS = f"""
    SELECT held.*, a.segment_id FROM (
        SELECT account_id, currency, contract_id, NULL::bigint AS underlying_id, (long - short)::numeric AS quantity,
               0 AS close, 0 AS cash
        FROM trades_position JOIN contracts_mark USING (date, contract_id)
        WHERE date = %(day)s AND account_id {IS_CLEARED} AND long + short > 0
        UNION ALL SELECT account_id, currency, NULL, underlying_id, shares, coalesce(close, 0), cash
        FROM risk_equitymargin JOIN contracts_contract c ON c.id = contract_id
        WHERE date = %(day)s AND account_id {IS_CLEARED}
    ) held JOIN members_account a ON a.id = account_id ORDER BY 1, 2, 3, 4, 5
"""
_COLUMNS = {
    **{"account_id": pl.Int64, "currency": pl.String, "contract_id": pl.Int64, "underlying_id": pl.Int64},
    **{"quantity": pl.Float64, "close": pl.Float64, "cash": pl.Float64, "segment": pl.String},
}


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
    totals = np.zeros((count, *values.shape[1:]))
    np.add.at(totals, group, values)
    return totals


@dataclass(frozen=True)
class Book:
    day: date
    clearer_id: int

    def costs(self, stress: Stress, scenarios: list[Scenario]) -> Costs:
        with sql.whole_sets():
            held = copy_out(_HOLDINGS, _COLUMNS, {"day": self.day, "clearer": self.clearer_id})
        held, cost, delta = _revalued(held, stress, scenarios)
        known = MarginParameters.objects.in_force(self.day).exclude(daily_volume=None)
        volumes = (
            {terms.underlying_id: float(terms.daily_volume or 0) for terms in known}
            if len(stress.tier_from) > 1
            else {}
        )

        def added(*key: str) -> tuple[pl.DataFrame, Ints, Floats]:
            """By how much wider moves raise the cost of each class that is large."""
            classes, group = _grouped(held, *key, "segment", "currency", "underlying_id")
            volume = np.array([volumes.get(pk, np.inf) for pk in classes["underlying_id"]])
            tier = (
                np.searchsorted(stress.tier_from, np.abs(_sums(delta, group, len(classes))) / volume, side="right") - 1
            )
            widened = cost[np.arange(len(held)), tier[group]] - cost[:, 0]
            return classes, group, np.maximum(_sums(widened, group, len(classes)), 0)

        accounts, by_account = _grouped(held, "account_id", "segment", "currency")
        classes, _, own = added("account_id")
        pooled, _, together = added()
        beyond = np.maximum(together - _sums(own, _grouped(classes, *pooled.columns)[1], len(pooled)), 0)
        books, by_book = _grouped(pooled, "segment", "currency")
        large = _sums(own, _grouped(classes, *accounts.columns)[1], len(accounts))
        plain = _sums(cost[:, 0], by_account, len(accounts))
        return Costs(accounts, _cents(plain), _cents(large), books, _cents(_sums(beyond, by_book, len(books))))

    def risks(self, costs: Costs, margins: Margins) -> tuple[Ints, dict[str, Risk]]:
        """Each account's risk, and the member's by segment. Only its own accounts' gains count for it."""
        keys = costs.accounts.select("account_id", "currency").rows()
        by_account = (
            costs.plain + costs.large - np.array([int(margins.get(key, ZERO) * 100) for key in keys], np.int64)[:, None]
        )
        tenures = Tenure.objects.on(self.day).filter(member=self.clearer_id, account__type__in=OWN_ACCOUNTS)
        is_own = costs.accounts["account_id"].is_in(list(tenures.values_list("account", flat=True))).to_numpy()
        rates = euro_rates(self.day)

        def in_euros(amounts: Ints, rows: pl.DataFrame) -> Ints:
            return _cents(amounts / np.array([100 * float(rates[currency]) for currency in rows["currency"]])[:, None])

        euros, concentration, risks = (
            in_euros(by_account, costs.accounts),
            in_euros(costs.concentration, costs.books),
            {},
        )
        clearing = Membership.objects.on(self.day).filter(member=self.clearer_id, type__in=CLEARING_TYPES)
        for segment in clearing.order_by("segment_id").values_list("segment", flat=True):
            inside, books = ((rows["segment"] == segment).to_numpy() for rows in (costs.accounts, costs.books))
            parts = euros[inside & is_own], np.maximum(euros[inside & ~is_own], 0), concentration[books]
            risks[segment] = Risk(*(part.sum(axis=0) for part in parts))
        return by_account, risks

    def store(self, costs: Costs, margins: Margins, scenarios: list[Scenario]) -> None:
        by_account, risks = self.risks(costs, margins)
        names = pl.DataFrame({"scenario": [scenario.name for scenario in scenarios]})
        rows = costs.accounts.drop("segment").join(names, how="cross", maintain_order="left_right")
        figures = {"cost": costs.plain, "large": costs.large, "risk": by_account}
        in_cents = (pl.Series(name, cents.ravel()).cast(pl.Decimal(38, 2)) / 100 for name, cents in figures.items())
        copy_in(AccountStress._meta.db_table, rows.with_columns(*in_cents, date=self.day))
        member = Member.objects.get(pk=self.clearer_id)
        MemberStress.objects.bulk_create(
            MemberStress(
                **{
                    "date": self.day,
                    "segment_id": segment,
                    "scenario": scenario.name,
                    "member": member,
                    "party": party(member),
                },
                **{name: money(cents[column]) for name, cents in risk._asdict().items()},
                risk=money(sum(cents[column] for cents in risk)),
            )
            for segment, risk in risks.items()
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
    return held.with_columns(underlying_id=pl.Series(underlyings)), cost, quantity * delta
