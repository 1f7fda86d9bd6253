import pytest

from tests.books import FRI, MON, STANDING, prices

CONTRACTS = "code,family,underlying,multiplier,settlement,expiry,right,strike,style,future,isin\n"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("NEW,index_future,IDX,10,cash,,,,,,", "column expiry: a contract of the index_future family needs one"),
        ("NEW,index_future,IDX,10,cash,2026-09-18,call,,,,", "column right: a contract of the index_future family has"),
        ("NEW,index_future,IDX,10,physical,2026-09-18,,,,,", "has cash settlement"),
        ("NEW,index_future,IDX,10,cash,2027-03-26,,,,,", "not a business day (Good Friday)"),
        ("NEW,index_future,NONE,10,cash,2026-09-18,,,,,", "underlying NONE is not known"),
        ("NEW,index_option,IDX,1,cash,2026-09-18,call,100,american,SEP,", "is european"),
        ("NEW,index_option,IDX,1,cash,2026-09-18,call,100,european,FABC,", "no listed index future on IDX"),
        ("NEW,index_option,IDX,1,cash,2026-12-18,call,100,european,SEP,", "SEP expires before the option"),
        ("NEW,share,ABC,1,physical,,,,,,ES0000000001", "is not an ISIN"),
        ("IDX,index_future,IDX,10,cash,2026-09-18,,,,,", "a price could mean either"),
        ("SEP,index_future,IDX,100,cash,2026-09-18,,,,,", "already stored with multiplier 10, not 100"),
    ],
)
def test_a_contract_that_does_not_fit_its_family_is_refused(house, row, reason):
    assert reason in house.refusal(contracts=CONTRACTS + row)


def test_a_new_underlying_cannot_take_the_code_and_so_the_price_of_a_share_in_another(house):
    underlyings = "code,currency,interval,interval_type\nSHARE,EUR,10,percent"
    assert "a price could mean either" in house.refusal(underlyings=underlyings)


def test_a_share_may_go_by_the_code_of_its_own_underlying(house):
    house.load(contracts=CONTRACTS + "ABC,share,ABC,1,physical,,,,,,")
    assert house.load(underlyings=STANDING["underlyings"])["underlyings"].skipped == 3


def test_the_contracts_report_has_those_alive_on_the_date(house):
    alive = {row["code"]: (row["strike"], row["multiplier"]) for row in house.report("contracts", FRI)}
    assert (alive["PUT"], alive["JUN"]) == (("20", "100"), ("", "10"))
    assert "JUN" not in {row["code"] for row in house.report("contracts", "2026-06-22")}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"NONE": 1}, "NONE is no known contract, underlying or bond"),
        ({"SEP": 0}, "must be above zero"),
        ({"SEP": ","}, "SEP has no price"),
        ({"SEP": "19000,20"}, "SEP is not an option"),
        ({"CALL": ","}, "CALL has neither price nor volatility"),
        ({"sep": 1}, "gives other values for the same entry"),
    ],
)
def test_a_price_that_cannot_be_right_is_refused(house, change, reason):
    assert reason in house.refusal(prices=prices(MON, **change))
    assert house.report("prices", MON) == []


def test_a_price_can_be_corrected_until_its_day_closes(house):
    house.open_day(MON, "SEP,G-OWN,I-OWN,1,19000", SEP=1901)
    tally = house.load(prices=prices(MON, SEP=19010))["prices"]
    assert (tally.added, tally.changed, tally.skipped) == (0, 1, 10)
    house.close(MON)
    assert house.flows(MON)["G-OWN variation_margin"] == 100
    assert "is a closed day" in house.refusal(prices=prices(MON, SEP=19020))
    assert house.load(prices=prices(MON, SEP=19010))["prices"].skipped == 11
