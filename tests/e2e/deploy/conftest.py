from pathlib import Path

import pytest

pytest.register_assert_rewrite("deployed", "hosts")
from hosts import Network  # noqa: E402
from support import BINARY, ROOT, run  # noqa: E402


@pytest.fixture(scope="session")
def release_build():
    if "libasan" in run("ldd", BINARY).stdout:
        pytest.skip("a sanitizer build is not for installing")
    if not (BINARY.parent / "CMakeCache.txt").exists():
        pytest.skip(f"{BINARY} is not in a build folder, so it cannot be installed")
    return BINARY.parent


@pytest.fixture(scope="session")
def package(release_build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("the package")
    return Path(run("env", f"ATOLL_BINARY={BINARY}", ROOT / "deploy" / "package", folder,
                    timeout=600).stdout.strip())


@pytest.fixture
def network(tmp_path_factory, cleanup):
    return Network(tmp_path_factory.mktemp("hosts"), cleanup)
