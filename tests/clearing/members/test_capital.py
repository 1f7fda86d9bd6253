from datetime import date
from decimal import Decimal

from clearing.onboarding.firms import report_equity
from clearing.treasury.capital import capital
from tests.books import DONE, LEI, MON, SECURITIES, STANDING, TUE, WED, firm, fund, refused


def equity(code, amount):
    return f"code,name,lei,equity\n{code},Sample,{LEI},{amount}"


def standing(house, day, member):
    return [(r["segment"], r["required"], r["equity"], r["status"]) for r in house.report("capital", day, member)]


def report(amount, as_of):
    return report_equity(
        member=firm("I"), as_of=date.fromisoformat(as_of), equity=Decimal(amount), attachment=None, **DONE
    )


def test_a_shortfall_is_reported_and_an_individual_fund_in_the_segment_covers_it(house):
    house.load(members=equity("I", 3_000_000), collateral=fund("I", "individual_fund", 500_000))
    assert standing(house, MON, "I") == [
        ("derivatives", "3500000.00", "3000000.00", "covered"),
        ("digital_assets", "3500000.00", "3000000.00", "guarantee_due"),
    ]
    assert standing(house, "2026-06-12", "I")[0][3] == "guarantee_due"
    assert standing(house, MON, "N") == [("derivatives", "0.00", "900000.00", "ok")]


def test_securities_in_the_fund_count_after_their_haircut(house):
    pledged = f"id,date,member,purpose,asset,quantity,segment\nK,{MON},I,individual_fund,BOND,500000,derivatives"
    house.load(members=equity("I", 3_000_000), securities=SECURITIES, collateral=pledged)
    house.day(MON, BOND=100)
    row = house.report("capital", MON, "I")[0]
    assert (row["individual_fund"], row["status"]) == ("485000.00", "guarantee_due")


def test_a_fifth_non_clearing_member_in_equity_raises_the_minimum_from_its_day_on(house):
    def add(*codes, kind="ncm"):
        firms = "\n".join(f"{code},Sample,{LEI},1" for code in codes)
        places = "\n".join(f"{code},equity,{kind},G" for code in codes)
        house.load(
            members=f"code,name,lei,equity\n{firms}", memberships=f"member,segment,type,clearing_member\n{places}"
        )

    add("A", "B", "C", "D")
    add("E", kind="direct_client")
    house.day(MON)
    add("F", kind="ordinary_ncm")
    minimums = [house.figures("capital", day, "segment", "required", "G") for day in (MON, TUE)]
    assert [(m["equity"], m["derivatives"]) for m in minimums] == [(25e6, 25e6), (30e6, 25e6)]


def test_a_new_report_leaves_closed_days_alone_and_an_old_file_does_not_undo_it(house):
    house.day(MON)
    report(600_000, "2026-03-31")
    assert house.load(**STANDING)["members"].skipped == 4
    assert [standing(house, day, "I")[0][2:] for day in (MON, WED)] == [("9000000.00", "ok"), ("600000.00", "breach")]


def test_a_report_cannot_be_from_the_future_or_older_than_the_last(house):
    report(1, "2026-03-31")
    assert "lies in the future" in refused(report, 2, "2026-06-16")
    assert "already has a later report, of 31 Mar 2026" in refused(report, 2, "2025-12-31")


def test_a_report_is_stale_after_180_days(house):
    report(9_000_000, "2026-01-01")
    assert [capital(day, firm("I"))[0].stale for day in (date(2026, 6, 30), date(2026, 7, 1))] == [False, True]


def test_the_minimum_is_a_dated_parameter(house):
    house.load(parameters=f"name,segment,value,date\nequity_individual,digital_assets,10000000,{TUE}")
    assert [[row[3] for row in standing(house, day, "I")] for day in (MON, TUE)] == [
        ["ok", "ok"],
        ["ok", "guarantee_due"],
    ]
