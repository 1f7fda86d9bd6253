import pytest

from tests.defaults import furnish
from tests.snapshots import built_once


@pytest.fixture
@built_once
def furnished(sound_house):
    return furnish(sound_house)
