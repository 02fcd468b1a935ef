import pytest
from harness.cluster import Node
from keys import Certificate, tokens_option
from support import BINARY, NODE_OPTIONS, supervised

pytest.register_assert_rewrite("calls")


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    return Certificate(tmp_path_factory.mktemp("authority") / "authority")


@pytest.fixture(scope="session")
def secure_server(tmp_path_factory, authority):
    """`atoll serve` with TLS and a token of each role, which logs all that it can."""
    folder = tmp_path_factory.mktemp("secure")
    node = Node(BINARY, "serve", folder / "store", [
        *NODE_OPTIONS, "--log-level", "debug", *tokens_option(folder),
        *Certificate(folder / "server", authority).server_options()])
    with supervised([node]):
        node.start()
        yield node


@pytest.fixture
def serve(start_serve, tmp_path):
    return lambda *options: start_serve(tmp_path / "store", *NODE_OPTIONS, *options)
