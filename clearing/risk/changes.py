"""Changing one parameter from the portal, under four eyes."""

from datetime import date
from decimal import Decimal

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Underlying
from clearing.core.operations import load_parameters
from clearing.core.queries import parameters
from clearing.formats.documents import show
from clearing.formats.sheets import Sheet
from clearing.refusals import Refusal
from clearing.risk.models import MarginParameters
from clearing.risk.operations import load_scenarios, load_underlyings
from clearing.rules.parameters import SETTINGS

MARGIN_TERMS = ("interval", "interval_type", "vol_shift", "spread_factor", "spread_minimum", "daily_volume")


@proposable
def set_parameter(*, name: str, segment: str, value: Decimal, day: date, actor: str) -> Summary:
    before = parameters(day, segment or None).get(name)
    load_parameters(Sheet.of(name=name, segment=segment, value=value, date=day), actor=actor)
    facts = {"Parameter": SETTINGS[name].meaning, "Segment": segment, "Value": _change(before, value), "From": day}
    return Summary(f"Set {name} to {show(value)}", Duty.RISK, facts, subject="parameters")


@proposable
def set_margin_parameters(*, underlying: Underlying, day: date, actor: str, **terms: Decimal | str | None) -> Summary:
    before = MarginParameters.objects.filter(underlying=underlying).in_force(day).first()
    load_underlyings(Sheet.of(code=underlying.code, currency=underlying.currency, date=day, **terms), actor=actor)
    pairs = {name.replace("_", " ").capitalize(): (getattr(before, name, None), terms[name]) for name in MARGIN_TERMS}
    facts = {label: _change(old, new) for label, (old, new) in pairs.items() if old != new}
    if not facts:
        raise Refusal("no_change", "These are the figures already in force on that day.")
    return Summary(f"Change the margin of {underlying}", Duty.RISK, {**facts, "From": day}, subject="parameters")


def _change(old: object, new: object) -> str:
    return " → ".join("none" if value is None else show(value) for value in (old, new))


@proposable
def set_stress_move(
    *, scenario: str, underlying: Underlying, price_move: Decimal, vol_move: Decimal, day: date, actor: str
) -> Summary:
    moves = {"price_move": price_move, "vol_move": vol_move}
    load_scenarios(Sheet.of(scenario=scenario, underlying=underlying.code, date=day, **moves), actor=actor)
    facts = {"Price": f"{show(price_move)}%", "Volatility": f"{show(vol_move)}%", "From": day}
    return Summary(f"Set the move of {underlying} in {scenario}", Duty.RISK, facts, subject="parameters")
