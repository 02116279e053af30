"""A job shop solved by trying every start on a grid. It shares no code with the product.

It reads `problem.to_dict()`. Operations are placed in the order of their starts and ends, which is
also the order of their turns, so every order among operations of time 0 is tried as well.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement, groupby, permutations, product
from types import SimpleNamespace
from typing import NamedTuple

TIME_FIELDS = {"time", "alternatives", "lag", "setup", "max_lag", "release", "deadline", "start"}
TIME_FIELDS |= {"breaks", "changeovers", "min", "max"}
DUE_TERMS = {"max_lateness", "max_tardiness", "total_tardiness", "tardy_jobs"}
EARLY_TERMS = {"total_earliness", "earliness_tardiness"}
FLOW_TERMS = {"total_flow_time", "max_flow_time"}
MOST_TICKS = 2000


class TooLargeError(Exception):
    pass


class Way(NamedTuple):
    """A mode, with one choice of people. `closed` are the ticks that lie in a break."""

    machine: str | None
    time: int
    mode: int | None
    resources: dict
    cost: float
    closed: set


class Place(NamedTuple):
    way: Way
    unit: tuple | None
    start: int
    end: int
    previous: int | None
    setup: int
    setup_from: int


def numbers(data, fields, inside=False):
    if isinstance(data, dict):
        for name, value in data.items():
            if inside or name not in ("labels", "needs", "objective"):
                yield from numbers(value, fields, inside or name in fields)
    elif isinstance(data, list):
        for value in data:
            yield from numbers(value, fields, inside)
    elif inside:
        yield fraction(data)


def fraction(number):
    """A float that stands for a third is one."""
    return Fraction(number).limit_denominator(10**6)


class Shop:
    """The problem in whole ticks, which are fine enough for `other_times` too."""

    def __init__(self, data, other_times=()):
        stated = data.get("objective", "makespan")
        levels = stated if isinstance(stated, list) else [stated]
        self.levels = [{level: 1} if isinstance(level, str) else level for level in levels]
        self.terms = {term for level in self.levels for term in level}
        self.data, self.jobs = data, {job["name"]: job for job in data["jobs"]}
        dated = {"due"} if self.terms & (DUE_TERMS | EARLY_TERMS) else set()
        self.tick = self._tick([*numbers(data, TIME_FIELDS | dated)], other_times)
        machines = [m if isinstance(m, dict) else {"name": m} for m in data.get("machines", ())]
        self.machines = {machine["name"]: machine for machine in machines}
        self.resources = {resource["name"]: resource for resource in data.get("resources", ())}
        dates = numbers(data, {"release", "start", "breaks"} | (dated if self.is_early else set()))
        self.last_date = self.ticks(max([0, *dates]))
        self.closed = {
            name: {t for a, b in owner.get("breaks", ()) for t in range(*map(self.ticks, (a, b)))}
            for name, owner in (self.machines | self.resources).items()
        }
        self.operations = []
        for job in data["jobs"]:
            self._add(job)
        self.index = {(o.job, o.name): i for i, o in enumerate(self.operations)}
        self.links = [self._link(link) for link in data.get("links", ())]
        self.dues = {name: self.ticks(j["due"]) for name, j in self.jobs.items() if "due" in j}
        longest = [
            max(map(abs, numbers(data, fields)), default=0)
            for fields in ({"lag", "min", "max"}, {"setup"}, {"changeovers"})
        ]
        self.longest_wait = self.ticks(max(longest[0], longest[1] + longest[2]))

    @property
    def is_early(self):
        return bool(self.terms & EARLY_TERMS)

    def ticks(self, time):
        return None if time is None else int(fraction(time) / self.tick)

    def machine(self, name):
        return self.machines.get(name, {})

    def buffer(self, name):
        return self.machine(name).get("buffer", 0 if self.data.get("blocking") else None)

    def _tick(self, times, other_times):
        """Transfer batches divide a step, and so do the jobs that share a delay."""

        def divisor(values):
            scale = math.lcm(*(value.denominator for value in values))
            return Fraction(math.gcd(*(int(value * scale) for value in values)), scale) or 1

        parts = math.lcm(*(job.get("transfer_batches", 1) for job in self.jobs.values()))
        if "max_flow_time" in self.terms:
            parts *= math.lcm(*range(1, len(self.jobs) + 1))
        tick = divisor([Fraction(divisor(times), parts), *map(fraction, other_times)])
        if max(map(abs, [*times, *other_times])) > MOST_TICKS * tick:
            raise TooLargeError
        return tick

    def _add(self, job):
        first, own = len(self.operations), job["operations"]
        names = [operation["name"] for operation in own]
        for k, fields in enumerate(own):
            default = names[k - 1 : k] if k and not job.get("any_order") else []
            lag = self.ticks(fields.get("lag", 0))
            deadlines = [owner["deadline"] for owner in (job, fields) if "deadline" in owner]
            operation = SimpleNamespace(
                job=job["name"],
                name=fields["name"],
                after=[first + names.index(name) for name in fields.get("after", default)],
                lag=lag,
                max_lag=self.ticks(fields.get("max_lag")),
                setup=self.ticks(fields.get("setup", 0)),
                family=fields.get("family"),
                resumable=fields.get("resumable"),
                release=self.ticks(max(job.get("release", 0), fields.get("release", 0))),
                deadline=self.ticks(min(deadlines)) if deadlines else math.inf,
                pin=self.ticks(fields.get("start")),
                batches=job.get("transfer_batches", 1),
                ways=list(self._ways(fields)),
                successors=[],
            )
            if operation.max_lag is None and self.data.get("no_wait"):
                operation.max_lag = lag
            self.operations.append(operation)
        for i in range(first, len(self.operations)):
            for earlier in self.operations[i].after:
                self.operations[earlier].successors.append(i)

    def _ways(self, fields):
        alternatives = fields.get("alternatives", {fields.get("machine"): fields.get("time")})
        modes = fields.get("modes") or [{"machine": m, "time": t} for m, t in alternatives.items()]
        for number, mode in enumerate(modes, 1):
            needs = Counter(fields.get("needs")) + Counter(mode.get("needs"))
            if not mode["time"]:
                needs = {n: a for n, a in needs.items() if "stock" in self.resources.get(n, ())}
            choices = [
                combinations_with_replacement(self._meeting(name), amount)
                for name, amount in needs.items()
            ]
            for chosen in sorted({tuple(sorted(sum(c, ()))) for c in product(*choices)}):
                owners = (mode.get("machine"), *chosen)
                yield Way(
                    mode.get("machine"),
                    self.ticks(mode["time"]),
                    number if "modes" in fields else None,
                    dict(Counter(chosen)),
                    mode.get("cost", 0),
                    set().union(*(self.closed.get(owner, ()) for owner in owners)),
                )

    def _meeting(self, need):
        return [name for name, r in self.resources.items() if need in (name, *r.get("skills", ()))]

    def _link(self, link):
        names = (link[side] for side in ("from", "to"))
        source, target = (
            self.index[tuple(n.split("/") if isinstance(n, str) else n)] for n in names
        )
        is_timed = "machine" not in link or link.keys() & {"type", "min", "max"}
        return SimpleNamespace(
            source=source,
            target=target,
            moments=link.get("type", "end_start").split("_"),
            least=self.ticks(link.get("min", 0)) if is_timed else -math.inf,
            most=self.ticks(link["max"]) if "max" in link else math.inf,
            machine=link.get("machine"),
        )

    def selections(self):
        """Each set of jobs that may be the ones made."""
        groups = {}
        for name, job in self.jobs.items():
            group = groups.setdefault(job.get("one_of", (name,)), [])
            group += [name, None] if "reject_cost" in job else [name]
        return [set(chosen) - {None} for chosen in product(*groups.values())]


class Schedule:
    """Some operations of the jobs that are `made`, placed in the order of their starts."""

    def __init__(self, shop, made):
        self.shop, self.made, self.placed = shop, made, {}
        self.operations = {i: o for i, o in enumerate(shop.operations) if o.job in made}
        self.by_job = {
            job: [i for i, o in self.operations.items() if o.job == job] for job in sorted(made)
        }
        self.links = [k for k in shop.links if {k.source, k.target} <= self.operations.keys()]
        self.waits_for = {
            i: o.after + [k for j in shop.jobs[o.job].get("after", ()) for k in self._of(j)]
            for i, o in self.operations.items()
        }
        self.rejections = sum(
            job.get("reject_cost", 0) for name, job in shop.jobs.items() if name not in made
        )

    def _of(self, job):
        return self.by_job.get(job, [])

    def place(self, i, way, number, start):
        """Its place after all that are placed, or `None` if that breaks a rule."""
        operation, unit = self.operations[i], way.machine and (way.machine, number)
        if start < operation.release or operation.pin not in (None, start):
            return None
        if start in way.closed and (way.time or start - 1 in way.closed):
            return None
        end, left = start, way.time
        while left:
            if end in way.closed and not operation.resumable:
                return None
            end, left = end + 1, left - (end not in way.closed)
        previous = next((k for k, p in reversed(self.placed.items()) if p.unit == unit), None)
        place = Place(way, unit, start, end, None, 0, start)
        if unit:
            place = self._set_up(operation, place, previous)
        rules = self._has_its_unit, self._follows_its_job, self._keeps_links, self._has_resources
        return place if end <= operation.deadline and all(r(i, place) for r in rules) else None

    def _set_up(self, operation, place, previous):
        shop, name = self.shop, place.way.machine
        machine = shop.machine(name)
        family = machine.get("family") if previous is None else self.operations[previous].family
        table = shop.data.get("changeovers", {}).get(name, {})
        changeover = table.get(family, {}).get(operation.family)
        setup = operation.setup + (shop.ticks(changeover) if changeover else 0)
        closed = () if machine.get("setup_in_breaks", True) else shop.closed[name]
        begin, left = place.start, setup
        while left:
            begin, left = begin - 1, left - (begin - 1 not in closed)
        return place._replace(previous=previous, setup=setup, setup_from=begin)

    def _has_its_unit(self, _, place):
        if place.previous is None:
            return place.setup_from >= 0
        gap = place.setup_from - self.placed[place.previous].end
        return gap == 0 if self.shop.machine(place.way.machine).get("no_idle") else gap >= 0

    def _follows_its_job(self, i, place):
        operation = self.operations[i]
        for k in operation.after:
            if (other := self.placed.get(k)) is None:
                return False
            earlier, gap = self.operations[k], place.start - other.end
            overlap = 0
            if place.unit is None or other.unit != place.unit:
                shorter = min(other.way.time, place.way.time)
                overlap = shorter - shorter // operation.batches
            if gap < earlier.lag - overlap or (
                earlier.max_lag is not None and gap > earlier.max_lag
            ):
                return False
        for k, other in self.placed.items():
            job = self.operations[k].job
            is_open = job == operation.job and self.shop.jobs[job].get("any_order")
            if (is_open or job in self.shop.jobs[operation.job].get("after", ())) and (
                other.end > place.start
            ):
                return False
            if operation.job in self.shop.jobs[job].get("after", ()) and place.end > other.start:
                return False
        return True

    def _keeps_links(self, i, place):
        for link in self.links:
            first, second = (
                place if k == i else self.placed.get(k) for k in (link.source, link.target)
            )
            if link.machine == "next" and link.target == i and place.previous != link.source:
                return False
            if link.machine == "next" and link.target != i and place.previous == link.source:
                return False
            if first and second and i in (link.source, link.target):
                gap = getattr(second, link.moments[1]) - getattr(first, link.moments[0])
                is_shared = first.unit is not None and first.unit == second.unit
                if not link.least <= gap <= link.most:
                    return False
                if link.machine and is_shared == (link.machine == "different"):
                    return False
        return True

    def _has_resources(self, _, place):
        for name, amount in place.way.resources.items():
            resource = self.shop.resources[name]
            others = (p for p in self.placed.values() if "stock" in resource or p.end > place.start)
            amount += sum(other.way.resources.get(name, 0) for other in others)
            if amount > resource.get("stock", resource.get("capacity", 1)):
                return False
        return True

    def has_buffer_places(self, now):
        """A part that is not yet taken on waits until `now` at least."""
        stays = []
        for i, place in self.placed.items():
            if place.previous is not None and self.shop.buffer(place.way.machine) is not None:
                for k in set(self.operations[place.previous].successors) - {i}:
                    taken = self.placed[k].start if k in self.placed else now
                    stays += [(place.way.machine, t) for t in range(place.setup_from, taken)]
        return all(n <= self.shop.buffer(machine) for (machine, _), n in Counter(stays).items())

    def least_ends(self, now):
        """Of each operation, if no other starts before `now`; `None` if one cannot be in time."""
        ends = {i: place.end for i, place in self.placed.items()}

        def end(i):
            if i not in ends:
                o = self.operations[i]
                start = max(
                    now, o.release, o.pin or 0, *map(end, self.waits_for[i][len(o.after) :])
                )
                if o.batches == 1:
                    start = max([start, *(end(k) + self.operations[k].lag for k in o.after)])
                ends[i] = start + min(way.time for way in o.ways)
                if ends[i] > o.deadline or start > self._last_start(i):
                    ends[i] = math.inf
            return ends[i]

        return None if math.inf in map(end, self.operations) else ends

    def _last_start(self, i):
        operation, placed = self.operations[i], self.placed
        limits = [math.inf if operation.pin is None else operation.pin]
        for k in operation.after:
            if k in placed and self.operations[k].max_lag is not None:
                limits.append(placed[k].end + self.operations[k].max_lag)
        for link in self.links:
            if link.target == i and link.source in placed:
                limits.append(getattr(placed[link.source], link.moments[0]) + link.most)
            if link.source == i and link.target in placed:
                limits.append(getattr(placed[link.target], link.moments[1]) - link.least)
        return min(limits)

    def values(self, ends):
        """Of each level: exact once all are placed, and a lower bound before that."""
        shop, placed, tick = self.shop, self.placed, float(self.shop.tick)
        terms = Counter(max_lateness=-math.inf)
        for name, own in self.by_job.items():
            weight, end = shop.jobs[name].get("weight", 1), max(ends[i] for i in own)
            starts = [placed[i].start for i in own if i in placed]
            flow = end - min(starts) if starts else 0
            terms["makespan"] = max(terms["makespan"], end)
            terms["max_flow_time"] = max(terms["max_flow_time"], flow)
            terms["total_completion"] += weight * end
            terms["total_flow_time"] += weight * flow
            if name in shop.dues:
                late = end - shop.dues[name]
                early = max(0, -late) if len(starts) == len(own) else 0
                terms["max_lateness"] = max(terms["max_lateness"], late)
                terms["max_tardiness"] = max(terms["max_tardiness"], late)
                terms["total_tardiness"] += weight * max(0, late)
                terms["tardy_jobs"] += weight * (late > 0) / tick
                terms["total_earliness"] += weight * early
        terms["earliness_tardiness"] = terms["total_earliness"] + terms["total_tardiness"]
        for place in placed.values():
            terms["total_setup"] += place.setup
            if place.unit:
                since = place.start if place.previous is None else placed[place.previous].end
                terms["total_idle"] += place.end - since - place.way.time
        costs = (
            placed[i].way.cost if i in placed else min(way.cost for way in o.ways)
            for i, o in self.operations.items()
        )
        terms["cost"] = (self.rejections + sum(costs)) / tick if "cost" in shop.terms else 0
        return tuple(
            round(sum(weight * terms[term] for term, weight in level.items()) * tick, 7)
            for level in shop.levels
        )

    def may_gain_by_waiting(self, i, place):
        """Otherwise its first possible start is as good as any later one, whatever follows."""
        shop, operation = self.shop, self.operations[i]
        is_first = not any(k in self.placed for k in self.by_job[operation.job])
        machine, pauses = place.way.machine, operation.resumable and place.way.closed
        return (
            (operation.max_lag is not None and operation.successors)
            or any(k not in self.placed for k in self.waits_for[i])
            or any(i in (link.source, link.target) for link in self.links)
            or (shop.is_early and operation.job in shop.dues and not operation.successors)
            or (shop.terms & FLOW_TERMS and is_first)
            or (machine and "total_idle" in shop.terms and (place.previous is None or pauses))
            or (machine and shop.machine(machine).get("no_idle"))
            or (machine and shop.buffer(machine) is not None and place.previous is not None)
        )

    def units(self, way):
        """Those in use and one more, since the rest are alike."""
        used = {p.unit for p in self.placed.values() if p.way.machine == way.machine}
        return range(1, 1 + min(len(used) + 1, self.shop.machine(way.machine).get("count", 1)))

    def rows(self):
        return [
            {
                "job": self.operations[i].job,
                "operation": self.operations[i].name,
                "machine": place.way.machine,
                "start": float(place.start * self.shop.tick),
                "end": float(place.end * self.shop.tick),
                "unit": place.unit and place.unit[1],
                "mode": place.way.mode,
                "resources": place.way.resources,
            }
            for i, place in self.placed.items()
        ]


class Search:
    def __init__(self, shop, most_steps, every_start):
        self.shop, self.steps_left, self.every_start = shop, most_steps, every_start
        self.best = self.rows = None

    def extend(self, schedule, last=(0, 0, -1)):
        """`last` is the start, the end and the number of the operation that was placed last."""
        placed, now = schedule.placed, last[0]
        if len(placed) == len(schedule.operations):
            values = schedule.values({i: place.end for i, place in placed.items()})
            if self.best is None or values < self.best:
                self.best, self.rows = values, schedule.rows()
            return
        # After a longer standstill, all that follows could move forward at no loss.
        ends = (place.end for place in placed.values())
        limit = max([self.shop.last_date, *ends]) + self.shop.longest_wait
        options = [
            (i, way, unit)
            for i, operation in schedule.operations.items()
            if i not in placed and all(k in placed for k in operation.after)
            for way in operation.ways
            for unit in schedule.units(way)
        ]
        for start in range(now, limit + 1):
            if not options or not self._is_promising(schedule, start):
                return
            for option in list(options):
                if place := schedule.place(*option, start):
                    i = option[0]
                    if not self.every_start and not schedule.may_gain_by_waiting(i, place):
                        options.remove(option)
                    if (start, place.end, i) > last or start == place.end == last[1]:
                        placed[i] = place
                        if schedule.has_buffer_places(start):
                            self.extend(schedule, (start, place.end, i))
                        del placed[i]

    def _is_promising(self, schedule, now):
        self.steps_left -= 1
        if self.steps_left < 0:
            raise TooLargeError
        ends = schedule.least_ends(now)
        return ends is not None and (self.best is None or schedule.values(ends) < self.best)


def solve(data, most_steps=20_000, every_start=False):
    """The optimum of each level and the rows that reach it; or twice `None` if none exist.

    Raises `TooLargeError` after `most_steps`.
    """
    shop = Shop(data)
    search = Search(shop, most_steps, every_start)
    for made in shop.selections():
        search.extend(Schedule(shop, made))
    return search.best, search.rows


def agree(values, others):
    """Whether two lists of the levels' values are the same, but for rounding."""
    pairs = zip(values, others, strict=True)
    return all(math.isclose(a, b, rel_tol=1e-12, abs_tol=2e-7) for a, b in pairs)


def any_schedule(data, most_steps=2000):
    """The rows of the first schedule that the search meets, or `None`."""
    try:
        return solve({**data, "objective": {"makespan": 0}}, most_steps)[1]
    except TooLargeError:
        return None


def judge(data, rows):
    """The levels' values for each order of turns that keeps all rules. No row may omit a choice."""
    shop = Shop(data, [row[moment] for row in rows for moment in ("start", "end")])
    made = {row["job"] for row in rows}
    numbered = [(shop.index[row["job"], row["operation"]], row) for row in rows]
    if made not in shop.selections():
        return set()
    if sorted(i for i, _ in numbered) != list(Schedule(shop, made).operations):
        return set()

    def span(pair):
        return shop.ticks(pair[1]["start"]), shop.ticks(pair[1]["end"])

    ties = groupby(sorted(numbered, key=span), key=span)
    orders = [list(permutations(tie)) if a == b else [tuple(tie)] for (a, b), tie in ties]
    if math.prod(map(len, orders)) > 5040:
        raise TooLargeError
    return {_replay(Schedule(shop, made), sum(order, ())) for order in product(*orders)} - {None}


def _replay(schedule, numbered):
    shop = schedule.shop
    for i, row in numbered:
        chosen = row["machine"], row.get("mode"), row.get("resources") or {}
        ways = (w for w in shop.operations[i].ways if (w.machine, w.mode, w.resources) == chosen)
        way, unit = next(ways, None), row.get("unit") or 1
        if way is None or unit > shop.machine(way.machine).get("count", 1):
            return None
        place = schedule.place(i, way, unit, shop.ticks(row["start"]))
        if place is None or place.end != shop.ticks(row["end"]):
            return None
        schedule.placed[i] = place
    if not schedule.has_buffer_places(0):
        return None
    return schedule.values({i: place.end for i, place in schedule.placed.items()})
