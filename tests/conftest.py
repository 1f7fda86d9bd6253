import gc
from pathlib import Path

import pytest
from django.db import connection

from tests.books import House
from tests.processes import Lonja
from tests.snapshots import once

gc.set_threshold(50_000)  # As the commands do.


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--long", action="store_true", help="run the tests of faults in full")
    parser.addoption("--seed", type=int, help="replay one simulation")


@pytest.fixture
def is_long(request):
    return request.config.getoption("--long")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skips are not allowed here. {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent; its market data may not be redistributed")
    return folder


@pytest.fixture
def house(db):
    once("standing", House.standing)
    return House()


@pytest.fixture
def sound_house(house):
    """The same, and every guarantee must still hold when the test ends."""
    yield house
    assert house.faults() == []


@pytest.fixture
def committed_house(transactional_db):
    """For tests with several connections, which see only what is committed."""
    yield House.standing()
    connection.cursor().execute("SET session_replication_role = replica")  # Lets the clean-up past the guards.


@pytest.fixture
def lonja(tmp_path):
    with Lonja(tmp_path / "home") as commands:
        yield commands
