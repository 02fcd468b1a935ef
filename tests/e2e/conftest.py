import os
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness.cluster import Cluster, Node

pytest.register_assert_rewrite("steady", "support", "web")
from support import BINARY, NODE_OPTIONS, SAMPLE, Client, supervised  # noqa: E402
from web import W3C_HOST, Endpoint  # noqa: E402

CLIENT_VARIABLES = ("ATOLL_SERVER", "ATOLL_TOKEN", "ATOLL_TLS_CA")


def pytest_configure():
    # A shell starts a background job with Ctrl-C ignored, which its children would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    leaks = Path(__file__).with_name("library-leaks")
    os.environ.setdefault("LSAN_OPTIONS", f"suppressions='{leaks}':print_suppressions=0")
    if not BINARY.is_file():
        raise pytest.UsageError(f"{BINARY} is missing; tests/run builds it")
    # Neither the user's own server nor a proxy may receive what the tests send.
    for name in list(os.environ):
        if name in CLIENT_VARIABLES or name.lower().endswith("_proxy"):
            del os.environ[name]


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def new_cluster(tmp_path_factory, cleanup):
    """Makes a cluster that is not started yet."""
    def make(slave_count=2, replicas=None):
        cluster = Cluster(BINARY, tmp_path_factory.mktemp("cluster"), slave_count, NODE_OPTIONS)
        if replicas:
            cluster.master.options += ["--replicas", str(replicas)]
        cleanup.enter_context(supervised(cluster.nodes))
        return cluster

    return make


@pytest.fixture
def start_serve(cleanup):
    """Starts `atoll serve` on a folder."""
    def start(folder, *options):
        node = Node(BINARY, "serve", folder, options)
        cleanup.enter_context(supervised([node]))
        node.start()
        return node

    return start


@pytest.fixture
def cluster(new_cluster):
    """A running, empty cluster of a master and two slaves."""
    made = new_cluster()
    made.start()
    return made


@pytest.fixture
def client(cluster):
    return Client.of(cluster.master)


@pytest.fixture(scope="session")
def sample_cluster(tmp_path_factory):
    """A cluster that holds the sample graph, for tests that change nothing."""
    cluster = Cluster(BINARY, tmp_path_factory.mktemp("sample"), 3, NODE_OPTIONS)
    with supervised(cluster.nodes):
        cluster.start()
        cluster.load(SAMPLE, "hash")
        yield cluster


@pytest.fixture
def sample_client(sample_cluster):
    return Client.of(sample_cluster.master)


@pytest.fixture(scope="session")
def scratch_cluster(tmp_path_factory):
    """A cluster of three slaves, which tests share through `endpoint`."""
    cluster = Cluster(BINARY, tmp_path_factory.mktemp("scratch"), 3, NODE_OPTIONS)
    cluster.master.options += ["--allow-host", W3C_HOST]
    with supervised(cluster.nodes):
        cluster.start()
        yield cluster


@pytest.fixture
def endpoint(scratch_cluster):
    """The HTTP port of an empty store."""
    made = Endpoint(scratch_cluster.master)
    made.clear(authorisations="*")
    return made
