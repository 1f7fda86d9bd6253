"""G is long 1,000 at 18,000, against H's 700 and I's 300."""

from decimal import Decimal

import pytest

from clearing.core.queries import business_date
from clearing.default_fund.requirements import requirements
from clearing.defaults import auctions, balances, closing_out, waterfall
from clearing.defaults.models import Auction
from tests.books import SECURITIES, THU, WED, account, contract, deposit, firm, refused
from tests.defaults import M, at, borne, declare, fall
from tests.snapshots import built_once


@pytest.fixture
@built_once
def house(furnished):
    furnished.load(collateral=deposit("2026-06-12", "G", "G-OWN", 7500))  # So that the calls need no more.
    return fall(furnished, 18_000, "CALL,H-OWN,G-OWN,10,750")


def hold(case, **terms):
    auctions.open_auction(case=case, accounts=[account("G-OWN")], minutes=60, **terms, **at(WED))
    return Auction.objects.latest("pk")


def bid(auction, member, amount, time="10:00", **more):
    terms = {"member": firm(member), "account": account(f"{member}-OWN"), "amount": Decimal(amount)}
    auctions.place_bid(lot=auction.lots.get(), **terms, **more, **at(WED, time))


def test_the_lowest_sealed_bid_wins_and_those_who_did_not_bid_pay_first(house):
    case = declare()
    auction = hold(case)
    bid(auction, "H", 2_600_000)
    bid(auction, "J", 2_700_000)
    bid(auction, "J", 2_500_000)
    assert "wrong_stage" in refused(auctions.award, auction=auction, **at(WED, "10:30"))
    assert "bidding_closed" in refused(bid, auction, "I", 1, "10:31")
    auctions.award(auction=auction, **at(WED, "10:31"))
    house.day(WED, SEP=18_100)

    assert {key: held for key, held in house.positions(WED).items() if key[0] in "GJ"} == {
        "J-OWN SEP": (1000, 0),
        "J-OWN CALL": (0, 10),
    }
    # J is paid its bid and the calls' value, and has the day's rise.
    assert house.flows(WED) | {"J-OWN close_out": 2_507_500, "J-OWN variation_margin": M} == house.flows(WED)
    waterfall.allocate_losses(case=case, **at(THU))
    # 10m unpaid and 2,507,500, less G's 10,007,500 and the house's 1m.
    assert borne(layer="fund") == {"fund I": 1_500_000}


def test_several_winners_each_get_their_part_at_their_own_price(house):
    auction = hold(declare(), several_winners=True)
    for member, amount, percent in (("H", 1000, 30), ("I", -500, 50), ("J", 2000, 100)):
        bid(auction, member, amount, percent=percent)
    auctions.award(auction=auction, **at(WED, "10:01"))  # Everyone has bid.
    house.day(WED, SEP=18_000)
    assert {key[0]: held for key, held in house.positions(WED).items() if "SEP" in key} == {
        "H": (0, 400),
        "I": (200, 0),
        "J": (200, 0),
    }
    assert [house.flows(WED)[f"{code}-OWN close_out"] for code in "HIJ"] == [2250 + 300, 3750 - 250, 1500 + 400]


def test_quotes_are_asked_of_two_or_more_and_change_nobodys_turn(house):
    case = declare()
    assert "wrong_number" in refused(hold, case, quoting=[firm("H")])
    auction = hold(case, quoting=[firm("H"), firm("I")])
    assert "bidding_closed" in refused(bid, auction, "J", 1)
    bid(auction, "H", 2 * M)
    auctions.award(auction=auction, **at(WED, "11:00"))
    house.day(WED, SEP=18_000)
    waterfall.allocate_losses(case=case, **at(THU))
    assert borne(layer="fund") == {"fund H": 600_000, "fund I": 300_000, "fund J": 100_000}


def test_a_hedge_joins_the_portfolio_and_a_tear_up_ends_it_pro_rata(house):
    case, own = declare(), {"account": account("G-OWN"), **at(WED)}
    sale = {"contract": contract("SEP"), "side": "sell", "price": Decimal(18_000), "counterparty": account("J-OWN")}
    closing_out.trade_out(case=case, way="hedge", quantity=499, **sale, **own)
    closing_out.tear_up(case=case, contract=contract("SEP"), price=Decimal(17_990), **own)
    house.day(WED, SEP=18_000)
    # 501 over 700 and 300 is 350.7 and 150.3. I traded last.
    assert {key[0]: held for key, held in house.positions(WED).items() if "SEP" in key} == {
        "H": (0, 350),
        "I": (0, 149),
        "J": (499, 0),
    }
    assert [house.flows(WED)[f"{code}-OWN close_out"] for code in "HIG"] == [35_000, 15_100, -50_100]


def test_missing_a_simulation_doubles_a_contribution_until_the_next(house):
    def simulate(bidders):
        auctions.open_simulation(segment="derivatives", minutes=60, **at(WED))
        auction = Auction.objects.latest("pk")
        for member in bidders:
            bid(auction, member, 1)
        auctions.award(auction=auction, **at(WED, "11:00"))
        return requirements(business_date())[firm("I").pk, "derivatives"].required

    assert [simulate("GHJ"), simulate("GHJ"), simulate("GHIJ")] == [M, M, 500_000]
    assert "too_many" in refused(simulate, "")


def test_nobody_else_pays_until_the_defaulters_securities_are_sold(house):
    house.load(securities=SECURITIES, collateral=deposit(WED, "G", "G-OWN", 1000, asset="BOND"))
    case, own = declare(), {"account": account("G-OWN"), **at(WED)}
    closing_out.tear_up(case=case, contract=contract("SEP"), price=Decimal(17_999), **own)
    closing_out.tear_up(case=case, **own)
    house.day(WED, SEP=18_000, BOND=100)
    assert "Sell its BOND first" in refused(waterfall.allocate_losses, case=case, **at(THU))
    sale = {"place": account("G-OWN"), "asset": "BOND", "proceeds": Decimal(990), **at(THU)}
    assert "not_held" in refused(balances.sell_collateral, case=case, quantity=Decimal(1001), **sale)
    balances.sell_collateral(case=case, quantity=Decimal(1000), **sale)
    waterfall.allocate_losses(case=case, **at(THU))
    assert borne(layer="house_first") == {"house_first": 10_000 - 990}
