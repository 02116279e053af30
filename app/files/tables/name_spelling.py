"""The problem's names for those that someone has typed into a plan, such as `Saw` for `saw`."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from shopwright.models.job_shop.problem import JobShop


class NameSpelling:
    def __init__(self, problem: JobShop) -> None:
        self._resource = _speller(resource.name for resource in problem.resources or ())
        self._by_field = {
            "job": _speller(problem.job_names),
            "operation": _speller(o.name for job in problem.jobs for o in job.operations),
            "machine": _speller(problem.machine_names),
        }

    def corrected(self, row: Mapping[str, Any]) -> dict[str, Any]:
        found = {field: own(row[field]) for field, own in self._by_field.items() if field in row}
        if people := row.get("resources"):
            spelt = {self._resource(name): amount for name, amount in people.items()}
            return {**row, **found, "resources": spelt if len(spelt) == len(people) else people}
        return {**row, **found}


def _speller(names: Iterable[str]) -> Callable[[str], str]:
    """A name stays as it is unless it can stand for just one of these."""
    alike = defaultdict(set)
    for name in names:
        alike[_folded(name)].add(name)
    only = {folded: own.pop() for folded, own in alike.items() if len(own) == 1}
    return lambda name: only.get(_folded(name), name)


def _folded(name: str) -> str:
    """pandas saves the operation `10` as `10.0`."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".0")
