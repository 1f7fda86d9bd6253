"""A book built on MEFF's bulletins, against the results of a separate implementation of the rules."""

from decimal import Decimal

from tests.books import read_csv

DAYS = ["2026-06-15", "2026-06-16", "2026-06-17", "2026-06-18"]


def by_key(rows, value, *key):
    chosen = [row for row in rows if row["date"] in DAYS and Decimal(row[value])]
    figures = {tuple(row[name] for name in key): Decimal(row[value]) for row in chosen}
    assert len(figures) == len(chosen)
    return figures


def test_four_days_agree_with_the_expected_cash_flows_and_margins(lonja, shared_data):
    book, flows, margins = shared_data / "june-2026", [], []
    lonja("load", book)
    for day in DAYS:
        lonja("load", book / day)
        lonja("close_day", day)
        flows += lonja.report("cash-flows", day)
        margins += lonja.report("margin", day)

    expected = read_csv((book / "expected" / "cash-flows.csv").read_text())
    key = ("date", "account", "kind")
    assert by_key(flows, "amount", *key) == by_key(expected, "amount", *key)

    expected = by_key(read_csv((book / "expected" / "margin.csv").read_text()), "initial_margin", "date", "account")
    found = by_key(margins, "initial_margin", "date", "account")
    assert len(expected) > 1000
    assert found.keys() == expected.keys()
    assert [key for key, due in expected.items() if abs(found[key] - due) > Decimal("0.02") + due / 10**6] == []
    assert "BROKEN" not in lonja("verify")
