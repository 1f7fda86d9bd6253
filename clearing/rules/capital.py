"""How much equity a member needs, and what it must keep in the funds."""

from decimal import Decimal

from clearing.rules.membership import CLEARING_TYPES, MemberType, SegmentCode
from clearing.rules.money import ZERO
from clearing.rules.parameters import Settings
from clearing.rules.terms import Term


class CapitalStatus(Term):
    OK = "ok", "OK"
    COVERED = "covered"
    GUARANTEE_DUE = "guarantee_due"
    BREACH = "breach"


SUFFICIENT = (CapitalStatus.OK, CapitalStatus.COVERED)

_MINIMUMS: dict[str, str] = {
    MemberType.GCM: "equity_general",
    MemberType.ICM: "equity_individual",
    MemberType.SPECIAL_ICM: "equity_individual",
    MemberType.PROPRIETARY_NCM: "equity_proprietary",
    MemberType.ORDINARY_PROPRIETARY_NCM: "equity_proprietary",
}


def minimum_equity(*, member_type: str, segment: str, cleared: int, settings: Settings) -> Decimal:
    """`cleared` counts the member's non-clearing members in the segment.

    A general member in the equity segment needs 25m for four, 30m for five and 45m from seventeen.
    """
    if member_type not in _MINIMUMS:
        return ZERO
    minimum = settings[_MINIMUMS[member_type]]
    if (member_type, segment) != (MemberType.GCM, SegmentCode.EQUITY):
        return minimum
    steps = max(cleared - 1, 0) // int(settings["equity_step_members"])
    return max(minimum, min(minimum + steps * settings["equity_step"], settings["equity_cap"]))


def equity_floor(required: Decimal, settings: Settings) -> Decimal:
    return required * settings["equity_floor"] / 100


def capital_status(*, equity: Decimal, required: Decimal, floor: Decimal, individual_fund: Decimal) -> CapitalStatus:
    """With 3.5m required: 3m is covered by a fund of 0.5m, and 699,999.99 is a breach whatever the fund."""
    if equity >= required:
        return CapitalStatus.OK
    if equity < floor:
        return CapitalStatus.BREACH
    return CapitalStatus.COVERED if individual_fund >= required - equity else CapitalStatus.GUARANTEE_DUE


def minimum_contribution(member_type: str, settings: Settings) -> Decimal:
    """To the segment's default fund."""
    if member_type not in CLEARING_TYPES:
        return ZERO
    return settings["fund_minimum_general" if member_type == MemberType.GCM else "fund_minimum_individual"]


def minimum_individual_fund(member_type: str, settings: Settings) -> Decimal:
    return settings["individual_fund_minimum"] if member_type in CLEARING_TYPES else ZERO
