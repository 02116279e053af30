"""Taillard's job shops and flow shops, made from their published seeds (Taillard 1993)."""

import csv
from functools import cache
from importlib import resources
from typing import Any

from shopwright.models.core.errors import InputError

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
        raise InputError(
            f"no such file or built-in instance; those are {PREFIX}js01 to js80 and fs001 to fs120"
        )
    row = _catalogue()[name]
    count, times = int(row["machines"]), _Generator(int(row["time_seed"]))
    if not row["machine_seed"]:
        matrix = [[times.draw(1, 99) for _ in range(int(row["jobs"]))] for _ in range(count)]
        columns = zip(*matrix, strict=True)
        return {"kind": "flow_shop", "name": name, "jobs": [{"times": job} for job in columns]}
    routes = _Generator(int(row["machine_seed"]))
    machines = [f"M{number}" for number in range(1, count + 1)]
    jobs = []
    for _ in range(int(row["jobs"])):
        route = list(machines)
        for step in range(count):
            other = routes.draw(step, count - 1)
            route[step], route[other] = route[other], route[step]
        jobs.append({"operations": [{"machine": m, "time": times.draw(1, 99)} for m in route]})
    return {"kind": "job_shop", "name": name, "machines": machines, "jobs": jobs}
