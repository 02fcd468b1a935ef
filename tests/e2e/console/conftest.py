import pytest
from harness.cluster import Cluster
from support import BINARY, NODE_OPTIONS, supervised

pytest.register_assert_rewrite("browser")
from browser import Console, start_chromium  # noqa: E402


@pytest.fixture(scope="module")
def chromium():
    with start_chromium() as driver:
        yield driver


@pytest.fixture(scope="module")
def scratch_cluster(tmp_path_factory):
    """In place of the one that other tests share, whose prefixes and activity would show."""
    cluster = Cluster(BINARY, tmp_path_factory.mktemp("console"), 2, NODE_OPTIONS)
    with supervised(cluster.nodes):
        cluster.start()
        yield cluster


@pytest.fixture
def console(chromium, tmp_path_factory):
    made = Console(chromium, tmp_path_factory.mktemp("downloads"))
    yield made
    made.close()


@pytest.fixture
def editor(console, sample_cluster):
    """The Query page on the sample graph, once it knows the store's vocabulary."""
    console.open(sample_cluster.master, "query")
    console.see(".result button", "Each Atoll")
    return console
