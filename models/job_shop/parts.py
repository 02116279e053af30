"""The named parts of the job shop's models, the same for the MIPs and for CP-SAT."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.places import Stay, name_places
from shopwright.models.core.requests import (
    Index,
    Read,
    Requests,
    numbered,
    remembering,
    require_size,
)
from shopwright.models.core.solution import Solution
from shopwright.models.job_shop.groups import machines
from shopwright.models.job_shop.groups.model import ShopModel
from shopwright.models.shop.references import compared
from shopwright.models.shop.timeline import Timeline

_Choices = dict[Index, dict[Any, Any]]
"""By an operation's name, an expression for each of its units or for each member of a pool."""


class NamedPartsModel(ShopModel, ABC):
    """Units and people are capacities in a model. They get names there once one is asked for."""

    requests: Requests
    _named_units: dict[str, _Choices]
    _named_members: dict[int, _Choices]

    def _allow_requests(self, requests: Requests) -> None:
        self.requests, self._named_units, self._named_members = requests, {}, {}

    @abstractmethod
    def _timeline_at(self, read: Read, /) -> Timeline: ...

    def start(self, job: str, operation: str) -> Any:
        return self.starts[self.shop.operation_named(job, operation)]

    def end(self, job: str, operation: str) -> Any:
        return self.ends[self.shop.operation_named(job, operation)]

    def completion(self, job: str) -> Any:
        lasts = self.shop.lasts[self.shop.job_named(job)]
        return self.requests.latest("completion", (job,), [self.ends[i] for i in lasts])

    def is_made(self, job: str) -> Any:
        if (j := self.shop.job_named(job)) in self.made:
            return self.made[j]
        return self.requests.equal_to("made", (job,), 1)

    def mode(self, job: str, operation: str, number: object) -> Any:
        i = self.shop.operation_named(job, operation)
        if not (count := max(mode.listed or 0 for mode in self.modes[i])):
            raise InputError(f"{job}/{operation} has no 'modes'; ask for its machine with assigned")
        listed = numbered(f"the mode of {job}/{operation}", number, count)
        chosen = self.total(i, lambda mode: int(mode.listed == listed))
        return self.requests.equal_to("mode", (job, operation, listed), chosen)

    def before(self, job: Any, other: Any, machine: str | None) -> Any:
        """All of the one are done, and have ended before any of the other starts."""
        shop, requests = self.shop, self.requests
        centre = None if machine is None else shop.work_centres[shop.centre_named(machine)]
        index, ahead, behind = compared(shop, job, other, machine, centre)
        literals = [self._ends_first(i, k) for i in ahead for k in behind]
        for i in ahead[0], behind[0]:
            there = self.present(i) if centre is None else sum(self.on(i, m) for m in centre)
            literals += [] if isinstance(there, int) and there else [there]
        if len(literals) == 1:
            return literals[0]
        return requests.all_of("before", index, literals)

    def unit(self, job: str, operation: str, machine: str, number: object) -> Any:
        shop = self.shop
        name = shop.names[shop.operation_named(job, operation)]
        first = shop.machines[shop.work_centres[shop.centre_named(machine)][0]]
        unit = numbered(f"the unit of {machine}", number, first.of_units or first.units)
        if machine not in self._named_units:
            self._named_units[machine] = self._name_units(machine)
        there = self._named_units[machine].get(name, {}).get(unit, 0)
        return self.requests.equal_to("unit", (*name, machine, unit), there)

    def uses(self, job: str, operation: str, resource: str) -> Any:
        shop, r = self.shop, self._pool_of(resource)
        name = shop.names[shop.operation_named(job, operation)]
        if r not in self._named_members:
            self._named_members[r] = self._name_members(r)
        amount = self._named_members[r].get(name, {}).get(resource, 0)
        most = max(1, shop.resources[r].members[resource])
        return self.requests.equal_to("uses", (*name, resource), amount, most)

    def operator(self, job: str, operation: str, person: str) -> Any:
        amount = self.uses(job, operation, person)
        most = self.shop.resources[self._pool_of(person)].members[person]
        return self.requests.is_less("operator", (job, operation, person), 0, amount, most)

    def _with_names(self, solution: Solution, read: Read) -> Solution:
        """The units and the people that the model has named replace those that were given out."""
        if not (self._named_units or self._named_members):
            return solution
        rows: list[Any] = list(solution.operations)
        for n, row in enumerate(rows):
            name = row.job, row.operation
            if getattr(row, "unit", None) and (units := self._named_units.get(row.machine)):
                row = replace(row, unit=max(units[name], key=lambda u: read(units[name][u])))
            if getattr(row, "resources", None):
                amounts = dict(row.resources)
                for members in self._named_members.values():
                    amounts |= {who: round(read(x)) for who, x in members.get(name, {}).items()}
                row = replace(row, resources=+Counter(amounts))
            rows[n] = row
        return Solution(tuple(rows))

    def _ends_first(self, i: int, k: int) -> Any:
        shop, index = self.shop, (*self.shop.names[i], *self.shop.names[k])
        (m, *others), is_certain = (
            shop.times[i] | shop.times[k],
            shop.is_certain(i) and shop.is_certain(k),
        )
        never_overlap = not others and shop.machines[m].units == 1 and is_certain
        if never_overlap and (shop.shortest[i] or shop.shortest[k]):
            spans = (self.starts[i], self.ends[i]), (self.starts[k], self.ends[k])
            return self.requests.either_order("ends_first", index, *spans)
        return self.requests.no_later("ends_first", index, self.ends[i], self.starts[k])

    def _pool_of(self, resource: str) -> int:
        pools = {name: r for r, own in enumerate(self.shop.resources) for name in own.members}
        if not pools:
            raise InputError("no operation of this problem needs a resource")
        if resource not in pools:
            raise InputError(f"{unknown('resource', resource, pools)} (of those that are needed)")
        return pools[resource]

    def _name_units(self, name: str) -> _Choices:
        shop, centre = self.shop, self.shop.work_centres[name]
        machine, operations = shop.machines[centre[0]], self.candidates()[centre[0]]
        if machine.units == 1:
            numbers = self._unit_numbers(name, centre, machine.of_units or 1)
            return {shop.names[i]: self._on_numbered(i, numbers) for i in operations}

        def held(read: Read) -> dict[Index, list[Index]]:
            timeline = self._timeline_at(read)
            units = timeline.unit_numbers().items()
            return {shop.names[i]: [(u,)] for i, u in units if timeline.machines[i] == centre[0]}

        tasks = (machines.occupying(self, i, centre[0]) for i in operations)
        stays = [
            Stay(shop.names[t.operation], t.start, t.finish, t.present, t.setup) for t in tasks
        ]
        places = [(unit,) for unit in range(1, machine.units + 1)]
        found = name_places(self.requests, f"the units of {name}", places, stays, held)
        return {own: {unit: x for (unit,), x in units.items()} for own, units in found.items()}

    def _unit_numbers(self, name: str, centre: list[int], count: int) -> dict[int, dict[int, Any]]:
        """For each of the model's machines, whether it is each unit. A centre has no more machines
        than operations, so where it has more units, the model chooses which they stand for."""
        if len(centre) == count:
            return {m: {unit: 1} for unit, m in enumerate(centre, 1)}
        require_size(f"the units of {name}", 3 * count * len(centre) ** 2)
        requests, units = self.requests, range(1, count + 1)

        def stands_for(own: int, unit: int) -> Any:
            return requests.binary("stands_for", (name, own, unit), lambda _: own == unit)

        numbers = {m: {u: stands_for(own, u) for u in units} for own, m in enumerate(centre, 1)}
        for own in numbers.values():
            requests.require(sum(own.values()) == 1)
        for unit in units:
            requests.require(sum(own[unit] for own in numbers.values()) <= 1)
        return numbers

    def _on_numbered(self, i: int, numbers: dict[int, dict[int, Any]]) -> dict[int, Any]:
        found: dict[int, Any] = {}
        for m, units in numbers.items():
            for unit, is_it in units.items():
                on, index = self.on(i, m), (*self.shop.names[i], self.shop.machine_names[m], unit)
                both = (
                    on if isinstance(is_it, int) else self.requests.all_of("on", index, [on, is_it])
                )
                found[unit] = found.get(unit, 0) + both
        return found

    def _name_members(self, r: int) -> _Choices:
        """A member with a capacity of 3 is three places."""
        shop, pool = self.shop, self.shop.resources[r]
        loads = {i: own[r] for i, own in self.loads.items() if r in own}
        if len(pool.members) == 1 or not shop.capacities[r]:
            return {shop.names[i]: {pool.name: load} for i, load in loads.items()}
        if pool.is_stock:
            return self._name_stocks(r, loads)
        what = f"who is {pool.name}"
        require_size(what, shop.capacities[r])
        places = [(who, n) for who, most in pool.members.items() for n in range(1, most + 1)]
        stays = [Stay(shop.names[i], self.starts[i], self.ends[i], x) for i, x in loads.items()]
        found = name_places(self.requests, what, places, stays, partial(self._places_held, places))
        return {
            name: {
                who: sum(own[who, n + 1] for n in range(most)) for who, most in pool.members.items()
            }
            for name, own in found.items()
        }

    def _places_held(self, places: list[tuple[str, int]], read: Read) -> dict[Index, list[Index]]:
        """Of each member's places, those that have been free for longest."""
        timeline, found = self._timeline_at(read), dict[Index, list[Index]]()
        members, free = timeline.members(), dict.fromkeys(places, 0)
        for i in sorted(members, key=timeline.starts.__getitem__):
            for who, amount in members[i].items():
                own = sorted((p for p in places if p[0] == who), key=free.__getitem__)[:amount]
                free |= dict.fromkeys(own, timeline.ends[i])
                found.setdefault(self.shop.names[i], []).extend(own)
        return found

    def _name_stocks(self, r: int, loads: dict[int, Any]) -> _Choices:
        requests, stocks = self.requests, self.shop.resources[r].members
        members = remembering(lambda read: self._timeline_at(read).members())

        def taken(i: int, stock: str) -> Any:
            index = *self.shop.names[i], stock
            return requests.whole(
                "taken", index, stocks[stock], lambda read: members(read)[i][stock]
            )

        found = {i: {stock: taken(i, stock) for stock in stocks} for i in loads}
        for i, load in loads.items():
            requests.require(sum(found[i].values()) == load)
        for stock, most in stocks.items():
            requests.require(sum(own[stock] for own in found.values()) <= most)
        return {self.shop.names[i]: own for i, own in found.items()}
