"""H defaults. G holds 6m and I holds 2m, as their minimums."""

from datetime import date
from decimal import Decimal

import pytest

from clearing.core.queries import business_date
from clearing.default_fund.leaving import give_notice
from clearing.default_fund.models import DefaultPeriod, Sizing
from clearing.default_fund.requirements import requirements
from clearing.default_fund.sizing import size_when_due
from clearing.default_fund.uses import Claim
from clearing.defaults.resources import mutual_sources
from clearing.members.models import Sanction
from clearing.risk.models import StressRegime
from clearing.rules.waterfall import Layer, allocate
from tests.books import DONE, FRI, MON, NOW, THU, TUE, WED, firm, fund, refused
from tests.defaults import pay_all
from tests.funds import SCENARIOS, calls, publish
from tests.snapshots import built_once

M = 1_000_000


def setting(house, **values):
    house.load(
        parameters="\n".join(
            ["name,value,date", *(f"{name},{value},{business_date()}" for name, value in values.items())]
        )
    )


@pytest.fixture
@built_once
def house(sound_house):
    house = sound_house
    setting(house, fund_minimum_general=6 * M, fund_minimum_individual=2 * M)
    house.load(scenarios=SCENARIOS)
    for member, amount in (("G", 6 * M), ("I", 2 * M)):
        house.load(collateral=fund(member, "default_fund", amount))
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    pay_all(house)
    return house


def claim(declared):
    return Claim("derivatives", firm("H"), date.fromisoformat(declared), business_date())


def left(declared=TUE):
    return sum(survivor.in_fund for survivor in claim(declared).survivors())


def use(amount, declared=TUE):
    if not Sanction.objects.exists():
        Sanction.objects.create(member=firm("H"), since=declared, declared_on=declared, at=NOW)
    fund_layer = [source for source in mutual_sources(claim(declared)) if source.layer == Layer.FUND]
    taken = {source.holder: share for source, share in allocate(Decimal(amount), fund_layer)}
    assert sum(taken.values()) == Decimal(amount)
    claim(declared).use(taken, {})


def owed(member):
    return requirements(business_date())[firm(member).pk, "derivatives"]


def test_it_is_used_pro_rata_and_put_back_the_next_day(house):
    assert owed("I").most_at_stake == 8 * M
    use("1000000.01")
    assert house.figures("fund-uses", TUE, "member", "amount") == {"G": Decimal("750000.01"), "I": 250_000}
    house.day(TUE)
    assert calls(house, TUE) == {"G replenishment": Decimal("-750000.01"), "I replenishment": -250_000}
    assert (house.payment(TUE, "I").due_at.date(), house.margins(TUE)["G-OWN"]) == (date.fromisoformat(WED), 9000)
    assert left() == Decimal("6999999.99")


def test_several_defaults_share_one_cap_of_twice_the_contribution(house):
    asked = []
    for day, amount in ((TUE, 8 * M), (THU, 6 * M), ("2026-06-22", 8 * M)):
        use(amount, declared=day)
        house.day(day)
        asked.append(calls(house, day)["I replenishment"])
        pay_all(house)
        house.day(str(business_date()))
    assert (asked, owed("I").posted, owed("I").cap_left) == ([-2 * M, -1_500_000, -500_000], 500_000, 0)
    assert (DefaultPeriod.objects.get().ends_on, owed("I").most_at_stake) == (date(2026, 9, 14), 2_500_000)
    assert left("2026-06-24") == 2 * M


def test_after_the_period_a_new_fund_covers_only_later_defaults(house):
    setting(house, default_period_days=2, replenishment_cap=0)
    use(6 * M, declared=TUE)
    house.day(TUE)
    house.day(WED)
    assert "default_period" in refused(publish, WED)
    house.day(THU)
    size_when_due(actor="schedule")
    assert Sizing.objects.latest("pk").occasion == "new_fund"
    publish(THU)
    house.day(FRI)
    # The 17m that the minimums leave of 25m is shared 29 : 10. The defaulter takes no share.
    assert calls(house, FRI) == {"G contribution": -18_650_000 + 1_500_000, "I contribution": -6_400_000 + 500_000}
    pay_all(house)
    house.day("2026-06-22")
    assert left(THU) == 2 * M
    use(20 * M, declared="2026-06-23")
    assert DefaultPeriod.objects.count() == 2


@pytest.mark.parametrize(("amounts", "stressed"), [([4 * M], False), (["4000000.01"], True), ([1, 1], True)])
def test_a_use_of_over_half_or_a_second_one_puts_margins_at_stress_for_three_months(house, amounts, stressed):
    for amount in amounts:
        use(amount)
    house.day(TUE)
    assert house.margins(TUE) == ({"G-OWN": 38_000, "I-OWN": 19_000} if stressed else {"G-OWN": 9000, "I-OWN": 9000})
    assert [regime.until for regime in StressRegime.objects.all()] == [date(2026, 9, 16)] * stressed


def test_margins_come_back_from_stress(house):
    setting(house, stress_margin_months=0)
    use(5 * M)
    for day in (TUE, WED):
        house.day(day)
    assert [house.margins(day)["G-OWN"] for day in (TUE, WED)] == [38_000, 9000]


@pytest.mark.parametrize("closes_out", [True, False])
def test_a_leaver_that_closes_out_within_five_days_does_not_replenish(house, closes_out):
    give_notice(member=firm("I"), segment="derivatives", **DONE)
    use(2 * M)
    for day in (TUE, WED, THU, FRI, "2026-06-22"):
        house.day(day)
        assert not any(key.startswith("I") for key in calls(house, day))
    house.day("2026-06-23", *["SEP,I-OWN,G-OWN,1,19000"] * closes_out)
    assert calls(house, "2026-06-23") == ({"I refund": 1_500_000} if closes_out else {"I replenishment": -500_000})


def test_a_leavers_debts_stay_blocked_until_they_are_paid(house):
    give_notice(member=firm("I"), segment="derivatives", **DONE)
    assert "no_notice" in refused(give_notice, member=firm("N"), segment="derivatives", **DONE)
    house.day(TUE, SEP=19500)
    house.day(WED, "SEP,I-OWN,G-OWN,1,19500", SEP=19500)
    assert (calls(house, TUE), calls(house, WED), owed("I").required) == ({}, {"I refund": 1_995_000}, 5000)
    pay_all(house)
    house.day(THU)
    assert calls(house, THU) == {"I refund": 5000}
