"""A day's scenario arrays, in and out of the database."""

import hashlib
import io
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from clearing.kernels.arrays import Floats, Ints
from clearing.kernels.portfolios import Arrays, History
from clearing.kernels.scanning import Market
from clearing.risk.models import ScenarioArrays


class Stress(NamedTuple):
    """One contract's value as [contract, tier, scenario]. A tier widens the scenario's price move."""

    contract_ids: Ints
    underlying_ids: Ints
    currencies: np.ndarray
    deltas: Floats
    """In units of the underlying, today."""
    values: Floats
    tier_from: Floats
    tier_widening: Floats


class Stored(NamedTuple):
    arrays: Arrays
    stress: Stress
    unchanged: Arrays
    """The day's market under the previous close's parameters. It is `arrays` where none has changed."""


def store_arrays(day: date, stored: Stored) -> None:
    named: dict[str, Any] = _named("stress.", stored.stress)
    for prefix, arrays in {"": stored.arrays, "unchanged.": stored.unchanged}.items():
        if not prefix or arrays is not stored.arrays:
            named |= _named(f"{prefix}market.", arrays.market) | _named(f"{prefix}history.", arrays.history)
            named[f"{prefix}currencies"] = arrays.currencies
    np.savez(content := io.BytesIO(), **named)
    digest = hashlib.sha256(content.getbuffer()).hexdigest()
    ScenarioArrays.objects.create(date=day, content=content.getvalue(), digest=digest)


def _named(prefix: str, arrays: Market | History | Stress) -> dict[str, Any]:
    return {prefix + name: array for name, array in arrays._asdict().items()}


def stored_arrays(day: date) -> Stored:
    """Every shard and page of a day asks for the same, so a process keeps the last few."""
    return _kept(day, ScenarioArrays.objects.values_list("digest", flat=True).get(date=day))


@lru_cache(maxsize=3)
def _kept(day: date, digest: str) -> Stored:
    return read_arrays(day)


def read_arrays(day: date) -> Stored:
    with np.load(io.BytesIO(ScenarioArrays.objects.get(date=day).content)) as file:

        def read(kind: Any, prefix: str) -> Any:
            return kind(*(file[prefix + name] for name in kind._fields))

        found = [
            Arrays(read(Market, f"{prefix}market."), read(History, f"{prefix}history."), file[f"{prefix}currencies"])
            for prefix in ("", "unchanged.")
            if f"{prefix}currencies" in file
        ]
        return Stored(found[0], read(Stress, "stress."), found[-1])
