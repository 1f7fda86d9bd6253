"""What an asset counts for, and how much of each kind a member may post."""

from datetime import date
from decimal import ROUND_FLOOR, Decimal

from clearing.rules.money import CENT, ZERO, to_cents
from clearing.rules.parameters import BOND_HAIRCUTS, Settings
from clearing.rules.terms import Term

EURO = "EUR"
CASH = (EURO, "USD")


class Purpose(Term):
    """Each purpose is a book of the ledger, of the same name."""

    MARGIN = "margin"
    DEFAULT_FUND = "default_fund"
    INDIVIDUAL_FUND = "individual_fund"
    EXTRAORDINARY = "extraordinary", "Extraordinary fund"


class SecurityKind(Term):
    BOND = "bond", "Government bond"
    SHARE = "share", "Index share"


def bond_haircut(*, day: date, maturity: date, settings: Settings) -> Decimal:
    """By calendar months left, the bound included: exactly three years takes 3%, and a day more 4.25%."""
    months = (maturity.year - day.year) * 12 + maturity.month - day.month + (maturity.day > day.day)
    band = next((most for most in BOND_HAIRCUTS if months <= most), "longer")
    return settings[f"bond_haircut_{band}"]


def share_haircut(*, interval_percent: Decimal, settings: Settings) -> Decimal:
    return min(max(settings["share_haircut"], interval_percent), Decimal(100))


def collateral_value(*, kind: str, quantity: Decimal, price: Decimal, haircut: Decimal) -> Decimal:
    """A bond's quantity is its nominal and its price a percentage: 1,000,000 at 98.5 less 3% is 955,450."""
    market_value = quantity * price / (100 if kind == SecurityKind.BOND else 1)
    return to_cents(market_value * (100 - haircut) / 100)


def spare_euro_cash(*, cash: Decimal, securities: Decimal, settings: Settings) -> Decimal:
    """How much euro cash can leave before its share falls under the least: 100 of 400, beside 700 in bonds."""
    share = settings["euro_cash_share"]
    if securities <= 0:
        return max(cash, ZERO)
    if share == 100:
        return ZERO
    return max(cash - securities * share / (100 - share), ZERO).quantize(CENT, ROUND_FLOOR)
