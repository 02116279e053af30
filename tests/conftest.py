import pytest

import shopwright as sw


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as the file shop.txt."""

    def from_content(content, selector="", **options):
        path = tmp_path / "shop.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sw.read(f"{path}{selector}", **options)

    return from_content
