"""A book built on MEFF's bulletins, against the results of a separate implementation of the rules."""

from collections import Counter
from datetime import date
from decimal import Decimal

from clearing.default_fund.sizing import size_fund
from clearing.loading.operations import load_files, read_paths
from clearing.sample.depository import SimulatedDepository
from tests.books import House, read_csv


def by_key(rows, value, *key):
    chosen = [row for row in rows if Decimal(row[value])]
    figures = {tuple(row[name] for name in key): Decimal(row[value]) for row in chosen}
    assert len(figures) == len(chosen)
    return figures


def test_all_ten_days_agree_with_the_expected_figures(db, shared_data):
    house, book = House(), shared_data / "june-2026"
    depository = SimulatedDepository()
    days = sorted(path.name for path in book.glob("2026-*"))
    load_files(read_paths([book]), actor="test")
    for day in days:
        load_files(read_paths([book / day]), actor="test")
        load_files(depository.settle(date.fromisoformat(day)), actor="test")
        house.close(day)

    def both(name, value, *key, on=days):
        found = [row for day in on for row in house.report(name, day) if row.get("segment") != "equity"]
        return (
            by_key(rows, value, *key) for rows in (found, read_csv((book / "expected" / f"{name}.csv").read_text()))
        )

    for compared in (
        both("cash-flows", "amount", "date", "account", "kind"),
        both("deliveries", "shares", "date", "account", "contract"),
        both("deliveries", "price", "date", "account", "contract"),
        both("positions", "long", "date", "account", "contract", on=days[-1:]),
        both("positions", "short", "date", "account", "contract", on=days[-1:]),
    ):
        found, expected = compared
        assert len(expected) > 1000
        assert found == expected
    found, expected = both("margin", "initial_margin", "date", "account")
    equity = {key: found.pop(key) for key in list(found) if "-E-" in key[1]}  # The expected figures leave these out.
    assert {day for day, _ in equity} == {"2026-06-19", "2026-06-22"}
    assert (len(days), found.keys()) == (10, expected.keys())
    assert [key for key, due in expected.items() if abs(found[key] - due) > Decimal("0.02") + due / 10**6] == []
    equity_trades = [row for row in house.report("trades", "2026-06-19") if row["origin"] == "delivery"]
    assert len(equity_trades) == len(house.report("deliveries", "2026-06-19"))
    linked = {row["code"]: row["delivery_account"] for row in read_csv((book / "accounts.csv").read_text())}
    underlyings = {row["code"]: row["underlying"] for row in read_csv((book / "contracts.csv").read_text())}
    due, settled = Counter(), Counter()
    for row in read_csv((book / "expected" / "deliveries.csv").read_text()):
        key, shares = (linked[row["account"]], underlyings[row["contract"]]), int(row["shares"])
        due.update({(*key, "shares"): shares, (*key, "cash"): -shares * Decimal(row["price"])})
    for row in house.report("instructions", "2026-06-23"):
        assert (row["trade_date"], row["settlement_date"], row["status"]) == ("2026-06-19", "2026-06-23", "settled")
        settled.update(
            {(row["account"], underlyings[row["contract"]], name): Decimal(row[name]) for name in ("shares", "cash")}
        )
    assert (settled, set(depository.house_shares.values()), depository.house_cash["EUR"]) == (due, {0}, 0)
    size_fund(segment="derivatives", day=date.fromisoformat(days[-1]), actor="test")
    for name, value, key, on in (
        ("stress", "risk", ("date", "scenario", "member"), days),
        *(("default-fund", value, ("member",), days[-1:]) for value in ("size", "exposure", "minimum", "contribution")),
    ):
        found, expected = both(name, value, *key, on=on)
        assert found.keys() == expected.keys()
        assert [key for key, due in expected.items() if abs(found[key] - due) > 1 + abs(due) / 10**6] == []
    assert house.faults() == []
