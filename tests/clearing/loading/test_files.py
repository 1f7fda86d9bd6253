import pytest

from clearing.loading.kinds import KINDS
from clearing.loading.operations import File, kind_of, load_files, read_paths
from clearing.refusals import Refusal
from tests.processes import ROOT


@pytest.mark.parametrize(
    ("name", "kind"),
    [("members.csv", "members"), ("a/prices/Trades 15 June.XLSX", "trades"), ("06_rates.tsv", "rates")],
)
def test_a_files_name_gives_its_kind(name, kind):
    assert kind_of(name).name == kind


@pytest.mark.parametrize("name", ["monday.csv", "trades-and-prices.csv"])
def test_a_name_that_gives_no_one_kind_is_refused(name):
    with pytest.raises(Refusal, match="does not tell its kind"):
        kind_of(name)


def test_a_folder_gives_its_tables_and_not_its_clutter_or_subfolders(tmp_path):
    (tmp_path / "later").mkdir()
    for name in ("trades.csv", "prices.txt", "notes.txt", "~$trades.xlsx", ".trades.csv", "later/trades.csv"):
        (tmp_path / name).touch()
    assert [file.name for file in read_paths([tmp_path])] == [str(tmp_path / n) for n in ("prices.txt", "trades.csv")]


def test_an_empty_template_of_every_kind_loads_as_nothing(house):
    files = [File(name, ",".join(column.name for column in kind.columns).encode()) for name, kind in KINDS.items()]
    assert {sum(vars(loaded.tally).values()) for loaded in load_files(files, actor="test")} == {0}


def test_the_manual_names_every_column_of_every_kind():
    rows = {
        line.split("`")[1]: line for line in (ROOT / "docs" / "files.md").read_text().splitlines() if line[:3] == "| `"
    }
    assert [(name, c.name) for name, kind in KINDS.items() for c in kind.columns if c.name not in rows[name]] == []
