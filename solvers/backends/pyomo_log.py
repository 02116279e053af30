"""Keeps Pyomo's warnings off standard output, where its own log handler writes them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import pyomo.common.log  # noqa: F401  (installs the handler)

_is_quiet = ContextVar("is_quiet", default=False)

for _handler in logging.getLogger("pyomo").handlers:
    _handler.addFilter(lambda _: not _is_quiet.get())


@contextmanager
def quiet() -> Iterator[None]:
    """For this thread only. Handlers that an application has set up still get every record."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)
