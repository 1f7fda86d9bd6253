import csv
import re
from datetime import date
from decimal import Decimal

import pytest

from clearing.calibration.models import PastClose
from clearing.calibration.operations import derive_scenarios, load_history, strike_move
from clearing.calibration.series import Series
from clearing.contracts.models import Underlying
from tests.books import MON, TUE, WED, refused
from tests.funds import closes
from tests.processes import ROOT

TODAY = date.fromisoformat(MON)


def load(content, code="ABC"):
    underlying, _ = Underlying.objects.get_or_create(code=code, defaults={"currency": "USD"})
    load_history(
        underlying=underlying,
        name="history.csv",
        content=content if isinstance(content, bytes) else content.encode(),
        actor="test",
    )
    return Series(underlying, until=TODAY)


def flags(flag):
    return [str(day) for day in PastClose.objects.filter(flag=flag).order_by("date").values_list("date", flat=True)]


@pytest.mark.parametrize(
    ("name", "code", "first", "close", "fillers"),
    [
        ("BBVA_semicolon.csv", "A", "2000-01-03", "11.489", 0),
        ("IBEX_investing_es.csv", "A", "2010-02-15", "10293.6", 0),
        ("IBEX_yahoo_2000-2023.csv", "A", "2000-01-03", "11610", 65),
        ("VIS_cr_line_ends.csv", "A", "2004-03-01", "7.916904", 0),
        ("ETH-USD.csv", "A", "2017-11-09", "320.88400269", 0),
        ("IBE.MC.csv", "A", "2000-01-03", "3.35500002", 78),
        ("eurofxref-hist.csv", "EURUSD", "1999-01-04", "1.1789", 0),
    ],
)
def test_files_are_read_as_people_saved_them(db, shared_data, name, code, first, close, fillers):
    load((shared_data / "history" / name).read_bytes(), code)
    oldest = PastClose.objects.earliest("date")
    assert (str(oldest.date), oldest.close, len(flags("filler")), flags("false_jump")) == (
        first,
        Decimal(close),
        fillers,
        [],
    )


def test_false_jumps_are_reported_and_left_out(db, shared_data):
    series = load((shared_data / "history" / "BKT.MC.csv").read_bytes())
    assert (len(flags("false_jump")), flags("false_jump")[0], flags("large_move")) == (17, "2002-01-03", ["2020-05-04"])
    assert (series.extremes(date.min)["DOWN-1D"], series.extremes(date.min)["UP-1D"] < 21) == (Decimal("-31.43"), True)
    strike_move(underlying=Underlying.objects.get(), day=date(2020, 5, 4), reason="A spin-off", actor="test")
    assert load((shared_data / "history" / "BKT.MC.csv").read_bytes()).extremes(date.min)["DOWN-1D"] > -17


def test_the_manuals_figures_are_what_the_histories_give(db, shared_data):
    rows = re.findall(r"^\| .* `(\S+\.csv)` \|(.*)\|$", (ROOT / "docs" / "risk.md").read_text(), re.MULTILINE)
    assert len(rows) > 5
    for name, stated in rows:
        series = load((shared_data / "history" / name).read_bytes(), name)
        days, long, short = series.coverage()
        spans = ((date(2008, 1, 1), date(2008, 12, 31)), (date(2020, 3, 1), date(2020, 4, 30)))
        rises = [f"{rise[1]:.0f}%" if (rise := series.largest_rise(*span)) else "" for span in spans]
        assert [cell.strip() for cell in stated.split("|")] == [f"{days:,}", f"{long}%", f"{short}%", *rises], name


def test_coverage_agrees_with_a_plain_count(db, shared_data):
    path = shared_data / "history" / "BTC-USD.csv"
    prices = [float(row["Close"]) for row in csv.DictReader(path.read_text().splitlines())][:900]
    sizes, covered = [abs(now / then - 1) for then, now in zip(prices, prices[2:], strict=False)], []
    for day in range(251, len(prices) - 2):
        known = sizes[: day - 1]
        year, everything = (sorted(moves)[-1 - len(moves) // 100] for moves in (known[-365:], known))
        covered.append(1 - min(prices[day + 1 : day + 3]) / prices[day] <= max(1.25 * year, everything))
    days, long, _ = load("\n".join(path.read_text().splitlines()[:901])).coverage()
    assert (days, float(long)) == (len(covered), round(100 * sum(covered) / len(covered), 2))


def test_a_calm_year_does_not_lower_the_interval_below_its_floor(house):
    assert load(closes(*[100] * 200)).proposal() is None
    proposal = load(closes(*[100, 100, 110, 110] * 100, *[100, 100, 101, 101] * 100)).proposal()
    assert (proposal.recent, proposal.floor, proposal.interval) == (1, 10, 10)
    assert load(closes(*[100, 100, 102, 102] * 100)).proposal().interval == Decimal("2.5")


def test_scenarios_follow_from_history_and_the_houses_own_closes(house):
    load(closes(20, 22, 24.2, 2.42, 24, 21.6, 20))
    house.day(MON, ABC=19)
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{TUE},1,2")
    house.day(TUE, ABC="8.36")
    terms = {"day": date.fromisoformat(WED), "vol_move": Decimal(50), "actor": "test"}
    derive_scenarios(past_day=None, name="", **terms)
    derive_scenarios(past_day=TODAY, name="MONDAY", **terms)
    moves = {"UP-1D": 10, "UP-2D": 21, "DOWN-1D": -12, "DOWN-2D": Decimal("-16.67"), "MONDAY": -5}
    assert house.figures("scenarios", WED, "scenario", "price_move") == moves
    assert "no_history" in refused(derive_scenarios, past_day=date(1999, 1, 4), name="", **terms)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("Day,Close\n2026-01-02,1", "no date column"),
        ("Date,Close\n2026-01-02,1\n2026-01-02,2", "gives other values"),
        ("Date,Close\n2026-01-02,1\n2026-01-05,one", "is not a number"),
        ("Date,Close\n2026-01-02,1,5\n2026-01-05,2,5", "under no heading"),
        ("Date;Close\n2026-01-02;11,489\n2026-01-05;11,189", "state the decimal mark"),
        ("Date,Close\n2026-01-02,1", "fewer than two"),
    ],
)
def test_a_bad_file_is_refused_and_the_old_history_stays(house, content, reason):
    load(closes(1, 2, 3))
    assert (reason in refused(load, content), PastClose.objects.count()) == (True, 3)
