"""Bytes to text to JSON: the one place where input is decoded."""

import codecs
import json
import re
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

from shopwright.models.errors import InputError

STANDARD_INPUT = "-"

# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_text(source: str) -> str:
    """A file or standard input, with plain line ends.

    Bytes that are not UTF-8 are kept as surrogates: in a benchmark file's comments they do no harm.
    """
    try:
        data = sys.stdin.buffer.read() if source == STANDARD_INPUT else Path(source).read_bytes()
        encoding = _encoding(data)
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None
    except ValueError as error:
        raise InputError(f"cannot read the file: {error}") from None
    if "\0" in text:
        raise InputError("expected JSON or benchmark text, but this is a binary file")
    return re.sub("\r\r?\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def title(source: str) -> str:
    return "standard input" if source == STANDARD_INPUT else source


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows in the zero half of its first characters.
    if len(data) > 3 and data[0] == data[2] == 0 != data[1]:
        return "utf-16-be"
    if len(data) > 3 and data[1] == data[3] == 0 != data[0]:
        return "utf-16-le"
    return "utf-8"


def load_json(text: str) -> Any:
    """Decimals stay exact, and a key that is given twice is refused."""
    if undecoded := _UNDECODED.search(text):
        line = text.count("\n", 0, undecoded.start()) + 1
        raise InputError(f"line {line}: expected UTF-8 or UTF-16; save the file as UTF-8")
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if not text[error.pos :].strip() or error.msg.startswith("Unterminated"):
            raise InputError(f"line {error.lineno}: expected more JSON, but it ends") from None
        fault = error.msg.replace("Expecting", "expected").removesuffix(" at")
        raise InputError(f"line {error.lineno}, column {error.colno}: {fault}") from None
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        raise InputError("a number in the JSON is far too long") from None
    except RecursionError:
        raise InputError("the JSON is nested far too deeply") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r} occurs twice in one object")
        found[key] = value
    return found


def dump_json(value: Any, indent: str = "") -> str:
    """JSON with each innermost object, such as an operation, on a line of its own."""
    flat = json.dumps(value, ensure_ascii=False)
    is_object = isinstance(value, dict)
    if not (is_object or isinstance(value, list)) or (indent and not _holds_objects(value)):
        return flat
    inner = indent + "  "
    if is_object:
        keys = (json.dumps(key, ensure_ascii=False) for key in value)
        parts = [f"{k}: {dump_json(v, inner)}" for k, v in zip(keys, value.values(), strict=True)]
    else:
        parts = [dump_json(item, inner) for item in value]
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{flat[-1]}"


def _holds_objects(value: Any) -> bool:
    """Whether there is a list of objects in `value`, or an object made of objects."""
    if isinstance(value, list):
        return any(isinstance(item, dict) for item in value)
    if not isinstance(value, dict):
        return False
    nested = sum(isinstance(item, dict) for item in value.values())
    return nested > 1 or any(map(_holds_objects, value.values()))
