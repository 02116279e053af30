"""The random problems that a heuristic is tried on."""

import random
from collections.abc import Iterable, Mapping, Sequence

from shopwright.models.core.errors import InputError, naming, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.registry import kind_named

_Options = Mapping[str, object]

EDGE_CASES: Mapping[str, _Options] = {
    "zeros": {"min_time": 0, "max_time": 2},
    "ties": {"min_time": 1, "max_time": 2},
    "decimals": {"decimals": 2},
    "large": {"max_time": 10**6},
    "one_job": {"jobs": 1},
    "one_machine": {"machines": 1},
}


class Generator:
    """Every third problem is an edge case, provided that it changes no option that was given."""

    def __init__(
        self,
        kind: str,
        seed: int,
        options: _Options,
        vary: Mapping[str, Iterable[object]],
        edge_cases: bool | Sequence[str],
    ) -> None:
        self._kind, self._seed, self._options = kind_named(kind), seed, options
        ranges = {name: value for name, value in options.items() if isinstance(value, range)}
        self._choices = {name: _choices(name, own) for name, own in {**ranges, **vary}.items()}
        given = {name for name, value in options.items() if value is not None}
        self._edges = _edges(edge_cases, given.difference(self._choices), self._kind) or [{}]
        self.leaves_jobs_open = "jobs" not in given.union(self._choices)

    def problem(self, number: int, jobs: int | None = None) -> Problem:
        rng = random.Random(f"{self._seed}/{number}")
        own = {**self._options, **{name: rng.choice(own) for name, own in self._choices.items()}}
        own |= {} if jobs is None else {"jobs": jobs}
        own |= self._edges[number // 3 % len(self._edges)] if number % 3 == 2 else {}
        name = f"{self._kind.name}-{self._seed}-{number + 1}"
        return self._kind.generate(own, rng).model_copy(update={"name": name})


def _choices(name: str, values: object) -> Sequence[object]:
    is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping | set)
    if not is_list or not (listed := values if isinstance(values, range) else list(values)):  # type: ignore[call-overload]
        raise InputError(f"{name}: expected a list of values to choose from, got {shown(values)}")
    return listed


def _edges(chosen: bool | Sequence[str], fixed: set[str], kind: AnyKind) -> list[_Options]:
    if isinstance(chosen, bool):
        usable = (edge for edge in EDGE_CASES.values() if chosen and fixed.isdisjoint(edge))
        return [edge for edge in usable if _exists(kind, edge)]
    names = [chosen] if isinstance(chosen, str) else chosen
    for name in names:
        with naming("edge_cases"):
            if name not in EDGE_CASES:
                raise ValueError(unknown("edge case", name, EDGE_CASES))
            if clash := fixed.intersection(EDGE_CASES[name]):
                raise ValueError(f"{name} needs its own {min(clash)}")
    return [EDGE_CASES[name] for name in names]


def _exists(kind: AnyKind, edge: _Options) -> bool:
    """Whether the kind has this edge case. Lot sizing, for example, needs two machines."""
    try:
        kind.generate(edge, random.Random(0))
    except InputError:
        return False
    return True
