import pytest

from support import Server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """Shared, so a test must not count on which jobs it has."""
    with Server(tmp_path_factory.mktemp("server") / "jobs.sqlite") as running:
        yield running


@pytest.fixture
def store(tmp_path):
    return tmp_path / "jobs.sqlite"
