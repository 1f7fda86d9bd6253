import pytest

from tests.equities import EquityHouse


@pytest.fixture
def house(db):
    house = EquityHouse.standing()
    yield house
    assert house.faults() == []
