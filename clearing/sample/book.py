"""The sample house's firms, accounts and markets. All are invented."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from stdnum import isin
from stdnum.iso7064 import mod_97_10

from clearing.sample import bank

Rows = list[dict[str, Any]]

SHOWN_MEMBER = "S01"
APPLICANT = "S09"
STALE_MEMBER = "S08"
SEGMENTS = ("derivatives", "equity")
SHOWN_CLIENT = "SAMPLE-FUND-1"

# Code, name, type, clearer and equity in millions.
FIRMS = (
    ("S01", "Sample Bank One", "gcm", None, 850),
    ("S02", "Sample Bank Two", "gcm", None, 420),
    ("S03", "Sample Bank Three", "gcm", None, 160),
    ("S04", "Sample Securities Four", "icm", None, 45),
    ("S05", "Sample Securities Five", "icm", None, 2.9),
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


BONDS = (("GOV-3Y", "Sample Treasury 2.4%", 3, 99.2), ("GOV-10Y", "Sample Treasury 3.2%", 10, 97.6))
"""Code, name, years left and price."""


def sample_lei(number: int) -> str:
    stem = f"000000SAMPLE{number:06}"
    return stem + mod_97_10.calc_check_digits(stem)


def sample_bic(number: int) -> str:
    return f"SMPLES{number}0"


def members(first_day: date) -> Rows:
    return [
        {"code": code, "name": name, "lei": sample_lei(number), "bic": sample_bic(number)}
        | {"equity": round(millions * 10**6), "group": "SAMPLE-GROUP" if code in ("S02", "S08") else None}
        | {"equity_date": first_day - timedelta(days=300 if code == STALE_MEMBER else 40)}
        for number, (code, name, _, _, millions) in enumerate(FIRMS, start=1)
    ]


def memberships() -> Rows:
    return [
        {"member": code, "segment": segment, "type": kind, "clearing_member": clearer}
        for code, _, kind, clearer, _ in FIRMS
        for segment in SEGMENTS
    ]


def banks() -> Rows:
    owners = [None, *(None if clearer else code for code, _, _, clearer, _ in FIRMS)]
    return [
        {"member": code, "currency": "EUR", "bic": bank.BIC, "iban": bank.sample_iban(number)}
        for number, code in enumerate(owners)
        if code or not number
    ] + [
        {"member": code, "currency": "USD", "bic": bank.BIC, "iban": bank.sample_iban(bank.DOLLARS + number)}
        for number, code in enumerate((None, "S02", "S03"))
    ]


def securities(first_day: date) -> Rows:
    rows: Rows = [
        {"code": code, "name": name, "kind": "bond", "maturity": first_day + timedelta(days=365 * years - 40)}
        | {"limit": 50_000_000}
        for code, name, years, _ in BONDS
    ]
    rows += [
        {"code": share.code, "name": f"Sample {share.code.lower()} shares", "kind": "share"}
        | {"issuer_group": "SAMPLE-GROUP" if share.code == "BANKB" else None}
        for share in SHARES
    ]
    return [row | {"isin": sample_isin(number)} for number, row in enumerate(rows, start=1)]


def sample_isin(number: int) -> str:
    stem = f"XS0SAMPLE{number:02}"
    return stem + isin.calc_check_digit(stem)


def collateral(first_day: date) -> Rows:
    margin = [(row["member"], row["code"], "EUR", 250_000) for row in trading_accounts() if row["type"] != "daily"]
    margin += [(SHOWN_MEMBER, f"{SHOWN_MEMBER}-OWN", *held) for held in ((BONDS[0][0], 600_000), ("POWER", 8_000))]
    rows: Rows = [
        {"member": member, "account": account, "purpose": "margin", "asset": asset, "quantity": quantity}
        for member, account, asset, quantity in margin
    ]
    rows += [
        {"member": code, "segment": segment, "purpose": "default_fund", "asset": "EUR"}
        | {"quantity": 1_000_000 if kind == "gcm" else 500_000}
        for code, _, kind, clearer, _ in FIRMS
        for segment in SEGMENTS
        if not clearer
    ]
    return [{"id": f"OPEN-{number:03}", "date": first_day, **row} for number, row in enumerate(rows, start=1)]


def accounts() -> Rows:
    """Each member takes its deliveries in one equity account."""
    own = {"segment": "equity", "type": "proprietary", "registration": "net"}
    linked = [row | {"delivery_account": f"{row['member']}-EQ"} for row in trading_accounts()]
    return [*({"code": f"{code}-EQ", "member": code, **own} for code, *_ in FIRMS), *linked]


def trading_accounts() -> Rows:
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
