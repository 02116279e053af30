"""Random work centres, buffers, resources, modes, windows, links and choices for a drawn shop.

Where one of these may not stand beside a field that the shop already has, the other field goes.
"""

import random
from collections import Counter
from collections.abc import Iterator
from typing import Any

from shopwright.models.core.objective.statement import levels_of, term_names
from shopwright.models.core.times import Number
from shopwright.models.job_shop.recipe import Recipe

Fields = dict[str, Any]

_LINK_TYPES = "end_start", "start_start", "end_end", "start_end"


def breaks(recipe: Recipe, count: int, rng: random.Random) -> list[list[float]] | None:
    """One in each of as many equal periods, over a fifth more than the span."""
    period, found = 1.2 * recipe.span / max(1, count), []
    for number in range(count):
        begin = recipe.between(number * period, (number + 1) * period, rng)
        length = recipe.between(1, max(1, recipe.mean_time), rng)
        found.append([begin, round(begin + length, recipe.decimals)])
    return found or None


class RandomFields:
    def __init__(self, recipe: Recipe, rng: random.Random, shop: Fields) -> None:
        self._recipe, self._rng, self._shop = recipe, rng, shop
        self._jobs: list[Fields] = shop["jobs"]
        self._most: dict[str, int] = {}
        """The largest need of each resource or skill that can be met."""
        self._stocks = [f"G{number}" for number in range(1, recipe.stocks + 1)]

    def add(self) -> None:
        recipe, shop = self._recipe, self._shop
        shop |= {flag: True for flag in ("blocking", "no_wait") if getattr(recipe, flag)}
        self._machines()
        resources = self._resources()
        limited = {m["name"] for m in shop.get("machines", ()) if "buffer" in m}
        limited |= set(recipe.machine_names if recipe.blocking else ())
        for number, job in enumerate(self._jobs):
            for operation in job["operations"]:
                self._ways(operation)
            self._job(number, job)
            self._times(job)
            _keep_in_one_piece(job, limited, recipe.no_wait)
        self._optional_jobs()
        resources += self._stocked()
        shop |= {"resources": resources or None, "links": list(self._links()) or None}
        for owner in (shop, *shop.get("machines", ()), *resources):
            self._label(owner, "area")

    def _has(self, share: float) -> bool:
        return share > 0 and self._rng.random() < share

    def _between(self, low: float, high: float) -> Number:
        return self._recipe.between(low, high, self._rng)

    def _sum(self, *times: Number) -> Number:
        return round(sum(times), self._recipe.decimals)

    def _label(self, owner: Fields, name: str) -> None:
        if self._has(self._recipe.labels):
            owner["labels"] = {name: self._rng.choice(["A", "B", 7, 2.5, True])}

    def _machines(self) -> None:
        recipe, rng = self._recipe, self._rng
        machines = self._shop.get("machines") or [{"name": m} for m in recipe.machine_names]
        for machine in machines:
            if recipe.max_count > 1:
                machine["count"] = rng.randint(1, recipe.max_count)
            if self._has(recipe.initial_families):
                machine["family"] = f"F{rng.randint(1, recipe.families)}"
            if self._has(recipe.buffers):
                machine["buffer"] = rng.randint(0, recipe.max_buffer)
            if self._has(recipe.no_idle):
                machine |= {"no_idle": True, "breaks": None}
            if self._has(1 - recipe.setup_in_breaks):
                machine["setup_in_breaks"] = False
        if any(len(machine) > 1 for machine in machines):
            self._shop["machines"] = machines

    def _resources(self) -> list[Fields]:
        recipe, rng = self._recipe, self._rng
        resources: list[Fields] = [
            {
                "name": f"R{number}",
                "capacity": rng.randint(1, recipe.max_capacity),
                "breaks": breaks(recipe, recipe.resource_breaks, rng),
            }
            for number in range(1, recipe.resources + 1)
        ]
        for skill in (f"S{number}" for number in range(1, recipe.skills + 1)):
            holders = rng.sample(resources, rng.randint((len(resources) + 1) // 2, len(resources)))
            for holder in holders:
                holder.setdefault("skills", []).append(skill)
            self._most[skill] = min(recipe.max_capacity, sum(h["capacity"] for h in holders))
        self._most |= {resource["name"]: resource["capacity"] for resource in resources}
        return resources

    def _needs(self) -> dict[str, int] | None:
        """One of the skills, if there are any, or else of the resources; sometimes a second."""
        recipe, rng, needs = self._recipe, self._rng, {}
        if self._most and self._has(recipe.needs):
            names = list(self._most)
            name = rng.choice(names[: recipe.skills] or names)
            needs[name] = rng.randint(1, self._most[name])
            # Two skills, or a skill and a resource, may have the same few holders.
            other = rng.choice(names)
            if self._has(0.3) and (not recipe.skills or needs[name] < self._most[name]):
                needs.setdefault(other, 1)
        if self._stocks and self._has(recipe.needs):
            needs[rng.choice(self._stocks)] = rng.randint(1, recipe.max_capacity)
        return needs or None

    def _ways(self, operation: Fields) -> None:
        """Its modes, its needs, and whether it has a machine."""
        recipe, rng = self._recipe, self._rng
        if self._has(recipe.modes):
            times = operation.pop("alternatives", None)
            times = times or {operation.pop("machine"): operation.pop("time")}
            further = rng.choice([*times, rng.choice(recipe.machine_names)]), recipe.time(rng)
            operation["modes"] = [
                {
                    "machine": None if self._has(recipe.no_machine) else machine,
                    "time": time,
                    "needs": self._needs(),
                    "cost": self._between(0, recipe.max_cost) or None,
                }
                for machine, time in (*times.items(), further)
            ]
            if self._stocks and self._has(recipe.needs / 2):
                operation["needs"] = {rng.choice(self._stocks): 1}
        else:
            if self._has(recipe.no_machine):
                times = operation.pop("alternatives", None)
                time = min(times.values()) if times else operation["time"]
                operation |= {"machine": None, "time": time}
            if needs := self._needs():
                operation["needs"] = needs
        self._label(operation, "drawing")

    def _stocked(self) -> list[Fields]:
        """Each stock lies between what the first modes use and what the greediest do."""
        first, most = Counter[str](), Counter[str]()
        for job in self._jobs if self._stocks else ():
            for operation in job["operations"]:
                own = Counter(operation.get("needs"))
                modes = [own + Counter(mode["needs"]) for mode in operation.get("modes", ())]
                for name in set(self._stocks).intersection(sum(modes, own)):
                    amounts = [needs[name] for needs in modes or [own]]
                    first[name] += amounts[0]
                    most[name] += max(amounts)
        return [
            {"name": name, "stock": self._rng.randint(first[name], (first[name] + most[name]) // 2)}
            for name in self._stocks
        ]

    def _job(self, number: int, job: Fields) -> None:
        recipe = self._recipe
        if number and self._has(recipe.job_after):
            earlier = self._rng.sample(range(number), min(number, self._rng.randint(1, 2)))
            job["after"] = [f"J{index + 1}" for index in sorted(earlier)]
        if self._has(recipe.any_order):
            job["any_order"] = True
        self._label(job, "order")

    def _times(self, job: Fields) -> None:
        """Windows and pins lie around a timetable that the job could keep if it were alone."""
        recipe = self._recipe
        if not (recipe.windows or recipe.pins or recipe.max_lags):
            return
        start = self._sum(job.get("release", 0), self._between(0, recipe.span / 2))
        for operation in job["operations"]:
            start = max(start, operation.get("setup", 0))
            end, lag = (
                self._sum(start, max(_times_by_machine(operation).values())),
                operation.get("lag", 0),
            )
            if self._has(recipe.windows):
                sides = self._rng.choice([("release",), ("deadline",), ("release", "deadline")])
                window = {
                    "release": self._between(0, start),
                    "deadline": self._sum(end, self._between(0, recipe.span)),
                }
                operation |= {side: window[side] for side in sides}
            if self._has(recipe.pins):
                operation["start"] = start
            if self._has(recipe.max_lags):
                operation["max_lag"] = self._sum(lag, self._between(0, recipe.max_time / 2))
            start = self._sum(end, lag)

    def _optional_jobs(self) -> None:
        """The first job stays certain where the objective needs a job that is due."""
        recipe, shop = self._recipe, self._shop
        first = int("max_lateness" in term_names(recipe.objective))
        for number, job in list(enumerate(self._jobs))[first:]:
            if number > first and self._has(recipe.one_of):
                previous = self._jobs[number - 1]
                previous.pop("reject_cost", None)
                job["one_of"] = previous.setdefault("one_of", f"P{number}")
            elif self._has(recipe.rejects):
                job["reject_cost"] = self._between(0, recipe.max_cost + recipe.span / 2)
        if recipe.rejects and "cost" not in term_names(recipe.objective):
            stated = recipe.objective
            level = {**levels_of(stated)[0], "cost": 1}
            shop["objective"] = [level, *stated[1:]] if isinstance(stated, tuple) else level

    def _links(self) -> Iterator[Fields]:
        """Each leads to an operation that is listed later, so that they rarely contradict."""
        recipe, rng = self._recipe, self._rng
        operations = [
            (f"J{j}/O{k}", _times_by_machine(operation))
            for j, job in enumerate(self._jobs if recipe.links else (), 1)
            for k, operation in enumerate(job["operations"], 1)
        ]
        for _ in range(recipe.links if len(operations) > 1 else 0):
            link: Fields = {}
            first, second = sorted(rng.sample(range(len(operations)), 2))
            if self._has(recipe.link_machines):
                machines = operations[first][1].keys() - {None}
                nearby = range(first + 1, min(len(operations), first + 100))
                sharing = [k for k in nearby if not machines.isdisjoint(operations[k][1])]
                second = rng.choice(sharing or [second])
                has_choice = recipe.max_count > 1 or len(machines | set(operations[second][1])) > 1
                relations = ["same", "next"] * bool(sharing) + ["different"] * has_choice
                link["machine"] = rng.choice(relations or ["different"])
            if not link or self._has(0.3):
                least = self._between(-recipe.max_time / 2, recipe.max_time)
                link |= {"type": rng.choice(_LINK_TYPES), "min": least or None}
                if self._has(0.4):
                    link["max"] = self._sum(least, self._between(0, recipe.span))
            yield {"from": operations[first][0], "to": operations[second][0], **link}


def _times_by_machine(operation: Fields) -> dict[str | None, Number]:
    """A time on each machine that can do it."""
    if "modes" in operation:
        return {mode["machine"]: mode["time"] for mode in operation["modes"]}
    return operation.get("alternatives") or {operation["machine"]: operation["time"]}


def _keep_in_one_piece(job: Fields, limited: set[str], no_wait: bool) -> None:
    """Greatest lags and limited buffers allow no transfer batches, and the latter one successor."""
    operations = job["operations"]
    blocking = [not limited.isdisjoint(_times_by_machine(o)) for o in operations] if limited else []
    if no_wait or any(blocking) or any("max_lag" in operation for operation in operations):
        job.pop("transfer_batches", None)
    names = {f"O{k}" for k, blocks in enumerate(blocking, 1) if blocks}
    taken: set[str] = set()
    for k, operation in enumerate(operations if names else ()):
        after = operation.get("after", [f"O{k}"] if k and not job.get("any_order") else [])
        if not taken.isdisjoint(after):
            operation["after"] = [name for name in after if name not in taken]
        taken |= names.intersection(after)
