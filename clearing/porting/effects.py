"""What an account holds, and what taking it would do to a clearing member. All of it is at the last close."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, Sum

from clearing.collateral.queries import cash_held
from clearing.core.queries import business_date, parameters
from clearing.default_fund.sizing import work_out
from clearing.equity.limits import limits_passed
from clearing.members.capital import equity_reports
from clearing.members.models import Member, Tenure
from clearing.porting.moving import close_out_balances, unsettled_shares
from clearing.risk.models import AccountMargin, AccountStress
from clearing.risk.pledges import Valuer, value_pledges
from clearing.risk.scenarios import euro_rates
from clearing.rules.collateral import Purpose
from clearing.rules.money import ZERO, to_cents
from clearing.treasury.capital import fund_values


@dataclass(frozen=True)
class Money:
    """In one currency."""

    currency: str
    margin: Decimal
    collateral: Decimal
    """As it would count with the new member: its own group's paper counts for nothing."""
    pending: Decimal
    """Unsettled gains, which the new clearer would receive, or losses."""
    total_before: Decimal
    """The clearer's initial margin over all its accounts."""

    @property
    def total_after(self) -> Decimal:
        return self.total_before + self.margin

    @property
    def call(self) -> Decimal:
        return max(self.margin - self.collateral, ZERO)


@dataclass(frozen=True)
class Effects:
    tenure: Tenure
    member: Member
    clearer: Member
    last: date

    @property
    def is_new_to_clearer(self) -> bool:
        return self.clearer != self.tenure.clearing_member

    @cached_property
    def money(self) -> list[Money]:
        day, own = business_date(), Q(account=self.tenure.account_id)
        margins = AccountMargin.objects.filter(date=self.last)
        margin = dict(margins.filter(own).values_list("currency", "initial_margin"))
        others = margins.filter(
            account__in=Tenure.objects.current().filter(~own, clearing_member=self.clearer).values("account")
        )
        totals = dict(others.values_list("currency").annotate(Sum("initial_margin")))
        collateral, pending = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
        for (_, currency), cash in cash_held(day, own).items():
            collateral[currency] += cash
        for held in value_pledges(day, own):
            collateral[held.currency] += (
                Valuer(day).value(held.pool, held.security, held.quantity, (self.member, self.clearer)).value
            )
        if self.is_new_to_clearer:
            pending.update(close_out_balances(self.tenure.account))
            for _, share in unsettled_shares(self.tenure):
                pending[share.currency] += share.flows
        return [
            Money(c, margin.get(c, ZERO), collateral[c] + ZERO, pending[c] + ZERO, totals.get(c, ZERO))
            for c in sorted({*margin, *collateral, *pending})
        ]

    @cached_property
    def contribution(self) -> tuple[Decimal, Decimal]:
        """If the fund were sized at the last close: without the account, and as if it had been there all along."""
        account, rates = self.tenure.account, euro_rates(self.last)
        tenures, changes = list(account.tenures.all()), defaultdict[tuple[int, date, str], Decimal](Decimal)
        for row in AccountStress.objects.filter(
            account=account, risk__gt=0, date__range=(work_out(account.segment_id, self.last)[0].since, self.last)
        ):
            then = next(t for t in tenures if t.since <= row.date < (t.until or date.max))
            for member_id, sign in ((then.clearing_member_id, -1), (self.clearer.pk, 1)):
                changes[member_id, row.date, row.scenario] += sign * to_cents(row.risk / rates[row.currency])
        before, after = (
            next(
                (c.contribution for c in work_out(account.segment_id, self.last, given)[1] if c.member == self.clearer),
                ZERO,
            )
            for given in (None, changes)
        )
        return before, after

    @cached_property
    def risk_limit(self) -> Decimal:
        day = business_date()
        report = equity_reports(day).get(self.clearer.pk)
        funds = (fund_values(day, purpose) for purpose in (Purpose.INDIVIDUAL_FUND, Purpose.EXTRAORDINARY))
        posted = sum((value for each in funds for (pk, _), value in each.items() if pk == self.clearer.pk), ZERO)
        return to_cents(max(report.equity if report else ZERO, ZERO) * parameters(day)["risk_limit"] / 100) + posted

    @property
    def limit_after(self) -> Decimal:
        """The account uses what it lacks of that limit, until the next close has called it."""
        rates = euro_rates(self.last)
        return self.risk_limit - sum((to_cents(money.call / rates[money.currency]) for money in self.money), ZERO)

    @cached_property
    def position_limits(self) -> list[str]:
        return limits_passed(self.last, member=self.member, taking=self.tenure.account)
