"""The figures that the house may change from a date, with their defaults."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

Settings = Mapping[str, Decimal]


@dataclass(frozen=True)
class Setting:
    meaning: str
    default: int | Decimal
    least: int = 0
    most: int = 10**12
    whole: bool = False
    per_segment: bool = False
    becomes: tuple[date, int] | None = None
    """A change of the default that is already decided."""

    def default_on(self, day: date) -> Decimal:
        return Decimal(self.becomes[1] if self.becomes and day >= self.becomes[0] else self.default)

    def fault(self, value: Decimal) -> str | None:
        if not self.least <= value <= self.most:
            return f"must be from {self.least:,} to {self.most:,}"
        if self.whole and value != int(value):
            return "must be a whole number"
        return None


def _euros(meaning: str, default: int) -> Setting:
    return Setting(f"{meaning}, in euros", default, whole=True, per_segment=True)


def _percent(meaning: str, default: int | str) -> Setting:
    return Setting(f"{meaning}, in percent", Decimal(default), most=100)


def _hour(meaning: str, default: int) -> Setting:
    return Setting(f"{meaning}, Madrid time", default, most=23, whole=True)


LARGE_POSITION_TIERS = (1, 2, 3)

BOND_HAIRCUTS = {
    **{6: "0.75", 18: "1.5", 36: "3", 60: "4.25", 84: "5.25", 108: "6.25"},
    **{132: "7.5", 180: "8.5", 240: "9", 300: "11", 360: "13.5"},
}
"""By the most months that a bond has left."""

TOPICS = {
    "The day": {
        "payment_hour": _hour("Hour at which the day's payments fall due", 9),
        "movement_hour": _hour("Hour at which cash deposits and withdrawals fall due", 17),
        "instruction_hour": _hour("Cut-off for exercises, delivery notices and bids", 20),
        "close_hour": _hour("Hour from which the schedule closes the day", 21),
        "close_minutes": Setting("Minutes after that hour at which a close is late", 60, least=1, most=720, whole=True),
    },
    "Margin": {
        "tree_steps": Setting("Steps of the binomial tree", 50, least=2, most=2000, whole=True),
        "large_position_1": Setting("Percent of daily volume from which widening 1 applies", 100, least=1),
        "large_position_2": Setting("Percent of daily volume from which widening 2 applies", 150, least=1),
        "large_position_3": Setting("Percent of daily volume from which widening 3 applies", 200, least=1),
        "widening_1": Setting("Percent added to the interval of a large position", 22, most=1000),
        "widening_2": Setting("Percent added to the interval of a larger position", 41, most=1000),
        "widening_3": Setting("Percent added to the interval of the largest positions", 58, most=1000),
        "history_years": Setting("Years of exchange rates behind FX margin", 10, least=1, most=50, whole=True),
        "history_least_days": Setting("Fewest days of them that will do", 250, least=3, whole=True),
        "value_at_risk": _percent("Confidence of FX value at risk", "99.5"),
        "expected_shortfall": _percent("Confidence of FX expected shortfall", 99),
    },
    "Risk controls": {
        "risk_limit": _percent("Share of its equity that a member may leave uncovered during the day", 5),
        "price_alert": _percent("Share of its interval by which a price must move to bring a call", 80),
        "extraordinary_minutes": Setting(
            "Minutes in which an extraordinary call is paid", 60, least=1, most=1440, whole=True
        ),
        "interval_confidence": Setting("Confidence of a calibrated interval, in percent", 99, least=99, most=100),
    },
    "Life of a contract": {
        "amendment_days": Setting("Business days for which a trade can be amended", 5, most=250, whole=True),
        "suspension_days": Setting(
            "Business days that a delivery waits for a suspended share", 10, most=250, whole=True
        ),
        "termination_days": Setting("Business days of notice before a provider leaves", 5, most=250, whole=True),
        "rolling_dividend_long": _percent("Share of a dividend that a long requesting party receives", 81),
        "rolling_dividend_short": _percent("Share of it that a short one pays", 100),
    },
    "Equity settlement": {
        "settlement_days": Setting(
            "Business days from a trade to its settlement",
            2,
            least=1,
            most=10,
            whole=True,
            becomes=(date(2027, 10, 11), 1),
        ),
        "recycling_days": Setting("Business days for which a fail is tried again", 5, most=60, whole=True),
        "recycling_days_etf": Setting("The same, for an ETF", 8, most=60, whole=True),
        "cash_settlement_price": Setting(
            "Least cash settlement price, in percent of the close", 120, least=100, most=1000
        ),
        "fail_cost": Setting("Cost of a failed instruction, a day", 50),
        "buy_in_cost": Setting("Fixed cost of a buy-in, sell-out or cash settlement", 1000),
        "buy_in_percent": _percent("Its cost on the value", "0.1"),
    },
    "Capital": {
        "equity_general": _euros("Minimum equity of a general clearing member", 25_000_000),
        "equity_individual": _euros("Minimum equity of an individual or special individual member", 3_500_000),
        "equity_proprietary": _euros("Minimum equity of a proprietary non-clearing member", 50_000),
        "equity_step_members": Setting("Non-clearing members to a step, in the equity segment", 4, least=1, whole=True),
        "equity_step": _euros("What each step after the first adds to a general member's minimum", 5_000_000),
        "equity_cap": _euros("The most that the steps raise it to", 45_000_000),
        "equity_floor": _percent("Share of the minimum below which no fund makes up for it", 20),
        "equity_report_days": Setting("Age in days from which an equity report is stale", 180, least=1, whole=True),
    },
    "Funds": {
        "fund_minimum_general": _euros("Least default fund contribution of a general member", 1_000_000),
        "fund_minimum_individual": _euros("Least contribution of an individual or special member", 500_000),
        "individual_fund_minimum": _euros("Least individual fund of a clearing member", 0),
        "fund_factor": Setting(
            "Size of the default fund, in percent of the two largest risks", 110, least=100, most=1000, per_segment=True
        ),
        "fund_floor": _euros("Least size of the default fund", 25_000_000),
        "fund_step": Setting(
            "What an additional contribution is rounded up to, in euros", 50_000, least=1, whole=True, per_segment=True
        ),
        "fund_months": Setting(
            "Months of stress tests behind a sizing", 3, least=1, most=120, whole=True, per_segment=True
        ),
        "publication_days": Setting("Business days within which a sizing is published", 2, most=60, whole=True),
        "default_period_days": Setting(
            "Calendar days after a first default that share one cap", 90, most=1000, whole=True
        ),
        "replenishment_cap": Setting("Times its contribution that a member puts back in them", 2, most=100, whole=True),
        "continuity_cap": Setting("Times its contribution that it pays for continuity", 1, most=100, whole=True),
        "relief_days": Setting(
            "Business days in which a leaver can close out, and not replenish", 5, most=60, whole=True
        ),
        "stress_margin_months": Setting(
            "Months of margins at stress after a heavy or repeated use", 3, most=120, whole=True
        ),
        "house_first": Setting("The house's first tranche in a default, in euros", 0, per_segment=True),
        "house_second": Setting("The house's second tranche in a default, in euros", 0, per_segment=True),
    },
    "Porting and defaults": {
        "porting_days": Setting("Business days within which an account is ported", 3, least=1, most=60, whole=True),
        "cure_hours": Setting("Hours that a member is given to cure a breach", 24, least=1, most=720, whole=True),
        "client_loss_mark": _percent("Share of its margin that an agency account may lose before it is closed out", 60),
        "interim_days": Setting("Calendar days in which a stranded member finds a clearer", 90, most=1000, whole=True),
        "continuity_days": Setting(
            "Calendar days for which continuity contributions are called", 14, most=1000, whole=True
        ),
    },
    "Collateral": {
        "euro_cash_share": _percent("Least share of euro cash in a member's collateral", 30),
        "share_concentration": _percent("Greatest share of one company's shares in it", 25),
        "share_haircut": _percent("Least haircut on a share", 25),
        **{
            f"bond_haircut_{months}": _percent(f"Haircut on a bond with up to {months / 12:g} years left", haircut)
            for months, haircut in BOND_HAIRCUTS.items()
        },
        "bond_haircut_longer": _percent("Haircut on a longer bond", "14.5"),
    },
}
SETTINGS = {name: setting for topic in TOPICS.values() for name, setting in topic.items()}
