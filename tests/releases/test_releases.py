"""What each release stored still opens, and what it named is still there."""

import json
import zipfile

import pytest

from tests.books import read_csv
from tests.releases.names import names
from tests.releases.record import FOLDER

each_release = pytest.mark.parametrize("kept", sorted(FOLDER.glob("*.zip")), ids=lambda path: path.stem)


@each_release
def test_no_route_flag_or_column_has_gone(kept):
    assert set(kept.with_suffix(".txt").read_text().splitlines()) - names() == set()


@each_release
def test_its_house_opens_with_the_same_figures_and_closes_its_next_day(kept, lonja, tmp_path):
    with zipfile.ZipFile(kept) as archive:
        archive.extractall(tmp_path, [name for name in archive.namelist() if name != "database.sql"])
    ((day, reports),) = json.loads((tmp_path / "reports.json").read_text()).items()
    with lonja.database():
        assert "ok      Statements are as issued" in lonja("restore", kept)
        for name, rows in reports.items():
            assert [{column: row[column] for column in rows[0]} for row in lonja.report(name, day)] == rows, name
        lonja("load", tmp_path / "next-day")
        lonja("close_day", read_csv((tmp_path / "next-day" / "prices.csv").read_bytes())[0]["date"])
        assert "BROKEN" not in lonja("verify")
    assert b"agree to the cent" in lonja.run("check_margin", tmp_path / "margin.json").stderr
