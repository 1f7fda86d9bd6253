"""From the stress test to a size, each member's contribution, and their publication."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import F

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit, sql
from clearing.core.queries import business_date, closed_days, parameters, payment_deadline
from clearing.default_fund.models import Contribution, Cover, Occasion, Publication, Sizing
from clearing.default_fund.queries import frozen_periods, latest, publish_by, published
from clearing.default_fund.requirements import requirements
from clearing.formats.documents import show, show_money
from clearing.members.models import Membership
from clearing.refusals import Refusal
from clearing.risk.models import MemberStress
from clearing.rules import default_fund as rules
from clearing.rules.calendar import DAY, add_months
from clearing.rules.capital import minimum_contribution
from clearing.rules.collateral import EURO
from clearing.rules.membership import CLEARING_TYPES, SegmentCode
from clearing.rules.money import ZERO


def record_cover(day: date) -> None:
    if covers := _largest_covers(MemberStress.objects.filter(date=day).order_by("scenario")):
        funds = {sizing.segment_id: sizing.size for sizing in published(day)}
        for segment, cover in covers.items():
            cover.fund = funds.get(segment)
        Cover.objects.bulk_create(covers.values())


def _largest_covers(rows: Iterable[MemberStress]) -> dict[str, Cover]:
    """By segment. The first of equals stands."""
    risks, worst = defaultdict(list), dict[str, Cover]()
    for row in rows:
        risks[row.segment_id, row.date, row.scenario].append((row.party, row.risk))
    for (segment, day, scenario), members in risks.items():
        two = rules.two_largest(members)
        cover = Cover(date=day, segment_id=segment, scenario=scenario, cover=sum(two.values()))
        cover.parties = " and ".join(party for party, risk in two.items() if risk)
        if segment not in worst or cover.cover > worst[segment].cover:
            worst[segment] = cover
    return worst


def work_out(
    segment: str, day: date, changes: Mapping[tuple[int, date, str], Decimal] | None = None
) -> tuple[Sizing, list[Contribution]]:
    """Not stored. A member that has left its positions behind, or has defaulted, takes no share.

    `changes` are added to the risks, by member, day and scenario, to see what a port would do.
    """
    settings = parameters(day, segment)
    since = add_months(day, -int(settings["fund_months"])) + DAY
    window = {"segment": segment, "date__in": closed_days().filter(date__range=(since, day)).values("date")}
    peak = Cover.objects.filter(**window).order_by("-cover", "date").first()
    out = {key[0] for key, due in requirements(day).items() if key[1] == segment and (due.has_left or due.defaulted)}
    clearing = Membership.objects.on(day).filter(segment=segment, type__in=CLEARING_TYPES).exclude(member__in=out)
    minimums = {
        m.member: minimum_contribution(m.type, settings)
        for m in clearing.select_related("member").order_by("member__code")
    }
    stressed = MemberStress.objects.filter(**window)
    daily: Iterable[MemberStress] = stressed.order_by("member_id", "date", "-risk", "scenario").distinct(
        "member_id", "date"
    )
    if changes:
        rows = list(stressed.order_by("date", "scenario"))
        for row in rows:
            row.risk += changes.get((row.member_id, row.date, row.scenario), ZERO)
        peak = _largest_covers(rows).get(segment)
        daily = {(row.member_id, row.date): row for row in sorted(rows, key=lambda row: row.risk)}.values()
    days: dict[int, list[tuple[Decimal, date, str]]] = defaultdict(list)
    for row in daily:
        days[row.member_id].append((max(row.risk, ZERO), row.date, row.scenario))
    worst = {member: sorted(days[member.pk], reverse=True)[: rules.WORST_DAYS] for member in minimums}
    exposures = {member: rules.exposure([risk for risk, _, _ in rows]) for member, rows in worst.items()}
    sizing = Sizing(segment_id=segment, date=day, since=since, peak=peak, minimums=sum(minimums.values(), ZERO))
    sizing.factor, sizing.floor, sizing.step = (settings[name] for name in ("fund_factor", "fund_floor", "fund_step"))
    sizing.size = rules.fund_size(peak.cover if peak else ZERO, settings)
    return sizing, [
        Contribution(
            sizing=sizing,
            member=member,
            worst_days=[[str(when), scenario, str(risk)] for risk, when, scenario in worst[member]],
            exposure=exposures[member],
            minimum=minimums[member],
            contribution=minimums[member] + share.additional,
            **vars(share),
        )
        for member, share in rules.allocate(sizing.size, exposures, minimums, sizing.step).items()
    ]


@sql.with_books_locked
def size_fund(*, segment: str, day: date, occasion: Occasion = Occasion.ON_DEMAND, actor: str) -> Sizing:
    sizing, contributions = work_out(segment, day)
    if not contributions:
        raise Refusal("no_members", f"The {segment} segment has no clearing member on {day}.")
    last = closed_days().order_by("date").last()
    sizing.provisional = last is not None and day >= last.following
    sizing.occasion = occasion
    sizing.save()
    Contribution.objects.bulk_create(contributions)
    audit.record(
        actor=actor, action="size default fund", subject=segment, date=day, size=sizing.size, occasion=occasion
    )
    return sizing


def size_when_due(*, actor: str) -> None:
    """At each month's end, when a day's risk outgrows the fund, and when a default period is over."""
    days = closed_days().order_by("date")
    if (last := days.last()) is None:
        return
    month_end = days.exclude(date__month=F("following__month")).values_list("date", flat=True).last()
    sized, periods = {sizing.segment_id: sizing for sizing in latest()}, frozen_periods(last.following)
    covers = {cover.segment_id: cover for cover in Cover.objects.filter(date=last.date, cover__gt=F("fund"))}
    clearing = Membership.objects.on(last.date).filter(type__in=CLEARING_TYPES)
    for segment in sorted(set(clearing.values_list("segment", flat=True))):
        before = sized[segment].date if segment in sized else date.min
        if segment in periods:
            occasion = Occasion.NEW_FUND if before < periods[segment].ends_on <= last.date else None
        elif segment in covers and before < last.date and covers[segment].cover > sized[segment].size:
            occasion = Occasion.OUTGROWN
        else:
            occasion = Occasion.MONTHLY if month_end and before < month_end else None
        if occasion:
            with suppress(Refusal), transaction.atomic():  # Its last members may be leaving.
                sql.lock_books()
                if not Sizing.objects.filter(segment=segment, date=last.date, provisional=False).exists():
                    size_fund(segment=segment, day=last.date, occasion=occasion, actor=actor)


@proposable
def publish_sizing(*, sizing: Sizing, now: datetime, actor: str) -> Summary:
    day, segment = business_date(now), sizing.segment_id
    if Publication.objects.filter(sizing=sizing).exists() or sizing not in latest():
        raise Refusal("not_a_draft", "This sizing is provisional or published, or a later one has taken its place.")
    if (period := frozen_periods(day).get(segment)) and (day <= period.ends_on or sizing.date < period.ends_on):
        raise Refusal(
            "default_period", f"Contributions stay as they are until {show(period.ends_on)}. Size the new fund then."
        )
    before = requirements(day)
    Publication.objects.create(sizing=sizing, date=day)
    audit.record(actor=actor, action="publish default fund", subject=segment, date=sizing.date, size=sizing.size)
    facts = {"Sized on": sizing.date, "Size": show_money(sizing.size, EURO)}
    notes: dict[str, object] = {
        "Falls due": payment_deadline(day),
        "Late": f"It was to be published by {show(publish_by(sizing))}" * (day > publish_by(sizing)),
    }
    for each in sizing.contributions.select_related("member").order_by("member__code"):
        old = before[each.member_id, segment].contribution if (each.member_id, segment) in before else ZERO
        notes[each.member.code] = f"{show(old)} → {show(each.contribution)}"
    return Summary(
        f"Publish the default fund for {SegmentCode(segment).label.lower()}", Duty.RISK, facts, notes, "default fund"
    )
