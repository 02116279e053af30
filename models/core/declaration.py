"""What a field's declaration says beyond its type, for sheets, shrinking and sweeps.

    lag: Annotated[Duration | None, Headings("lag_time")] = None

Pydantic makes the validation and the JSON Schema from the same line.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

Content = Literal["label", "time", "truth", "number", "name"]


@dataclass(frozen=True)
class Holds:
    """Part of a type such as `Duration`: what its values are."""

    content: Content


@dataclass(frozen=True)
class Headings:
    """Usual column headings beside the field's own name, separated by spaces, the surest first."""

    words: str


@dataclass(frozen=True)
class Per:
    """A list or table with an entry for each job, machine, resource, or gap between machines."""

    rows: Literal["job", "machine", "resource", "gap"]
    columns: Literal["job", "machine"] | None = None


POINT = object()
"""The field holds points in time, which may be dates if the problem has a calendar."""

KEPT = object()
"""Shrinking never removes the field, since a heuristic or its answer may rely on it."""


class Declaration(NamedTuple):
    """`record` is the class of the field's value or items, if those have fields of their own.

    `choices` are the words that it may be, if there are only a few.
    """

    holds: Content
    shape: Literal["value", "list", "table"] = "value"
    record: type[BaseModel] | None = None
    axes: tuple[str, ...] = ()
    headings: str = ""
    is_kept: bool = False
    choices: tuple[str, ...] = ()
    is_point: bool = False


@cache
def declarations(record: type[BaseModel]) -> Mapping[str, Declaration]:
    fields = record.model_fields.items()
    return {name: _declaration([*_parts(field.rebuild_annotation())]) for name, field in fields}


def _declaration(parts: list[Any]) -> Declaration:
    held = {part.content for part in parts if isinstance(part, Holds)}
    held |= {"truth" for part in parts if part is bool}
    literals = (word for part in parts if get_origin(part) is Literal for word in get_args(part))
    choices = tuple(word for word in literals if isinstance(word, str))
    origins = [get_origin(part) for part in parts]
    per = next((part for part in parts if isinstance(part, Per)), None)
    return Declaration(
        holds=min(held, key=get_args(Content).index, default="name" if choices else "number"),
        shape="table" if Mapping in origins else "list" if tuple in origins else "value",
        record=next((p for p in parts if isinstance(p, type) and issubclass(p, BaseModel)), None),
        axes=tuple(filter(None, (per.rows, per.columns))) if per else (),
        headings=" ".join(part.words for part in parts if isinstance(part, Headings)),
        is_kept=any(part is KEPT for part in parts),
        choices=choices,
        is_point=any(part is POINT for part in parts),
    )


def _parts(annotation: Any) -> Iterator[Any]:
    """The types and marks within an annotation. One that `Holds` something counts as one value."""
    inner = get_args(annotation)
    yield annotation
    for part in inner[1:] if any(isinstance(mark, Holds) for mark in inner) else inner:
        yield from _parts(part)
