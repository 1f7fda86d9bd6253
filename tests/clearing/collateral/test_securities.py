import pytest

from tests.books import LEI, MON, SECURITIES, TUE, WED, deposit, refused

HEADER = "code,isin,name,kind,maturity"


@pytest.fixture(autouse=True)
def listed(house):
    house.load(securities=SECURITIES)


def collateral(house, day):
    return house.figures("margin", day, "account", "collateral")


def test_bonds_and_shares_cover_margin_at_each_days_price_less_the_haircut(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 5000, asset="xs0sample015"))
    house.load(collateral=deposit(MON, "G", "G-ISA", 100, asset="ABC"))
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000", BOND=98)
    house.load(underlyings="code,currency,interval,interval_type\nABC,EUR,8,points")
    house.day(TUE, BOND=99, ABC=25)
    # 5,000 × 98% × 97%; 100 × 20 × 75%. Then the interval is 8 of 25, or 32%.
    assert [(collateral(house, day)["G-OWN"], collateral(house, day)["G-ISA"]) for day in (MON, TUE)] == [
        (4753, 1500),
        (4801.5, 1700),
    ]
    assert house.figures("margin", MON, "account", "call")["G-OWN"] == 9000 - 4753
    assert house.figures("pledges", MON, "security", "haircut", "G") == {"BOND": 3, "ABC": 25}
    assert house.faults() == []


def test_a_close_needs_the_price_of_what_is_posted(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 5000, asset="BOND"))
    house.day(MON, BOND=98)
    house.open_day(TUE)
    assert "BOND has no price, and is posted as collateral" in refused(house.close, TUE)


def test_paper_counts_for_nothing_once_it_matures_is_struck_off_or_joins_the_holders_group(house):
    for account, asset in (("G-OWN", "OWN"), ("G-ISA", "BOND"), ("N-OWN", "ABC")):
        house.load(collateral=deposit(MON, "G", account, 1000, asset=asset))
    house.day(MON, BOND=100, OWN=100)
    house.load(
        members=f"code,name,lei,equity,group\nN,Sample,{LEI},1,big",
        securities=f"{HEADER},eligible,issuer_group\nBOND,XS0SAMPLE015,B,bond,2029-06-15,no,\nABC,XS0SAMPLE031,A,share,,,Big",
    )
    house.day(TUE, OWN=100)
    house.day(WED)
    assert [collateral(house, day) for day in (MON, WED)] == [
        {"G-OWN": 992.5, "G-ISA": 970, "N-OWN": 15000},
        {"G-OWN": 0, "G-ISA": 0, "N-OWN": 0},
    ]
    remarks = {row["remark"] for row in house.report("pledges", WED)}
    assert remarks == {"matured on 2026-06-17", "is not eligible", "is paper of N's own group"}
    assert house.faults() == []


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("H,margin,OWN,100,H-OWN", "OWN is paper of H's own group"),
        ("H,default_fund,BOND,100,", "the default fund takes euro cash only"),
        ("H,margin,ABC,1.5,H-OWN", "ABC moves in whole shares"),
        ("H,margin,GOLD,1,H-OWN", "GOLD is not accepted"),
    ],
)
def test_what_the_house_does_not_take_is_refused(house, row, reason):
    assert reason in house.refusal(collateral=f"id,date,member,purpose,asset,quantity,account\nK,{MON},{row}")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("NEW,XS0SAMPLE040,x,bond,2030-01-01", "is not an ISIN"),
        ("NEW,XS0SAMPLE015,x,bond,2030-01-01", "already listed as BOND"),
        ("NEW,XS0SAMPLE049,x,bond,", "a bond has one"),
        ("NEW,XS0SAMPLE049,x,share,", "underlying NEW is not known"),
        ("SEP,XS0SAMPLE049,x,bond,2030-01-01", "a price could mean either"),
        ("EUR,XS0SAMPLE049,x,bond,2030-01-01", "EUR means cash"),
        ("BOND,XS0SAMPLE015,x,bond,2030-01-01", "already stored with maturity 2029-06-15"),
    ],
)
def test_a_security_that_cannot_be_right_is_not_listed(house, row, reason):
    assert reason in house.refusal(securities=f"{HEADER}\n{row}")


def test_a_bonds_code_stays_its_own_and_a_shorter_file_keeps_its_limit(house):
    assert "is a bond's code" in house.refusal(underlyings="code,currency,interval,interval_type\nbond,EUR,1,points")
    assert house.load(securities=f"{HEADER}\nBOND,XS0SAMPLE015,Sample bond,bond,2029-06-15")["securities"].skipped == 1
