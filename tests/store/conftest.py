import pytest

from tests.store.desk import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def published(desk):
    """PLUS, published up to 10 January."""
    desk.supply(10)
    assert desk.update().status == 0
    return desk
