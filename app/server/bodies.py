"""A request's body as it came, and what can be wrong with one."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Self

from shopwright.models.core.errors import InputError, ShopwrightError, UnsupportedError


class Body(NamedTuple):
    content: bytes
    content_type: str = ""

    @property
    def is_form(self) -> bool:
        """Any other body is JSON, whatever its stated type: `curl -d` states a wrong one."""
        return self.content_type.lower().startswith("multipart/form-data")


class RequestError(InputError):
    """Bad input, with the field of the request that holds it."""

    def __init__(self, field: str | None, message: str) -> None:
        super().__init__(field, message)
        self.field, self.message = field, message

    @classmethod
    def caused_by(cls, error: ShopwrightError, field: str | None, message: str) -> Self:
        """It keeps a workbook's list of faults, and the notes of its reading."""
        made = cls(field, message)
        if isinstance(error, InputError):
            made.faults, made.notes = error.faults, error.notes
        return made


@contextmanager
def errors_in(field: str | None, unless: str | None = None) -> Iterator[None]:
    """Report bad input as a fault of `field`, or of the part that the message names first.

    A message that begins with the field `unless` is about that field.
    """
    try:
        yield
    except RequestError:
        raise
    except (InputError, UnsupportedError) as error:
        path, colon, _ = str(error).partition(": ")
        inner = path if colon and " " not in path else None
        field = None if inner is not None and inner == unless else field
        where = ".".join(filter(None, [field, inner])) or None
        prefix = "" if field is None else f"{field}{'.' if inner else ': '}"
        raise RequestError.caused_by(error, where, f"{prefix}{error}") from None


def encoded(data: object) -> bytes:
    """Compact JSON. The reader of JSON keeps decimals as `Decimal`, which become numbers again."""
    return json.dumps(data, separators=(",", ":"), default=float).encode()
