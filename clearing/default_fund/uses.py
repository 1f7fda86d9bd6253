"""Using the survivors' contributions, and a member's notice that it is leaving."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Sum

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.core.queries import business_date, parameters, require_no_close_running
from clearing.default_fund.models import DefaultPeriod, LeavingNotice, Stake, Use, UseShare
from clearing.default_fund.requirements import fund_balances, requirements
from clearing.formats.documents import show, show_money
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Member, Membership
from clearing.refusals import Refusal
from clearing.risk.models import StressRegime
from clearing.rules.calendar import DAY, add_months
from clearing.rules.collateral import EURO
from clearing.rules.membership import CLEARING_TYPES, SegmentCode
from clearing.rules.money import ZERO, pro_rata


@proposable
def use_fund(
    *, segment: str, defaulter: Member, declared_on: date, amount: Decimal, now: datetime, actor: str
) -> Summary:
    """Pro rata to what each survivor had posted the day before. The day's close calls for it to be put back."""
    require_no_close_running()
    day = business_date(now)
    if declared_on > day:
        raise Refusal("invalid_date", f"The default must have been declared by {show(day)}.")
    period, settings = _period(segment, declared_on), parameters(day, segment)
    weights, room = _survivors(period, defaulter, day)
    if not 0 < amount <= sum(room.values(), ZERO):
        raise Refusal(
            "beyond_the_fund",
            f"The survivors have {show_money(sum(room.values(), ZERO), EURO)} that this default can use.",
        )
    shares, whole = (
        _share_out(amount, weights, room),
        sum(v for (_, s), v in fund_balances(day - DAY).items() if s == segment),
    )
    months = int(settings["stress_margin_months"])
    again = Use.objects.filter(period__segment=segment, date__gt=add_months(day, -months)).exists()
    use = Use.objects.create(period=period, date=day, defaulter=defaulter, declared_on=declared_on, amount=amount)
    UseShare.objects.bulk_create(UseShare(use=use, member_id=pk, amount=share) for pk, share in shares.items())
    taken = [Line(Book.DEFAULT_FUND, EURO, -share, pk, segment=segment) for pk, share in shares.items()]
    post([Draft(f"fund use {use.pk}", day, [*taken, Line(Book.DEFAULT_LOSSES, EURO, amount)])])
    codes = dict(Member.objects.filter(pk__in=shares).values_list("pk", "code"))
    notes: dict[str, object] = {"The cap runs until": period.ends_on}
    if again or 2 * amount > whole:
        notes["Margins are at stress until"] = StressRegime.objects.create(
            segment_id=segment, date=day, until=add_months(day, months)
        ).until
    audit.record(actor=actor, action="use default fund", subject=segment, defaulter=defaulter.code, amount=amount)
    facts = {
        "Defaulter": f"{defaulter.name} ({defaulter})",
        "Declared on": declared_on,
        "Amount": show_money(amount, EURO),
    }
    facts |= {codes[pk]: show_money(share, EURO) for pk, share in shares.items()}
    return Summary(
        f"Use the default fund for {SegmentCode(segment).label.lower()}",
        Duty.ADMINISTRATION,
        facts,
        notes,
        "default fund",
    )


def _period(segment: str, declared_on: date) -> DefaultPeriod:
    if period := DefaultPeriod.objects.filter(segment=segment, ends_on__gte=declared_on).order_by("pk").first():
        if declared_on < period.declared_on:
            raise Refusal(
                "invalid_date", f"The fund's default period starts with a later default, of {show(period.declared_on)}."
            )
        return period
    length = timedelta(days=int(parameters(declared_on, segment)["default_period_days"]))
    return DefaultPeriod.objects.create(segment_id=segment, declared_on=declared_on, ends_on=declared_on + length)


def _survivors(period: DefaultPeriod, defaulter: Member, day: date) -> tuple[dict[int, Decimal], dict[int, Decimal]]:
    """In order of code: what each had posted the day before, and how much the period can still use of it."""
    segment, now, before, eve = (
        period.segment_id,
        requirements(day),
        requirements(period.declared_on - DAY),
        fund_balances(day - DAY),
    )
    used = dict(UseShare.objects.filter(use__period=period).values_list("member").annotate(Sum("amount")))
    weights, room = {}, {}
    for member in (
        Member.objects.filter(pk__in=[pk for pk, its in now if its == segment])
        .exclude(pk=defaulter.pk)
        .order_by("code")
    ):
        due = now[member.pk, segment]
        then = before.get((member.pk, segment), due)
        stake, _ = Stake.objects.get_or_create(
            {"contribution": max(then.contribution, then.available)}, period=period, member=member
        )
        # This keeps a later period's new fund out of reach, too.
        left = stake.contribution * (1 + due.settings["replenishment_cap"]) - used.get(member.pk, ZERO)
        if not due.defaulted and eve[member.pk, segment] > 0 and min(left, due.available) > 0:
            weights[member.pk], room[member.pk] = eve[member.pk, segment], min(left, due.available)
    return weights, room


def _share_out(amount: Decimal, weights: dict[int, Decimal], room: dict[int, Decimal]) -> dict[int, Decimal]:
    """What one member has no room for falls on the others."""
    shares = dict.fromkeys(weights, 0)
    while left := int(amount * 100) - sum(shares.values()):
        able = {pk: int(weight * 100) for pk, weight in weights.items() if shares[pk] < int(room[pk] * 100)}
        for pk, cents in pro_rata(left, able).items():
            shares[pk] = min(shares[pk] + cents, int(room[pk] * 100))
    return {pk: Decimal(cents).scaleb(-2) for pk, cents in shares.items() if cents}


@proposable
def give_notice(*, member: Member, segment: str, now: datetime, actor: str) -> Summary:
    """Its contribution can still be used, and comes back at the first close at which it clears no position."""
    membership = Membership.objects.current().filter(member=member, segment=segment, type__in=CLEARING_TYPES).first()
    if membership is None or LeavingNotice.objects.filter(membership=membership).exists():
        raise Refusal("no_notice", f"{member} is not a clearing member of this segment, or has given notice already.")
    LeavingNotice.objects.create(membership=membership, date=business_date(now))
    audit.record(actor=actor, action="give notice", subject=member, segment=segment)
    facts = {"Firm": f"{member.name} ({member})", "Segment": SegmentCode(segment)}
    return Summary(f"Accept that {member.name} is leaving", Duty.MEMBERSHIP, facts, {}, f"fund {member.pk}", member)
