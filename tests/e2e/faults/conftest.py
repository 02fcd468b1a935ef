import pytest
from store import FIRST, Store, turtle

pytest.register_assert_rewrite("orders", "traffic", "writers")


@pytest.fixture
def store(cluster, client):
    """A running cluster that holds FIRST."""
    client.load_text(turtle(FIRST))
    return Store(cluster.master)
