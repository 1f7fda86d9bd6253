"""Each member's equity against its minimum."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Self

from clearing.core.queries import parameters_by_segment
from clearing.members.models import EquityReport, Member, Membership
from clearing.rules import capital
from clearing.rules.membership import MemberType, SegmentCode
from clearing.rules.money import ZERO
from clearing.rules.parameters import Settings


@dataclass(frozen=True)
class Capital:
    """One member in one segment, on one day."""

    day: date
    member: Member
    segment: str
    type: str
    cleared: int
    """How many non-clearing members it has in the segment."""
    report: EquityReport | None
    settings: Settings
    individual_fund: Decimal = ZERO

    @property
    def equity(self) -> Decimal:
        return self.report.equity if self.report else ZERO

    @property
    def required(self) -> Decimal:
        return capital.minimum_equity(
            member_type=self.type, segment=self.segment, cleared=self.cleared, settings=self.settings
        )

    @property
    def floor(self) -> Decimal:
        return capital.equity_floor(self.required, self.settings)

    @property
    def headroom(self) -> Decimal:
        return self.equity - self.required

    @property
    def shortfall(self) -> Decimal:
        return max(-self.headroom, ZERO)

    @property
    def guarantee_due(self) -> Decimal:
        return max(self.shortfall - self.individual_fund, ZERO)

    @property
    def status(self) -> capital.CapitalStatus:
        return capital.capital_status(
            equity=self.equity, required=self.required, floor=self.floor, individual_fund=self.individual_fund
        )

    @property
    def sufficient(self) -> bool:
        return self.status in capital.SUFFICIENT

    @property
    def stale(self) -> bool:
        """A figure that came without a date ages from when it was loaded."""
        if self.report is None:
            return True
        return (self.day - (self.report.as_of or self.report.received_on)).days > self.settings["equity_report_days"]

    @property
    def grows_with_members(self) -> bool:
        return (self.type, self.segment) == (MemberType.GCM, SegmentCode.EQUITY)

    def with_one_more(self) -> Self:
        return replace(self, cleared=self.cleared + 1)


def equity_reports(day: date) -> dict[int, EquityReport]:
    latest = EquityReport.objects.filter(date__lte=day).order_by("member_id", "-date", "-pk").distinct("member_id")
    return {report.member_id: report for report in latest}


def capital_before_funds(day: date) -> list[Capital]:
    """For every membership in force."""
    memberships = list(Membership.objects.on(day).select_related("member").order_by("member__code", "segment_id"))
    cleared = Counter(
        (clearer_id, m.segment_id)
        for m in memberships
        if m.type != MemberType.DIRECT_CLIENT
        for clearer_id in (m.first_clearer_id, m.second_clearer_id)
    )
    reports, settings = equity_reports(day), parameters_by_segment(day)
    return [
        Capital(
            day,
            m.member,
            m.segment_id,
            m.type,
            cleared[m.member_id, m.segment_id],
            reports.get(m.member_id),
            settings[m.segment_id],
        )
        for m in memberships
    ]
