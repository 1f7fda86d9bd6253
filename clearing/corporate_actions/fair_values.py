"""What contracts are worth when a bid ends them early."""

from datetime import date
from decimal import Decimal

import numpy as np

from clearing.contracts.models import Contract, Mark, Price, Rate
from clearing.core.queries import parameters
from clearing.corporate_actions.models import Action
from clearing.kernels import pricing
from clearing.market.quotes import Quotes
from clearing.refusals import Refusal
from clearing.risk.valuation import option_model
from clearing.rules.families import FAMILIES, OPTIONS, Final, Right
from clearing.rules.money import rounded

VOLATILITY_DAYS = 5
Found = tuple[Decimal, list[tuple[str, object]]]


class FairValues:
    """The models of the close, on the offer's value and on the volatilities from before the bid was announced."""

    def __init__(self, action: Action, offer: Decimal | None) -> None:
        self.action, self.offer, self.day = action, offer, action.date
        self.before = action.announced or action.date
        to_come = Quotes(self.day).dividends_to_come()
        self.dividends = [(d.ex_date, d.amount) for d in to_come if d.underlying_id == action.underlying_id]
        self.steps = int(parameters(self.day)["tree_steps"])

    def of(self, contract: Contract) -> Found | None:
        """None where the day's settlement price is to stand."""
        if FAMILIES[contract.family].final == Final.DIVIDENDS:
            last = Mark.objects.filter(contract=contract, date__lt=self.before).order_by("date").last()
            return (last.price, [("Last settlement price before the announcement", last.date)]) if last else None
        if self.offer is None:
            return None
        if contract.expiry is None:
            return rounded(self.offer, 6), [("Value of the offer", self.offer)]
        rate = Rate.objects.filter(currency=contract.underlying.currency).in_force(self.day).first()
        if rate is None:
            raise Refusal(
                "cannot_adjust", f"Action {self.action} needs an interest rate in {contract.underlying.currency}."
            )
        days, yearly = (contract.expiry - self.day).days, rate.rate / 100
        ahead = [((day - self.day).days, amount) for day, amount in self.dividends if day <= contract.expiry]
        working: list[tuple[str, object]] = [
            ("Value of the offer", self.offer),
            ("Days left", days),
            ("Rate, %", rate.rate),
        ]
        working += [(f"Dividend in {wait} days", amount) for wait, amount in ahead]
        if contract.family not in OPTIONS:
            spot = self.offer - sum(amount * (-yearly * wait / 360).exp() for wait, amount in ahead)
            return rounded(spot * (yearly * days / 360).exp(), 6), working
        volatility = self._volatility(contract)
        if volatility is None:
            return None
        options = pricing.Options(
            model=np.array([option_model(contract)]),
            sign=np.array([1.0 if contract.right == Right.CALL else -1.0]),
            strike=np.array([float(contract.today.strike or 0)]),
            days=np.array([days]),
            rate=np.array([float(yearly)]),
            dividends_from=np.array([0]),
            dividends_to=np.array([len(ahead)]),
            dividend_days=np.array([wait for wait, _ in ahead], dtype=np.int64),
            dividend_amounts=np.array([float(amount) for _, amount in ahead], dtype=np.float64),
            steps=self.steps,
        )
        value = pricing.value_options(options, np.array([[float(self.offer)]]), np.array([[float(volatility) / 100]]))[
            0
        ]
        return Decimal(f"{value[0, 0]:.6f}"), [*working, ("Mean volatility, %", rounded(volatility, 6))]

    def _volatility(self, contract: Contract) -> Decimal | None:
        earlier = {"date__lt": self.before, "volatility__isnull": False}
        by_day: dict[date, Decimal] = {}
        for rows in (
            Price.objects.filter(code=contract.code, **earlier),
            Mark.objects.filter(contract=contract, **earlier),
        ):
            by_day |= dict(rows.order_by("-date").values_list("date", "volatility")[:VOLATILITY_DAYS])
        last = [by_day[day] for day in sorted(by_day)[-VOLATILITY_DAYS:]]
        return sum(last, Decimal()) / len(last) if last else None
