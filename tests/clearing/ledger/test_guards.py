"""PostgreSQL itself refuses these, so each is tried in plain SQL."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, IntegrityError

from clearing.core import sql
from clearing.ledger.operations import Draft, Line, post
from tests.books import MON, TUE, deposit

ENTRY = "INSERT INTO ledger_entry (id, reference, date) VALUES (0, 'by hand', '2026-06-16');"


def postings(*amounts, entry="0", day=TUE):
    rows = ", ".join(f"({entry}, '{day}', 'bank', '{text[-3:]}', {text[:-3]})" for text in amounts)
    return f"INSERT INTO ledger_posting (entry_id, date, book, currency, amount) VALUES {rows};"


@pytest.fixture(autouse=True)
def closed_day(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 100))
    house.day(MON, "SEP,G-OWN,I-OWN,1,18990")


def test_a_balanced_entry_is_taken():
    sql.execute(ENTRY + postings("5 EUR", "-5 EUR") + "SET CONSTRAINTS ALL IMMEDIATE")
    assert sql.fetch("SELECT count(*) FROM ledger_posting WHERE entry_id = 0") == [(2,)]


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        (ENTRY + postings("5 EUR", "-4.99 EUR"), "must balance in each currency"),
        (ENTRY + postings("5 EUR", "-5 USD"), "must balance in each currency"),
        (ENTRY + "SET CONSTRAINTS ALL IMMEDIATE", "needs postings"),
        (ENTRY + postings("5 EUR", "-5 EUR", day=MON), "has the date of its entry"),
        (postings("5 EUR", "-5 EUR", entry="(SELECT min(id) FROM ledger_entry)", day=MON), "all its postings at once"),
        (ENTRY.replace(TUE, MON), "a closed day never changes"),
        ("UPDATE ledger_posting SET amount = -amount", "UPDATE is not allowed"),
        ("UPDATE ledger_entry SET date = date + 1", "UPDATE is not allowed"),
        ("DELETE FROM ledger_posting", "DELETE is not allowed"),
        ("SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE ledger_entry CASCADE", "TRUNCATE is not allowed"),
    ],
)
def test_the_ledger_only_grows_and_only_by_balanced_entries(statement, reason):
    with pytest.raises(IntegrityError, match=reason):
        sql.execute(statement)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE trades_trade SET price = 1",
        "INSERT INTO trades_trade (id, date, quantity, price, buyer_id, seller_id, contract_id)"
        " SELECT 'late', date, 1, 1, buyer_id, seller_id, contract_id FROM trades_trade",
        "INSERT INTO trades_tradelist (date, account_id, purchases, sales, legs) VALUES ('2026-07-01', -1, '', '', 0)",
        "UPDATE contracts_price SET price = 1",
        "UPDATE contracts_terms SET multiplier = 1",
        "DELETE FROM trades_position",
        "UPDATE settlement_cashflow SET amount = 0",
        "UPDATE risk_accountmargin SET call = 0",
        "UPDATE settlement_payment SET amount = 0",
        "UPDATE reports_statement SET digest = ''",
        "DELETE FROM core_clearingday",
        "DELETE FROM core_auditevent",
        "DELETE FROM members_account",
    ],
)
def test_a_closed_day_and_what_it_rests_on_cannot_be_altered(statement):
    with pytest.raises(DatabaseError, match=r"not allowed|never changes|Cannot update or delete|is not in"):
        sql.execute(statement)


def test_a_fraction_of_a_cent_is_not_rounded_away_on_posting():
    lines = [Line("bank", "EUR", Decimal("0.005")), Line("fees", "EUR", Decimal("-0.005"))]
    with pytest.raises(ValueError, match="whole cents"):
        post([Draft("fraction", date(2026, 6, 16), lines)])
