"""Telling the user that kernels are being compiled, which would otherwise look like a hang."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_NOTICE = (
    "Compiling the search kernels (once; outside the time limit)... "
    "`shopwright precompile` does this ahead of time."
)

_log = logging.getLogger("shopwright")
_under_way: list[object] = []


@contextmanager
def announced() -> Iterator[None]:
    _log.warning(_NOTICE, extra={"compiling": True})
    _under_way.append(None)
    try:
        yield
    finally:
        _under_way.pop()


def is_compiling() -> bool:
    """Whether any solve in this process is."""
    return bool(_under_way)
