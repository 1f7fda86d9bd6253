"""Using the survivors' contributions and assessing them, within a default period's cap."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from clearing.core.queries import closed_days, parameters
from clearing.default_fund.models import DefaultPeriod, Stake, Use, UseShare
from clearing.default_fund.requirements import fund_balances, requirements
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Member
from clearing.members.sanctions import defaulters
from clearing.risk.models import StressRegime
from clearing.rules.calendar import DAY, add_months
from clearing.rules.collateral import EURO
from clearing.rules.money import ZERO, to_cents


@dataclass(frozen=True)
class Survivor:
    member: Member
    stake: Stake
    weight: Decimal
    """What it had posted the day before the declaration or, if earlier defaults had emptied that, its stake."""
    in_fund: Decimal
    """What this default can still use of its contribution."""
    assessable: Decimal


@dataclass(frozen=True)
class Claim:
    """One default's claim on one segment's fund, on a business day."""

    segment: str
    defaulter: Member
    declared_on: date
    day: date

    def period(self) -> DefaultPeriod:
        """The one that it falls in. A new one is not yet stored, and starts with the first default still open."""
        running = DefaultPeriod.objects.filter(
            segment=self.segment, ends_on__gte=self.declared_on, uses__date__lte=self.day
        )
        length = timedelta(days=int(parameters(self.declared_on, self.segment)["default_period_days"]))
        recent = (day for day in defaulters(self.day).values() if day + length >= self.declared_on)
        first = min([self.declared_on, *recent])
        return running.order_by("pk").first() or DefaultPeriod(
            segment_id=self.segment, declared_on=first, ends_on=first + length
        )

    def survivors(self) -> list[Survivor]:
        """In order of code. Nothing is stored."""
        period, now = self.period(), requirements(self.day)
        before, eve = requirements(period.declared_on - DAY), fund_balances(self.declared_on - DAY)
        stakes = {stake.member_id: stake for stake in Stake.objects.filter(period__in=[period.pk])}
        shares = list(
            UseShare.objects.filter(use__period__in=[period.pk], use__date__lte=self.day).select_related("use")
        )
        called = set(closed_days().filter(date__range=(period.declared_on, self.day)).values_list("date", flat=True))
        standing = [pk for (pk, segment), due in now.items() if segment == self.segment and not due.defaulted]
        found = []
        for member in Member.objects.filter(pk__in=standing).exclude(pk=self.defaulter.pk).order_by("code"):
            key, own = (member.pk, self.segment), [share for share in shares if share.member_id == member.pk]
            posted, times = before[key].available if key in before else ZERO, now[key].settings["replenishment_cap"]
            contribution = max(before.get(key, now[key]).contribution, posted)
            stake = stakes.get(member.pk) or Stake(member=member, contribution=contribution, posted=posted)
            assessed = sum((share.assessed for share in own), ZERO)
            # This keeps a later period's new fund out of reach, too.
            left = stake.contribution * (1 + times) - assessed - sum(share.amount for share in own)
            # A use that no close has yet called back leaves the cap to the assessments.
            replenished = sum(share.amount for share in own if share.use.date in called)
            assessable = max(to_cents(stake.posted * times) - assessed - replenished, ZERO)
            in_fund = max(min(to_cents(left), now[key].available), ZERO)
            weight = max(eve[key], ZERO) or stake.posted
            found.append(Survivor(member, stake, weight, in_fund, min(assessable, max(to_cents(left) - in_fund, ZERO))))
        return found

    def use(self, taken: Mapping[Member, Decimal], assessed: Mapping[Member, Decimal]) -> StressRegime | None:
        """Take from the contributions, which the day's close calls back, and count assessments against the cap.

        Return the regime of margins at stress, if this starts one. The books must be locked.
        """
        period, stakes, day = self.period(), [survivor.stake for survivor in self.survivors()], self.day
        if period.pk is None:
            period.save()
        for stake in (stake for stake in stakes if stake.pk is None):
            stake.period = period
            stake.save()
        amount, months = sum(taken.values(), ZERO), int(parameters(day, self.segment)["stress_margin_months"])
        whole = sum(posted for (_, segment), posted in fund_balances(day - DAY).items() if segment == self.segment)
        again = Use.objects.filter(period__segment=self.segment, date__gt=add_months(day, -months)).exists()
        use = Use.objects.create(
            period=period, date=day, defaulter=self.defaulter, declared_on=self.declared_on, amount=amount
        )
        UseShare.objects.bulk_create(
            UseShare(use=use, member=member, amount=taken.get(member, ZERO), assessed=assessed.get(member, ZERO))
            for member in {**taken, **assessed}
        )
        lines = [
            Line(Book.DEFAULT_FUND, EURO, -share, member.pk, segment=self.segment) for member, share in taken.items()
        ]
        post(
            [
                Draft(
                    f"default fund use {use.pk}",
                    day,
                    [*lines, Line(Book.DEFAULT_LOSSES, EURO, amount, segment=self.segment)],
                )
            ]
        )
        if again or 2 * amount > whole:
            return StressRegime.objects.create(segment_id=self.segment, date=day, until=add_months(day, months))
        return None
