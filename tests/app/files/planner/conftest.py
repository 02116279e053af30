import pytest

from planner_books import Reader


@pytest.fixture
def read(tmp_path, caplog):
    return Reader(tmp_path, caplog)
