"""Taillard's job shops, made from their published seeds (Taillard 1993)."""

import csv
from functools import cache
from importlib import resources
from typing import Any

from shopwright.models.errors import InputError

PREFIX = "taillard/"


class _Generator:
    """The Lehmer generator behind all of Taillard's instances."""

    _MODULUS = 2**31 - 1

    def __init__(self, seed: int) -> None:
        self._state = seed

    def draw(self, low: int, high: int) -> int:
        self._state = self._state * 16807 % self._MODULUS
        return low + self._state * (high - low + 1) // self._MODULUS


@cache
def _catalogue() -> dict[str, dict[str, str]]:
    text = resources.files("shopwright.data").joinpath("taillard.csv").read_text("utf-8")
    return {PREFIX + row["name"]: row for row in csv.DictReader(text.splitlines())}


def read_builtin(name: str) -> dict[str, Any]:
    if name not in _catalogue():
        first, *_, last = _catalogue()
        raise InputError(f"no such file or built-in instance; those run from {first} to {last}")
    row = _catalogue()[name]
    count = int(row["machines"])
    times, routes = _Generator(int(row["time_seed"])), _Generator(int(row["machine_seed"]))
    machines = [f"M{number}" for number in range(1, count + 1)]
    jobs = []
    for _ in range(int(row["jobs"])):
        route = list(machines)
        for step in range(count):
            other = routes.draw(step, count - 1)
            route[step], route[other] = route[other], route[step]
        jobs.append({"operations": [{"machine": m, "time": times.draw(1, 99)} for m in route]})
    return {"kind": "job_shop", "name": name, "machines": machines, "jobs": jobs}
