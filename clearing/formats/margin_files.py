"""The margin file: all that a day's margin follows from, as JSON. Reading it needs no database."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from clearing.kernels.portfolios import Arrays, History, margins_of_holdings
from clearing.kernels.scanning import WIDTH, Market
from clearing.refusals import Refusal
from clearing.rules.equity import Lot, views
from clearing.rules.margin import SCENARIOS
from clearing.rules.money import ZERO, to_cents

FORMAT = "lonja-margin-1"
POSITIONS = ("account", "portfolio", "contract", "quantity")
MARGINS = ("account", "currency", "initial_margin", "at_stress")
_LOTS = (("shares", "cash"), ("next_shares", "next_cash"), ("second_shares", "second_cash"))
UNSETTLED = ("account", "contract", "half", "currency", "close", "move", *(name for lot in _LOTS for name in lot))
_WHOLE = ("margin_class", "expiry", "offset_classes", "tails")
Rows = Iterable[Sequence[Any]]


def write(
    day: date,
    arrays: Arrays,
    *,
    contracts: Mapping[int, str],
    classes: Mapping[int, str],
    positions: Rows,
    unsettled: Rows,
    margins: Rows,
) -> bytes:
    def plain(named: Market | History) -> dict[str, Any]:
        """Codes in place of ids, and null for what JSON has no number for."""
        lists = {name: np.where(np.isfinite(a), a, np.array(None)).tolist() for name, a in named._asdict().items()}
        codes = {"contracts": [contracts[pk] for pk in lists.pop("contract_ids")]}
        return codes | {"classes": [classes[pk] for pk in lists.pop("underlying_ids")]} | lists

    def table(names: Sequence[str], rows: Rows) -> list[dict[str, Any]]:
        return [dict(zip(names, row, strict=True)) for row in rows]

    content = {
        "format": FORMAT,
        "date": day.isoformat(),
        "margins": table(MARGINS, margins),
        "positions": table(POSITIONS, ((*place, contracts[pk], int(n)) for *place, pk, n in positions)),
        "unsettled": table(UNSETTLED, unsettled),
        "scenarios": SCENARIOS,
        "market": plain(arrays.market) | {"currencies": arrays.currencies.tolist()},
        "history": plain(arrays.history),
    }
    return json.dumps(content, default=lambda amount: f"{amount:f}", allow_nan=False).encode()


class Checked(NamedTuple):
    account: str
    currency: str
    stated: Decimal
    recomputed: Decimal


def recompute(content: bytes) -> list[Checked]:
    """What a regime of margins at stress has added is taken as stated."""
    try:
        file = json.loads(content)
        if file["format"] != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        return _recompute(file)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError, pl.exceptions.PolarsError) as error:
        why = f"it has no {error}" if isinstance(error, KeyError) else str(error).partition("\n")[0]
        raise Refusal("unreadable_file", f"This is not a whole margin file: {why}.") from error


def _recompute(file: dict[str, Any]) -> list[Checked]:
    ids = {code: n for n, code in enumerate([*file["market"]["contracts"], *file["history"]["contracts"]])}
    accounts = sorted({row["account"] for row in file["positions"]})
    numbers = {code: n for n, code in enumerate(accounts)}
    rows = [(numbers[p["account"]], p["portfolio"], ids[p["contract"]], p["quantity"]) for p in file["positions"]]
    margins = margins_of_holdings(_arrays(file, ids), rows)
    found = defaultdict(Decimal, {(accounts[n], currency): margin for (n, currency), margin in margins.items()})

    unsettled: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for row in file["unsettled"]:
        seen = views(*(Lot(Decimal(row[shares]), Decimal(row[cash])) for shares, cash in _LOTS)).values()
        close, move = Decimal(row["close"] or 0), Decimal(row["move"])
        unsettled[row["account"], row["currency"]] += max(lot.margin(close, move) for lot in seen)
    for key, margin in unsettled.items():
        found[key] += to_cents(max(margin, ZERO))
    stated: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for row in file["margins"]:
        stated[row["account"], row["currency"]] = Decimal(row["initial_margin"])
        found[row["account"], row["currency"]] += Decimal(row["at_stress"])
    return [Checked(*key, to_cents(stated[key]), to_cents(found[key])) for key in sorted(found)]


def _arrays(file: dict[str, Any], ids: dict[str, int]) -> Arrays:
    """The kernels check no bounds, so every shape and index is checked here."""
    market, history = file["market"], file["history"]
    contracts, classes, offsets, tiers = (
        len(market[n]) for n in ("contracts", "classes", "offset_credit", "tier_from")
    )
    shapes: dict[str, tuple[int, ...]] = {
        **dict.fromkeys(("multiplier", "margin_class", "expiry", "delta_today"), (contracts,)),
        **dict.fromkeys(("values", "deltas"), (max(tiers, 1), contracts, WIDTH)),
        **dict.fromkeys(("interval", "spread_factor", "spread_minimum", "daily_volume"), (classes,)),
        **dict.fromkeys(("tier_from", "tier_widening"), (tiers,)),
        **dict.fromkeys(("offset_classes", "offset_deltas"), (offsets, 2)),
        **{"offset_credit": (offsets,), "expiry_price": (len(market["expiry_price"]),), "tails": (2,)},
        "gains": (len(history["gains"]), len(history["contracts"])),
    }
    read: dict[str, Any] = {
        name: np.array((market | history)[name], np.int64 if name in _WHOLE else np.float64).reshape(shape)
        for name, shape in shapes.items()
    }
    read["daily_volume"] = np.nan_to_num(read["daily_volume"], nan=math.inf)
    for name, most in (("margin_class", classes), ("offset_classes", classes), ("expiry", len(read["expiry_price"]))):
        if not ((read[name] >= 0) & (read[name] < most)).all():
            raise ValueError(f"{name} points outside its table")
    if (np.diff(read["expiry"]) < 0).any() or (np.diff(read["margin_class"]) < 0).any():
        raise ValueError("its contracts are not in order of class and expiry")

    def numbered(part: dict[str, Any]) -> dict[str, Any]:
        own = {"contract_ids": [ids[code] for code in part["contracts"]], "underlying_ids": range(len(part["classes"]))}
        return {name: np.array(values, np.int64) for name, values in own.items()}

    past = History(**numbered(history), gains=read.pop("gains"), tails=read.pop("tails"))
    return Arrays(Market(**numbered(market), **read), past, np.array(market["currencies"], str))
