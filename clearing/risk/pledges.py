"""Valuing the securities that members have posted."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max, Q, Sum

from clearing.collateral.eligibility import Assets
from clearing.collateral.models import Pledge, PledgeValue, Pool
from clearing.contracts.models import Price, Ratio, Security
from clearing.core.queries import closed_days, is_closed, parameters
from clearing.market.quotes import Quotes, suspensions_on
from clearing.members.models import Member, Tenure
from clearing.refusals import Problem
from clearing.risk.models import MarginParameters
from clearing.rules.collateral import bond_haircut, collateral_value, share_haircut
from clearing.rules.margin import IntervalType
from clearing.rules.money import ZERO, rounded

NO_PRICE = "has no price"


class Valuer:
    """A close uses its own day's prices. Between closes, the latest from the last closed day on will do."""

    def __init__(self, day: date, *, closing: bool = False) -> None:
        self.day, self.assets, self.settings = day, Assets(day), parameters(day)
        last_closed = None if closing else closed_days().filter(date__lte=day).aggregate(day=Max("date"))["day"]
        prices = Price.objects.filter(code__in=[s.code for s in self.assets.securities.values()], date__lte=day)
        if since := day if closing else last_closed:
            prices = prices.filter(date__gte=since)
        self.prices = dict(prices.order_by("date").values_list("code", "price"))
        for suspension in suspensions_on(day).select_related("underlying"):
            if suspension.underlying.code not in self.prices and (close := Quotes(day).close(suspension.underlying)):
                self.prices[suspension.underlying.code] = close
        if not closing:  # A price from before an adjustment is not one for today's shares.
            for ratio in Ratio.objects.filter(date__gt=since or date.min, date__lte=day).select_related("underlying"):
                code = ratio.underlying.code
                if self.prices.get(code) and not prices.filter(code=code, date__gte=ratio.date).exists():
                    self.prices[code] = rounded(Fraction(self.prices[code] or 0) * ratio.fraction, 6)
        self.classes = {terms.underlying_id: terms for terms in MarginParameters.objects.in_force(day)}

    def haircut(self, security: Security) -> Decimal | None:
        """None where a share's interval cannot be told."""
        if security.maturity:
            return bond_haircut(day=self.day, maturity=security.maturity, settings=self.settings)
        terms, price = self.classes.get(security.underlying_id or 0), self.prices.get(security.code)
        if terms is None or not price:
            return None
        percent = terms.interval if terms.interval_type == IntervalType.PERCENT else terms.interval / price * 100
        return share_haircut(interval_percent=round(percent, 10), settings=self.settings)

    def value(self, pool: Pool, security: Security, quantity: Decimal, holders: Iterable[Member]) -> PledgeValue:
        price, haircut = self.prices.get(security.code), self.haircut(security)
        held = PledgeValue(date=self.day, security=security, quantity=quantity, price=price, **pool._asdict())
        held.currency, held.haircut, held.value = security.currency, Decimal(100), ZERO
        if bar := self.assets.bar(security, holders):
            held.remark = bar
        elif price is None or haircut is None:
            held.remark = NO_PRICE if price is None else "has no margin interval"
        else:
            held.haircut = haircut
            held.value = collateral_value(kind=security.kind, quantity=quantity, price=price, haircut=haircut)
        return held


def value_pledges(day: date, which: Q | None = None, *, closing: bool = False) -> list[PledgeValue]:
    """Every holding on `day`, or those that `which` picks by `member`, `account` or `purpose`."""
    if not closing and is_closed(day):
        return list(PledgeValue.objects.filter(which or Q(), date=day).select_related("security"))
    pledges = Pledge.objects.filter(which or Q(), date__lte=day)
    key = ("member", "segment", "purpose", "account", "security")
    holdings = list(pledges.values_list(*key).annotate(held=Sum("quantity")).exclude(held=0).order_by(*key))
    if not holdings:
        return []
    valuer, members = Valuer(day, closing=closing), Member.objects.in_bulk()
    tenures = Tenure.objects.on(day).filter(account__in=pledges.values("account"))
    holders, values = dict(tenures.values_list("account", "member")), []
    for *place, security_id, quantity in holdings:
        pool = Pool(*place)
        parties = (members[pool.member_id], members[holders.get(pool.account_id or 0, pool.member_id)])
        values.append(valuer.value(pool, valuer.assets.securities[security_id], quantity, parties))
    return values


def unpriced_pledges(day: date) -> list[Problem]:
    codes = {held.security.code for held in value_pledges(day, closing=True) if held.remark == NO_PRICE}
    return [Problem(f"{code} has no price, and is posted as collateral") for code in sorted(codes)]


def store_pledge_values(day: date) -> None:
    PledgeValue.objects.bulk_create(value_pledges(day, closing=True), batch_size=2000)
