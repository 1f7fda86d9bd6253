"""What each clearing member must have in each fund on a day, and what the close calls or returns to get there."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max, Sum

from clearing.core.queries import calendar, closed_days, parameters_by_segment
from clearing.default_fund.models import (
    Contribution,
    DefaultPeriod,
    Doubling,
    LeavingNotice,
    Publication,
    Stake,
    Use,
    UseShare,
)
from clearing.default_fund.queries import frozen_periods, published
from clearing.ledger.models import Book, Posting
from clearing.members.models import Membership, Tenure
from clearing.members.sanctions import defaulters
from clearing.risk.models import EquityMargin
from clearing.rules.capital import minimum_contribution
from clearing.rules.membership import CLEARING_TYPES
from clearing.rules.money import ZERO, to_cents
from clearing.rules.parameters import Settings
from clearing.settlement.models import FundCall, FundReason, PaymentKind
from clearing.settlement.queries import with_outstanding
from clearing.trades.models import Position
from clearing.trades.queries import OPEN

Key = tuple[int, str]
"""Member and segment."""


@dataclass
class Requirement:
    settings: Settings
    contribution: Decimal
    """As published, or the minimum. In a default period, what it was before that."""
    is_called: bool
    """Not until the segment has published a size, or used its fund."""
    posted: Decimal = ZERO
    called: Decimal = ZERO
    """In payments that have not settled. Negative, it is on its way back."""
    period: DefaultPeriod | None = None
    stake: Decimal | None = None
    """What it had posted before that period."""
    used: Decimal = ZERO
    assessed: Decimal = ZERO
    deferred: Decimal = ZERO
    """A leaver's replenishment, while it has time to close its positions."""
    notice_on: date | None = None
    has_left: bool = False
    """It has given notice, and clears no position."""
    debts: Decimal = ZERO
    defaulted: bool = False
    doubled: bool = False

    def _times(self, cap: str) -> Decimal:
        return to_cents(
            (max(self.contribution, self.posted) if self.stake is None else self.stake) * self.settings[cap]
        )

    @property
    def replenished(self) -> Decimal:
        """What it must put back, of all that the period's defaults have used. Assessments come out of the same cap."""
        return min(self.used - self.deferred, max(self._times("replenishment_cap") - self.assessed, ZERO))

    @property
    def required(self) -> Decimal:
        """Of a member that has left, only what secures its debts stays blocked."""
        if self.defaulted:
            return self.posted
        if self.has_left:
            return min(self.debts, self.available)
        return max(self.contribution - self.used + self.replenished, ZERO)

    @property
    def available(self) -> Decimal:
        return max(self.posted + min(self.called, ZERO), ZERO)

    @property
    def due(self) -> Decimal:
        return max(self.required - self.posted, ZERO)

    @property
    def cap_left(self) -> Decimal:
        return max(self._times("replenishment_cap") - self.assessed - self.replenished, ZERO)

    @property
    def continuity(self) -> Decimal:
        return self._times("continuity_cap")

    @property
    def most_at_stake(self) -> Decimal:
        return max(self.required, self.posted) + self.cap_left + self.continuity


def fund_balances(day: date, book: Book = Book.DEFAULT_FUND) -> dict[Key, Decimal]:
    postings = Posting.objects.filter(book=book, date__lte=day).values_list("member", "segment").annotate(Sum("amount"))
    return defaultdict(Decimal, {(member_id, segment): total for member_id, segment, total in postings})


def requirements(day: date, *, closing: bool = False) -> dict[Key, Requirement]:
    """While `closing`, the day's own positions count. Otherwise those of the last close do."""
    settings, periods, sizings = parameters_by_segment(day), frozen_periods(day), list(published(day))
    sized = {
        (c.member_id, c.sizing.segment_id): c.contribution
        for c in Contribution.objects.filter(sizing__in=sizings).select_related("sizing")
    }
    posted, called = fund_balances(day), fund_balances(day, Book.FUND_CALLED)
    result, active = {}, {sizing.segment_id for sizing in sizings} | periods.keys()
    for membership in Membership.objects.on(day).filter(type__in=CLEARING_TYPES):
        key, own = (membership.member_id, membership.segment_id), settings[membership.segment_id]
        contribution = max(sized.get(key, ZERO), minimum_contribution(membership.type, own))
        result[key] = Requirement(own, contribution, key[1] in active, posted[key], called[key], periods.get(key[1]))
    for doubling in Doubling.objects.on(day):
        if due := result.get((doubling.member_id, doubling.segment_id)):
            due.contribution, due.doubled, due.is_called = 2 * due.contribution, True, True
    _note_leavers(
        result, day, day if closing else closed_days().filter(date__lte=day).aggregate(day=Max("date"))["day"]
    )
    _note_uses(result, day, periods)
    return result


def _note_leavers(result: dict[Key, Requirement], day: date, close: date | None) -> None:
    notices = LeavingNotice.objects.filter(date__lte=day, membership__in=Membership.objects.on(day))
    for member_id, segment, given in notices.values_list("membership__member", "membership__segment", "date"):
        due = result[member_id, segment]
        cleared = Tenure.objects.on(day).filter(clearing_member=member_id, account__segment=segment).values("account")
        holding = (
            rows.filter(date__in=[close], account__in=cleared).exists()
            for rows in (Position.objects.filter(OPEN), EquityMargin.objects.all())
        )
        due.notice_on, due.has_left = given, close is not None and given <= close and not any(holding)
        owed = with_outstanding(day).filter(member=member_id, kind=PaymentKind.DAILY, outstanding__lt=0)
        due.debts = -sum(owed.values_list("outstanding", flat=True), ZERO)


def _note_uses(result: dict[Key, Requirement], day: date, periods: dict[str, DefaultPeriod]) -> None:
    declared = defaulters(day)
    for (member_id, _), due in result.items():
        due.defaulted = member_id in declared
    if not periods:
        return
    for stake in Stake.objects.filter(period__in=periods.values()).select_related("period"):
        if staked := result.get((stake.member_id, stake.period.segment_id)):
            staked.contribution, staked.stake = stake.contribution, stake.posted
    days = calendar()
    for share in UseShare.objects.filter(use__period__in=periods.values(), use__date__lte=day).select_related(
        "use__period"
    ):
        if charged := result.get((share.member_id, share.use.period.segment_id)):
            charged.used += share.amount
            charged.assessed += share.assessed
            if charged.notice_on and day < days.later(share.use.date, int(charged.settings["relief_days"])):
                charged.deferred += share.amount


def call_contributions(day: date) -> None:
    """A shortfall is called at any close. A surplus goes back on leaving, or on a resize if nothing is owed."""
    if not any(model.objects.exists() for model in (Publication, Use, LeavingNotice, Doubling)):
        return
    resized = set(Publication.objects.filter(date=day).values_list("sizing__segment", flat=True))
    open_payments = with_outstanding(day).filter(outstanding__lt=0)
    owing = set(open_payments.filter(kind=PaymentKind.DAILY).values_list("member", flat=True))
    coming: dict[Key, Decimal] = defaultdict(Decimal)
    deposits = open_payments.filter(movement__purpose=Book.DEFAULT_FUND)
    for member_id, segment, outstanding in deposits.values_list("member", "movement__segment", "outstanding"):
        coming[member_id, segment] -= outstanding
    calls = []
    for (member_id, segment), due in sorted(requirements(day, closing=True).items()):
        surplus = min(due.posted + due.called, due.available) - due.required
        shortfall = due.required - due.posted - due.called - coming[member_id, segment]
        if due.defaulted:
            continue
        if surplus > 0 and (due.has_left or (segment in resized and member_id not in owing)):
            amount, reason = surplus, FundReason.REFUND if due.has_left else FundReason.SURPLUS
        elif shortfall > 0 and due.is_called and not due.has_left:
            amount, reason = -shortfall, FundReason.REPLENISHMENT if due.used else FundReason.CONTRIBUTION
        else:
            continue
        figures = {"required": due.required, "held": due.required + amount, "amount": amount}
        calls.append(FundCall(date=day, member_id=member_id, segment_id=segment, reason=reason, **figures))
    FundCall.objects.bulk_create(calls)
