from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Sum
from django.db.models.functions import Round

from clearing.members.models import Account
from clearing.risk.models import AccountMargin, ClassMargin, EquityMargin
from clearing.rules.money import ZERO


@dataclass(frozen=True)
class MarginWorking:
    """From an account's classes to its margin in one currency. The parts add up to it exactly."""

    margin: AccountMargin
    cost: Decimal
    spread_charge: Decimal
    offset_credit: Decimal
    """Negative, as it lowers the margin."""
    unsettled: Decimal | None
    """The sum over securities, if the account has any unsettled."""
    floor: Decimal
    """What brings a negative portfolio up to zero."""
    rounding: Decimal


def margin_working(*, day: date, account: Account) -> list[MarginWorking]:
    classes = ClassMargin.objects.filter(date=day, account=account)
    portfolios = list(
        classes.values_list("currency", "portfolio").annotate(
            costs=Sum("cost"), charges=Sum("spread_charge"), credits=-Sum("offset_credit")
        )
    )
    result = []
    for margin in AccountMargin.objects.filter(date=day, account=account).order_by("currency"):
        parts = [amounts for currency, _, *amounts in portfolios if currency == margin.currency]
        cost, charge, credit = (sum((amounts[i] for amounts in parts), ZERO) for i in range(3))
        floor = sum((max(-sum(amounts), ZERO) for amounts in parts), ZERO)
        securities = EquityMargin.objects.filter(date=day, account=account, currency=margin.currency)
        unsettled = securities.aggregate(total=Sum(Round("margin", 2)))["total"]
        floor += max(-(unsettled or ZERO), ZERO)
        rounding = margin.initial_margin - margin.at_stress - cost - charge - credit - floor - (unsettled or ZERO)
        result.append(MarginWorking(margin, cost, charge, credit, unsettled, floor, rounding))
    return result
