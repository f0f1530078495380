import pytest

from support.years import Plant


@pytest.fixture
def plant(local, site):
    return Plant(local, site)
