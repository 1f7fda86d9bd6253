import pytest

from tests.books import MON, TUE, WED, deposit

HEADER = "id,date,member,purpose,asset,quantity,account,segment\n"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f"{TUE},G,margin,EUR,5,,", "margin collateral needs an account"),
        (f"{TUE},H,margin,EUR,5,G-OWN,", "H neither holds nor clears G-OWN"),
        (f"{TUE},G,margin,EUR,5,G-DAY,", "deposit to G-OWN"),
        (f"{TUE},G,margin,EUR,5,G-OWN,equity", "column segment: must be derivatives"),
        (f"{TUE},G,margin,GOLD,5,G-OWN,", "GOLD is not accepted"),
        (f"{TUE},G,margin,EUR,5.001,G-OWN,", "more than 2 decimals"),
        (f"{TUE},G,default_fund,USD,5,,equity", "euro cash only"),
        (f"{TUE},G,default_fund,EUR,5,,", "must be derivatives or digital_assets or equity"),
        (f"{TUE},G,default_fund,EUR,5,G-OWN,", "only margin collateral belongs to an account"),
        (f"{MON},G,margin,EUR,5,G-OWN,", "is a closed day"),
    ],
)
def test_a_deposit_that_cannot_be_placed_is_refused(house, row, reason):
    house.day(MON)
    assert reason in house.refusal(collateral=f"{HEADER}K,{row}")


def test_a_deposit_counts_once_and_its_id_cannot_be_reused(house):
    for _ in range(2):
        house.load(collateral=deposit(MON, "G", "G-OWN", 500))
    assert "with quantity 500, not 600" in house.refusal(collateral=deposit(MON, "G", "G-OWN", 600))
    assert house.figures("balances", MON, "book member", "balance") == {"bank ": -500, "margin G": 500}


def test_a_deposit_counts_from_its_date(house):
    house.load(collateral=deposit(TUE, "N", "N-OWN", 500))
    for day in (MON, TUE, WED):
        house.day(day)
    assert [house.figures("margin", day, "account", "collateral") for day in (MON, TUE, WED)] == [
        {},
        {"N-OWN": 500},
        {"N-OWN": 500},
    ]


def test_a_fund_contribution_covers_no_margin(house):
    house.load(collateral=f"{HEADER}K,{MON},H,default_fund,EUR,1000000,,")
    house.day(MON, "SEP,H-OWN,I-OWN,1,19000")
    assert house.figures("margin", MON, "account", "call")["H-OWN"] == 9000
