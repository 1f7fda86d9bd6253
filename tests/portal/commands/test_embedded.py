import psycopg
import pytest

from portal.embedded.server import Server
from tests.processes import Lonja


def running(home):
    return (home / "postgres" / "data" / "postmaster.pid").exists()


def test_the_embedded_database_is_private_and_stops_with_its_last_user(tmp_path):
    # Too long a path for a socket, with a space and a quote in it, under a folder that is closed to others.
    parent = tmp_path / ("the house's " + "x" * 90)
    parent.mkdir(mode=0o700)
    with Lonja(parent / "home") as lonja:
        first, second = lonja.start("verify"), lonja.start("verify")
        assert (first.wait(120), second.wait(120)) == (0, 0), first.log.read_text() + second.log.read_text()
        assert not running(lonja.home)

        server = Server(lonja.home)
        server.hold()
        lonja("verify")
        assert running(lonja.home)
        private = [parent, server.folder, server.socket_folder, *lonja.home.glob("*-*")]
        assert [path for path in private if path.stat().st_mode & 0o077] == []
        with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
            psycopg.connect(host=str(server.socket_folder), dbname="postgres", user="lonja", password="wrong")
        server.release()
        assert not running(lonja.home)


@pytest.mark.parametrize(
    ("url", "cause"),
    [("sqlite:///house.db", b"PostgreSQL only"), ("postgresql:///none?host={empty}", b"database is not available")],
)
def test_a_database_url_that_cannot_work_is_named(tmp_path, url, cause):
    done = Lonja(tmp_path / "home", DATABASE_URL=url.format(empty=tmp_path)).run("verify")
    assert done.returncode == 1
    assert cause in done.stderr
    assert b"Traceback" not in done.stderr
