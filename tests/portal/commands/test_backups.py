import json
import zipfile

import pytest

from tests.books import MON, PDF, STANDING, TUE, prices, trades
from tests.brokers import separate_database
from tests.processes import Lonja, connect

ATTACH = f"from clearing.core.attachments import attach; attach(name='contract.pdf', content={PDF!r})"


def everything(home):
    """Each table's rows, but for the audit trail, which records the restore."""
    with connect(home) as database:
        tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        query = "SELECT array_agg(t::text ORDER BY t::text) FROM {} t"
        return {name: database.execute(query.format(name)).fetchone() for (name,) in tables if "audit" not in name}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with Lonja(tmp_path_factory.mktemp("original") / "home") as lonja, lonja.database():
        lonja.load(**STANDING, prices=prices(MON), trades=trades(MON, "SEP,G-OWN,I-OWN,1,18990"))
        lonja("close_day", MON)
        lonja("shell", "-c", ATTACH)
        lonja("create_user", "a@example.com", "--house")
        lonja.backup = lonja.home.parent / "backup.zip"
        lonja("backup", lonja.backup)
        yield lonja


def test_a_restore_brings_back_every_row_and_document_and_the_house_goes_on(original, lonja):
    assert original.backup.stat().st_mode & 0o077 == 0
    with lonja.database():
        assert "ok      Statements are as issued" in lonja("restore", original.backup)
        assert everything(lonja.home) == everything(original.home)
        assert PDF.hex() in everything(lonja.home)["core_attachment"][0][0]
        lonja.load(prices=prices(TUE, SEP=19010))
        lonja("close_day", TUE)
        assert {row["amount"] for row in lonja.report("cash-flows", TUE)} == {"100.00", "-100.00"}
    assert [MON.replace("-", "")[2:] in path.name for path in lonja.home.glob("outgoing/bank/*")] == [False] * 2


def test_a_backup_moves_a_house_to_a_server_of_its_own(original, tmp_path):
    with separate_database(tmp_path / "database") as url, Lonja(tmp_path / "home", DATABASE_URL=url) as lonja:
        lonja("restore", original.backup)
        assert lonja.report("payments", MON) == original.report("payments", MON)


def test_nothing_is_replaced_and_a_bad_backup_leaves_the_house_empty(original, lonja, tmp_path):
    whole, later = original.backup.read_bytes(), tmp_path / "later"
    (tmp_path / "cut").write_bytes(whole[:-100])
    (tmp_path / "flipped").write_bytes(whole[:9000] + bytes([whole[9000] ^ 1]) + whole[9001:])
    with zipfile.ZipFile(later, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": "lonja-backup-1", "migrations": ["core.9999_x"]}))
        archive.writestr("database.sql", "")
    with lonja.database():
        for house, arguments, cause in [
            (original, ("backup", original.backup), "replaces nothing"),
            (original, ("restore", original.backup), "replaces nothing"),
            (lonja, ("backup", tmp_path / "new"), "This house is empty"),
            (lonja, ("restore", tmp_path / "cut"), "is damaged"),
            (lonja, ("restore", tmp_path / "flipped"), "is damaged"),
            (lonja, ("restore", later), "of a later Lonja"),
        ]:
            done = house.run(*arguments)
            assert (done.returncode, cause in done.stderr.decode()) == (1, True), done.stderr
        assert everything(lonja.home) == {}
