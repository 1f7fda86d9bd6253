"""A day's net positions, margin and default fund contribution, as ISO 20022 reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from clearing.formats.xml import amount_in, signed_amount, write_xml
from clearing.refusals import Refusal
from clearing.rules.collateral import EURO

NAMESPACES = {
    name: f"urn:iso:std:iso:20022:tech:xsd:{name}.001.{version}"
    for name, version in (("secl.004", "04"), ("secl.005", "02"), ("secl.006", "02"))
}
_ONE_PAGE = {"PgNb": 1, "LastPgInd": "true"}


@dataclass(frozen=True)
class Heading:
    reference: str
    date: date
    closed_at: datetime
    member: str
    bic: str
    house: str


class Holder(NamedTuple):
    account: str
    is_own: bool


class NetPosition(NamedTuple):
    holder: Holder
    contract: str
    isin: str | None
    quantity: Decimal
    """Positive is long, or to be received."""
    amount: Decimal
    """A derivative's worth at its settlement price, or the cash that goes with unsettled securities."""
    currency: str
    is_security: bool


class Collateral(NamedTuple):
    kind: str
    """`CASH` or `SECU`."""
    value: Decimal
    market_value: Decimal


class Margin(NamedTuple):
    holder: Holder
    currency: str
    margin: Decimal
    collateral: Sequence[Collateral]


class Contribution(NamedTuple):
    segment: str
    size: Decimal
    required: Decimal
    posted: Decimal


def net_positions(heading: Heading, positions: Sequence[NetPosition]) -> bytes:
    _require(positions, "There is no open position")
    parameters = {"NetPosId": heading.reference, "RptDtAndTm": {"Dt": heading.date}, "UpdTp": "COMP", "Frqcy": "DAIL"}
    reports = [
        {
            "ClrAcct": _account(each.holder),
            "FinInstrmId": {"ISIN": each.isin, "OthrId": {"Id": _code(each.contract), "Tp": {"Prtry": "CONTRACT"}}},
            "NetPosAmt": signed_amount(each.amount, each.currency),
            "NetQty": {"Unit": f"{abs(each.quantity).normalize():f}"},
            "SctiesMvmntTp": "DELI" if each.quantity < 0 else "RECE",
            # The schema wants one, also for a derivative. The house is the register of those.
            "Dpstry": {"Ctry": "ES"} if each.is_security else {"NmAndAdr": {"Nm": heading.house[:350]}},
        }
        for each in positions
    ]
    content = {"RptParams": parameters | {"ActvtyInd": "true"}, "Pgntn": _ONE_PAGE, "ClrMmb": _member(heading)}
    return write_xml(NAMESPACES["secl.004"], {"NetPos": content | {"NetPosRpt": reports}})


def margin_report(heading: Heading, margins: Sequence[Margin]) -> bytes:
    _require(margins, "No account has margin or collateral")
    parameters = {"RptId": heading.reference, "RptDtAndTm": {"Dt": heading.date}, "RptCcy": EURO}
    parameters |= {"ClctnDtAndTm": heading.closed_at.isoformat(timespec="seconds"), "Frqcy": "DAIL"}
    details = []
    for each in margins:
        excess = sum((part.value for part in each.collateral), Decimal()) - each.margin
        calculation = {
            "TtlMrgnAmt": signed_amount(-each.margin, each.currency),
            "CollOnDpst": [_collateral(part, each.currency) for part in each.collateral],
            "MrgnRslt": {"DfcitAmt" if excess < 0 else "XcssAmt": amount_in(excess, each.currency)},
        }
        details.append({"MrgnAcct": _account(each.holder), "MrgnClctn": calculation})
    content = {"RptParams": parameters, "Pgntn": _ONE_PAGE, "ClrMmb": _member(heading), "RptDtls": details}
    return write_xml(NAMESPACES["secl.005"], {"MrgnRpt": content})


def contribution_report(heading: Heading, contributions: Sequence[Contribution]) -> bytes:
    _require(contributions, "There is no contribution to a default fund")
    parameters = {"RptId": heading.reference, "RptDtAndTm": {"Dt": heading.date}, "Frqcy": "DAIL", "RptCcy": EURO}
    details = [
        {
            "DfltFndClctn": {
                "DfltFndAcct": {"Othr": {"Id": each.segment}},
                "TtlDfltFndAmt": amount_in(each.size, EURO),
                "Cntrbtn": {"ReqrdAmt": amount_in(each.required, EURO)},
            },
            "CollDesc": _collateral(Collateral("CASH", each.posted, each.posted), EURO),
            "NetXcssOrDfcit": signed_amount(each.posted - each.required, EURO),
        }
        for each in contributions
    ]
    content = {"RptParams": parameters, "ClrMmb": _member(heading), "RptDtls": details}
    return write_xml(NAMESPACES["secl.006"], {"DfltFndCntrbtnRpt": content})


def _require(rows: Sequence[Any], lack: str) -> None:
    if not rows:
        raise Refusal("nothing_to_report", f"{lack} on this day, and the message cannot be empty.")


def _code(code: str) -> str:
    """A code that was cut short could be another's."""
    if len(code) > 35:
        raise Refusal("code_too_long", f"{code} is longer than the 35 characters that ISO 20022 allows.")
    return code


def _member(heading: Heading) -> dict[str, Any]:
    return (
        {"BIC": heading.bic} if heading.bic else {"PrtryId": {"Id": _code(heading.member), "Issr": heading.house[:35]}}
    )


def _account(holder: Holder) -> dict[str, str]:
    return {"Id": _code(holder.account), "Tp": "HOUS" if holder.is_own else "CLIE"}


def _collateral(part: Collateral, currency: str) -> dict[str, Any]:
    values = {"PstHrcutVal": amount_in(part.value, currency), "MktVal": amount_in(part.market_value, currency)}
    return values | {"CollTp": part.kind}
