import pytest

from clearing.members.models import Account
from clearing.onboarding.accounts import close_account, open_account, resign
from clearing.rules.membership import AccountType
from tests.books import MON, STANDING, TUE, WED, deposit, firm, fund, refused, trades


def open_one(member="G", account_type="osa", segment="derivatives", registration="net", code="NEW", **more):
    given = {"segment": segment, "account_type": account_type, "registration": registration}
    return open_account(code=code, member=firm(member), **given, **more, actor="test")


def close(code):
    close_account(account=Account.objects.get(code=code), actor="test")


def leave(code, segment="derivatives"):
    return resign(member=firm(code), segment=segment, reason="Closing the desk", actor="test")


def test_every_type_of_account_opens_and_closes(house):
    for kind in AccountType:
        open_one(account_type=kind, segment="equity", code=kind.upper())
    house.day(MON)
    for kind in reversed(AccountType):
        close(kind.upper())
    assert [len(house.report("accounts", day)) for day in (MON, TUE)] == [10 + 9, 10]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"account_type": "isa_agency", "registration": "gross"}, "always net"),
        ({"account_type": "intermediary_ptop"}, "only in the equity segment"),
        ({"account_type": "proprietary", "client": "X"}, "has no client"),
        ({"code": "h-own"}, "h-own is taken"),
        ({"member": "H", "client": "fund"}, "ask the house"),
        ({"delivery_account": "G-OWN"}, "no known equity account"),
    ],
)
def test_the_rules_on_who_may_hold_what_apply(house, options, reason):
    assert reason in refused(open_one, **options)


def test_the_house_can_give_a_client_an_account_with_a_second_member(house):
    open_one("H", "isa_agency", client="fund", by_house=True)
    assert Account.objects.get(code="NEW").client.code == "FUND"


def test_an_account_closes_only_when_nothing_is_left_and_then_takes_nothing(house):
    def reasons():
        return [line.strip()[6:] for line in refused(close, "G-ISA").splitlines()[1:]]

    house.open_day(MON, "SEP,G-ISA,I-OWN,1,19000")
    assert reasons() == ["has trades that no close has seen"]
    house.close(MON)
    assert reasons() == ["has open positions", f"is part of payment {house.payment(MON, 'G')}, not yet settled"]
    house.pay(MON, "G")
    house.day(TUE, "SEP,I-OWN,G-ISA,1,19000")
    assert reasons() == ["still holds collateral"]
    withdrawal = house.move("withdraw", "G-ISA", 9000)
    assert "has a movement of collateral under way" in reasons()
    house.confirm(withdrawal.payment)
    close("G-ISA")

    assert "account G-ISA is closed" in house.refusal(trades=trades(WED, "SEP,G-ISA,I-OWN,1,19000"))
    assert "G-ISA is closed" in house.refusal(collateral=deposit(WED, "G", "G-ISA", 1))
    assert refused(house.pay, MON, "G", reversal=True).startswith("account_closed")
    assert house.load(**STANDING)["accounts"].added == 0
    house.day(WED)
    assert (house.positions(MON)["G-ISA SEP"], house.faults()) == ((1, 0), [])


def test_an_account_that_another_leans_on_stays_open(house):
    open_one(delivery_account="G-EQ")
    assert "G-OWN takes the trades of G-DAY" in refused(close, "G-OWN")
    assert "G-EQ takes the deliveries of NEW" in refused(close, "G-EQ")


def test_a_member_resigns_after_those_it_clears_for_and_then_takes_its_fund_back(house):
    house.load(collateral=fund("G", "default_fund", 10**6))
    house.day(MON)
    assert "it clears for N" in refused(leave, "G")
    assert refused(house.move, "withdraw", "G default_fund derivatives", 1).startswith("shortfall")
    leave("N")
    assert leave("G").notes == {"Accounts that close": 4}
    house.move("withdraw", "G default_fund derivatives", 10**6)
    assert house.load(**STANDING)["memberships"].added == 0
    house.day(TUE)
    assert [[row["segment"] for row in house.report("members", day, "N")] for day in (MON, TUE)] == [
        ["derivatives"],
        [],
    ]
    assert refused(house.document, "statement", TUE, "N").startswith("no_statement")
    assert house.faults() == []


def test_a_member_with_a_position_cannot_resign(house):
    house.day(MON, "SEP,H-OWN,I-OWN,1,19000")
    assert "H-OWN has open positions" in refused(leave, "H")
