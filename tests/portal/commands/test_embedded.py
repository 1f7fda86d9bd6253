import os
import pwd

import psycopg
import pytest
from django.db import OperationalError

from portal.embedded import server as embedded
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


def test_root_without_user_namespaces_hands_the_database_to_a_system_user(tmp_path, monkeypatch):
    monkeypatch.setattr(embedded, "SYSTEM_USER", "nobody")
    monkeypatch.setattr(embedded, "has_user_namespaces", lambda: False)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    owners = []
    monkeypatch.setattr(os, "chown", lambda path, user, group: owners.append(user))
    server = Server(tmp_path)
    # The folder did not really change hands, which the server then notices.
    with pytest.raises(OperationalError, match="must belong to the database's user"):
        server.hold()
    server.release()
    assert owners == [pwd.getpwnam("nobody").pw_uid]


@pytest.mark.parametrize(
    ("url", "cause"),
    [("sqlite:///house.db", b"PostgreSQL only"), ("postgresql:///none?host={empty}", b"database is not available")],
)
def test_a_database_url_that_cannot_work_is_named(tmp_path, url, cause):
    done = Lonja(tmp_path / "home", DATABASE_URL=url.format(empty=tmp_path)).run("verify")
    assert done.returncode == 1
    assert cause in done.stderr
    assert b"Traceback" not in done.stderr
