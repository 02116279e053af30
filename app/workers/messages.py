"""Messages between a process and its child: tuples, pickled one after another on a pipe."""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

Message = tuple[Any, ...]


def send(pipe: IO[bytes], *message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def received(pipe: IO[bytes]) -> Iterator[Message]:
    """Each message, until the other process ends, which may be in the middle of one."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
