"""Capital with the individual funds that make up for it."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import Q

from clearing.collateral.queries import cash_held
from clearing.members.capital import Capital, capital_before_funds
from clearing.members.models import Member
from clearing.risk.pledges import value_pledges
from clearing.rules.collateral import EURO, Purpose


def fund_values(day: date, purpose: Purpose) -> dict[tuple[int, str], Decimal]:
    """By member and segment, what is posted in euros, after haircuts."""
    values: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for (pool, _), amount in cash_held(day, Q(book=purpose, currency=EURO)).items():
        values[pool.member_id, pool.segment_id] += amount
    for held in value_pledges(day, Q(purpose=purpose, security__currency=EURO)):
        values[held.member_id, held.segment_id] += held.value
    return values


def capital(day: date, member: Member | None = None) -> list[Capital]:
    """Of every member, or of one."""
    funds = fund_values(day, Purpose.INDIVIDUAL_FUND)
    rows = [row for row in capital_before_funds(day) if member in (None, row.member)]
    return [replace(row, individual_fund=funds[row.member.pk, row.segment]) for row in rows]
