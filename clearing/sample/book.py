"""The sample house's firms, accounts and markets. All are invented."""

from dataclasses import dataclass
from typing import Any

from stdnum.iso7064 import mod_97_10

Rows = list[dict[str, Any]]

SHOWN_MEMBER = "S01"
SHOWN_CLIENT = "SAMPLE-FUND-1"

# Code, name, type, clearer and equity in millions.
FIRMS = (
    ("S01", "Sample Bank One", "gcm", None, 850),
    ("S02", "Sample Bank Two", "gcm", None, 420),
    ("S03", "Sample Bank Three", "gcm", None, 160),
    ("S04", "Sample Securities Four", "icm", None, 45),
    ("S05", "Sample Securities Five", "icm", None, 12),
    ("S06", "Sample Broker Six", "ncm", "S01", 6),
    ("S07", "Sample Traders Seven", "proprietary_ncm", "S01", 2),
    ("S08", "Sample Broker Eight", "ncm", "S02", 4),
)

# By type of member: each account's suffix, type and registration.
_OWN, _AGENCY = ("OWN", "proprietary", "net"), ("ISA1", "isa_agency", "net")
_ACCOUNTS = {
    "gcm": (_OWN, ("DAY", "daily", "gross"), _AGENCY, ("ISA2", "isa_ptop", "net"), ("OSA", "osa", "gross")),
    "icm": (_OWN, _AGENCY, ("OSA", "osa", "net")),
    "ncm": (_OWN, _AGENCY),
    "proprietary_ncm": (_OWN,),
}


@dataclass(frozen=True)
class Asset:
    code: str
    start: float
    volatility: float
    interval: int
    strike_gap: float
    dividend: float = 0


INDEX = Asset("INDEX", 15_000, 0.17, 1200, 250)
SHARES = (
    Asset("BANKA", 12.4, 0.29, 15, 0.5, 0.22),
    Asset("BANKB", 8.1, 0.31, 16, 0.5, 0.14),
    Asset("POWER", 19.6, 0.21, 12, 1, 0.38),
    Asset("RETAIL", 48.0, 0.25, 13, 2),
)
ASSETS = (INDEX, *SHARES)
RATE_PERCENT = 2.25


def members() -> Rows:
    rows = []
    for number, (code, name, _, _, millions) in enumerate(FIRMS, start=1):
        stem = f"000000SAMPLE{number:06}"
        rows.append(
            {"code": code, "name": name, "lei": stem + mod_97_10.calc_check_digits(stem), "equity": millions * 10**6}
        )
    return rows


def memberships() -> Rows:
    return [
        {"member": code, "segment": "derivatives", "type": kind, "clearing_member": clearer}
        for code, _, kind, clearer, _ in FIRMS
    ]


def accounts() -> Rows:
    rows: Rows = []
    for code, _, member_type, _, _ in FIRMS:
        for suffix, kind, registration in _ACCOUNTS[member_type]:
            number = 1 + sum(bool(row["client"]) for row in rows)
            rows.append(
                {
                    "code": f"{code}-{suffix}",
                    "member": code,
                    "segment": "derivatives",
                    "type": kind,
                    "registration": registration,
                    "client": f"SAMPLE-FUND-{number}" if kind.startswith("isa") else None,
                }
            )
    return rows


def underlyings() -> Rows:
    return [
        {
            "code": asset.code,
            "currency": "EUR",
            "interval": asset.interval,
            "interval_type": "points" if asset is INDEX else "percent",
            "vol_shift": 30,
            "spread_factor": 1.2,
            "spread_minimum": 20 if asset is INDEX else 0.05,
        }
        for asset in ASSETS
    ]


def offsets() -> Rows:
    columns = ("priority", "first", "second", "first_delta", "second_delta", "credit")
    rows = ((1, "BANKA", "BANKB", 100, 150, 55), (2, "INDEX", "BANKA", 1, 1200, 40))
    return [dict(zip(columns, row, strict=True)) for row in rows]
