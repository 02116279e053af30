"""An objective as a problem states it: a term's name, weights by term, or a list of those."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from immutabledict import immutabledict
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from shopwright.models.core.errors import naming, shown, unknown
from shopwright.models.core.times import Number, as_amount

Weights = Mapping[str, Number]
StatedObjective = str | Weights | tuple[str | Weights, ...]

MOST_LEVELS = 20


class Over:
    """Marks a `StatedObjective` field with the names of the terms that it may use."""

    def __init__(self, names: Any) -> None:
        self.names: tuple[str, ...] = get_args(names)

    def __get_pydantic_core_schema__(self, _: object, __: GetCoreSchemaHandler) -> CoreSchema:
        as_json = core_schema.plain_serializer_function_ser_schema(_as_json)
        return core_schema.no_info_plain_validator_function(self._read, serialization=as_json)

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        name = {"type": "string", "enum": list(self.names)}
        weights = {
            "type": "object",
            "minProperties": 1,
            "propertyNames": name,
            "additionalProperties": {"type": "number", "minimum": 0},
        }
        limits = {"minItems": 1, "maxItems": MOST_LEVELS}
        ranked = {"type": "array", "items": {"anyOf": [name, weights]}, **limits}
        return {"anyOf": [name, weights, ranked]}

    def _read(self, value: object) -> StatedObjective:
        if not isinstance(value, list | tuple):
            return self._level(value)
        if not 1 <= len(value) <= MOST_LEVELS:
            raise ValueError(f"expected a list of 1 to {MOST_LEVELS} levels, got {len(value):,}")
        return tuple(map(self._level, value))

    def _level(self, value: object) -> str | Weights:
        if isinstance(value, str):
            return self._name(value)
        if not isinstance(value, Mapping) or not value:
            raise ValueError(f"expected a term's name, or weights by term, got {shown(value)}")
        weights = {}
        for name, weight in value.items():
            with naming(self._name(name)):
                weights[name] = as_amount(weight, "a weight")
        return immutabledict(weights)

    def _name(self, name: object) -> str:
        if name not in self.names:
            raise ValueError(unknown("objective", name, self.names))
        return str(name)


def levels_of(objective: StatedObjective) -> Sequence[Weights]:
    """The weights of each level, the most important first."""
    levels = objective if isinstance(objective, tuple) else (objective,)
    return [{level: 1} if isinstance(level, str) else level for level in levels]


def term_names(objective: StatedObjective) -> list[str]:
    return list(dict.fromkeys(name for level in levels_of(objective) for name in level))


def worded(objective: StatedObjective) -> str:
    """Such as `tardy_jobs, then makespan + 2 * total_setup`."""
    return ", then ".join(
        " + ".join(name if weight == 1 else f"{weight} * {name}" for name, weight in level.items())
        for level in levels_of(objective)
    )


def first_level(objective: StatedObjective) -> str | Weights:
    """What a result's `objective` and `bound` are the values of."""
    return objective[0] if isinstance(objective, tuple) else objective


def _as_json(objective: StatedObjective) -> object:
    if isinstance(objective, tuple):
        return list(map(_as_json, objective))
    return objective if isinstance(objective, str) else dict(objective)
