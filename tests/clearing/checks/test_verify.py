import pytest

from clearing.checks.queries import verify
from clearing.core import sql
from tests.books import MON, SECURITIES, TUE, WED, deposit

OWN, CLIENT = (f"(SELECT id FROM members_account WHERE code = '{code}')" for code in ("G-OWN", "G-ISA"))


@pytest.fixture(autouse=True)
def three_days(house):
    house.load(collateral=deposit(MON, "G", "G-ISA", 500), fees=f"date,family,per_contract\n{MON},index_future,0.45")
    house.load(securities=SECURITIES, collateral=deposit(MON, "G", "G-OSA", 10, asset="ABC"))
    house.day(MON, "SEP,G-DAY,I-OWN,2,18990", "PUT,G-OSA,N-OWN,3,1.5", "TINY,G-ISA,I-OWN,1,19.995")
    house.pay(MON, "G")
    house.day(TUE, "PUT,N-OWN,G-OSA,1,1.7", "FCOIN,G-COIN,I-COIN,1,59000", SEP=19020)
    house.day(WED, "SEP,I-OWN,G-OWN,2,19000")


def broken():
    return {finding.guarantee for finding in verify() if finding.faults}


def test_a_sound_house_passes():
    assert broken() == set()


@pytest.mark.parametrize(
    ("damage", "guarantee"),
    [
        ("UPDATE ledger_posting SET amount = amount + 1 WHERE book = 'bank'", "Every ledger entry balances"),
        (f"UPDATE ledger_posting SET account_id = {OWN} WHERE account_id = {CLIENT}", "Every deposit is where it"),
        ("DELETE FROM settlement_confirmation", "The ledger owes what is unpaid"),
        (f"DELETE FROM core_clearingday WHERE date = '{TUE}'", "No business day is skipped"),
        ("ALTER TABLE trades_trade DISABLE TRIGGER USER", "The database's guards are on"),
        (f"DELETE FROM trades_position WHERE account_id = {CLIENT}", "Longs equal shorts"),
        ("UPDATE ledger_posting SET book = 'called' WHERE book = 'margin'", "Each account and fund holds"),
        ("UPDATE collateral_pledge SET quantity = 11", "Each account and fund holds"),
        ("UPDATE collateral_pledgevalue SET value = value + 0.01", "Securities are valued as they were held"),
        ("DELETE FROM core_outgoing", "Every payment is sent once"),
        ("UPDATE settlement_confirmation SET amount = 2 * amount", "Every payment is sent once"),
        ("UPDATE trades_trade SET quantity = quantity + 1", "Positions follow from trades"),
        ("UPDATE contracts_price SET price = price + 1", "Cash flows follow from trades and prices"),
        ("UPDATE settlement_fee SET per_contract = 1", "Cash flows follow from trades and prices"),
        ("UPDATE risk_accountmargin SET initial_margin = initial_margin + 0.01", "Margin follows from positions"),
        ("UPDATE risk_accountmargin SET collateral = 0", "Calls follow from margin and collateral"),
        ("UPDATE settlement_payment SET amount = amount + 0.01", "Payments are the sum of their parts"),
        ("UPDATE ledger_posting SET book = 'rounding' WHERE book = 'fees'", "The house keeps only fees and rounding"),
        ("UPDATE reports_statementtotal SET net = net + 1, fee = fee + 1", "Statements are as issued"),
        ("UPDATE reports_statement SET member_name = 'Other'", "Statements are as issued"),
        (f"DELETE FROM reports_statement WHERE date = '{WED}'", "Statements are as issued"),
    ],
)
def test_each_kind_of_damage_is_found(damage, guarantee):
    sql.execute(f"SET LOCAL session_replication_role = replica; {damage}; RESET session_replication_role")
    assert any(name.startswith(guarantee) for name in broken())
