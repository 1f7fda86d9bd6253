"""The reverse stress test: how far each scenario must go for two members' default to use up the fund."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from clearing.contracts.models import Contract
from clearing.members.queries import clearing_members
from clearing.members.shards import Accounts
from clearing.risk.market_data import MarketData
from clearing.risk.models import AccountMargin
from clearing.risk.scenarios import Scenario, scenarios_on
from clearing.rules.default_fund import two_largest
from clearing.trades.models import Position
from clearing.trades.queries import OPEN

MOST_TIMES = 20
_STEPS = (100, 10, 1)
"""In hundredths of the scenario, each within the gap that the one before it left."""


@dataclass(frozen=True)
class Breaking:
    scenario: Scenario
    times: Decimal | None
    """None if the fund outlasts `MOST_TIMES`."""
    cover: Decimal
    parties: str


def reverse_stress(*, day: date, segment: str, fund: Decimal) -> list[Breaking]:
    """By full revaluation, against the day's margins."""
    from clearing.risk import stress, valuation  # Loads the kernels.

    held = Position.objects.filter(OPEN, date=day).values("contract")
    revalue = valuation.Valuation(MarketData(day=day, contracts=Contract.objects.filter(pk__in=held))).stress
    margins = {(m.account_id, m.currency): m.initial_margin for m in AccountMargin.objects.filter(date=day)}
    members, scenarios = list(clearing_members(day)), scenarios_on(day)
    books = {member: stress.holdings(day, Accounts.cleared_by(member.pk, day)) for member in members}
    below, found = dict.fromkeys(range(len(scenarios)), 0), {}
    for step in _STEPS:
        count = MOST_TIMES if step == _STEPS[0] else 10
        tries = [(n, start + step * k) for n, start in below.items() for k in range(1, count + 1)]
        if not tries:
            break
        scaled, risks = [scenarios[n].times(hundredths / 100) for n, hundredths in tries], []
        arrays = revalue(scaled)
        for member in members:
            costs = stress.costs(day, books[member], arrays, scaled)
            by_account = stress.account_risks(costs, margins)
            if risk := stress.member_risks(day, member.pk, costs.accounts, by_account, costs).get(segment):
                risks.append((stress.party(member), risk.own + risk.clients + risk.concentration))
        below = {}
        for column, (n, hundredths) in enumerate(tries):
            if n in below:
                continue
            two = two_largest((party, stress.money(cents[column])) for party, cents in risks)
            cover = sum(two.values(), Decimal())
            times = Decimal(hundredths) / 100 if cover >= fund else None
            found[n] = Breaking(scenarios[n], times, cover, " and ".join(party for party, risk in two.items() if risk))
            if times:
                below[n] = hundredths - step
    return sorted(found.values(), key=lambda each: (each.times is None, each.times, each.scenario.name))
