"""Reading a file's bytes, and JSON both ways."""

import json
import re
import sys
from contextlib import nullcontext
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any

from shopwright.models.core.errors import InputError, shown
from shopwright.models.core.limits import MOST_BYTES, MOST_NESTING, megabytes
from shopwright.output import write_text

STANDARD_INPUT = "-"

_NOT_A_BRACKET = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)


def read_file(source: str) -> bytes:
    """A file or standard input. No more is read than it takes to see that it is too large."""
    is_piped = source == STANDARD_INPUT
    try:
        with nullcontext(sys.stdin.buffer) if is_piped else Path(source).open("rb") as file:
            chunks, size = [], 0
            while size <= MOST_BYTES and (chunk := file.read(2**22)):
                chunks.append(chunk)
                size += len(chunk)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {reason}") from None
    if size > MOST_BYTES:
        raise InputError(f"expected a file of at most {megabytes(MOST_BYTES)}")
    return b"".join(chunks)


def title(source: str) -> str:
    return "standard input" if source == STANDARD_INPUT else source


def load_json(text: str) -> Any:
    """Decimals stay exact, and a key that is given twice is refused."""
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in _NOT_A_BRACKET.sub("", text))
    if any(depth > MOST_NESTING for depth in depths):
        raise InputError(f"the JSON is nested far too deeply: more than {MOST_NESTING} levels")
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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} occurs twice in one object")
        found[key] = value
    return found


def write_json(data: object, path: Path) -> None:
    write_text(dump_json(data) + "\n", path, ".json")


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
