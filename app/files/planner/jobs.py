"""Orders and their routings as the jobs of a job shop."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import Any

from shopwright.files.planner.changeovers import Changeovers
from shopwright.files.planner.orders import Order
from shopwright.files.planner.pins import Pin
from shopwright.files.planner.progress import Progress, Running
from shopwright.files.planner.routings import Step, Way
from shopwright.files.planner.settings import Settings
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.dates import DAY, iso
from shopwright.models.core.limits import MOST_MODES_IN_ALL, MOST_OPERATIONS
from shopwright.models.core.times import DECIMALS, Number, plain

# For times that no decimal number of minutes holds. A finer step would slow the solvers.
_FINEST = Fraction(1, 100)


def require_earlier_orders_done(
    table: PlannerTable, orders: Mapping[str, Order], progress: Mapping[str, Progress]
) -> None:
    for name in (name for name, own in progress.items() if own.running):
        for other in (orders[own] for own in orders[name].after if own in orders):
            if other.quantity != 0 and progress.get(other.name, Progress()).done < len(other.steps):
                text = f"{name} is running, but comes after {other.name}, which is not done"
                table.fault(text, orders[name].row, "after")


def open_orders(
    table: PlannerTable, orders: Mapping[str, Order], progress: Mapping[str, Progress]
) -> dict[str, Order]:
    """Those with work left. One that comes after an empty order comes after what that one did."""
    note, found = table.findings.note, {}
    for name, order in orders.items():
        if order.quantity == 0:
            note("Left out, since the quantity is 0", name)
        elif name in progress and progress[name].done == len(order.steps):
            note("Left out, since all operations are done", name)
        else:
            found[name] = order
    earlier: dict[str, list[str]] = {}
    for name in TopologicalSorter({n: order.after for n, order in orders.items()}).static_order():
        own = (n for a in orders[name].after for n in ([a] if a in found else earlier[a]))
        has_begun = name in progress and (progress[name].running or name not in found)
        earlier[name] = [] if has_begun else list(dict.fromkeys(own))
    found = {name: replace(order, after=earlier[name]) for name, order in found.items()}
    if not found:
        table.fault("expected an order with work left to do")
    _require_modest(table, found)
    return found


def _require_modest(table: PlannerTable, orders: Mapping[str, Order]) -> None:
    """Every order repeats its product's routing, so a small workbook can be a huge problem."""
    steps = {order.product: order.steps for order in orders.values()}
    ways = {p: sum(len(w.centre.machines) for s in own for w in s.ways) for p, own in steps.items()}
    sizes = {
        "operations": (sum(len(order.steps) for order in orders.values()), MOST_OPERATIONS),
        "alternatives": (sum(ways[order.product] for order in orders.values()), MOST_MODES_IN_ALL),
    }
    for what, (count, most) in sizes.items():
        if count > most:
            table.fault(f"the orders come to {count:,} {what}, and the most is {most:,}")
            return


class JobBuilder:
    """Orders of one product and quantity share their operations, which are worked out once."""

    def __init__(self, table: PlannerTable, settings: Settings, changeovers: Changeovers) -> None:
        self._settings, self._changeovers, self._note = settings, changeovers, table.findings.note
        self._operations: dict[object, dict[str, Any]] = {}

    def job(self, order: Order, progress: Progress, pin: Pin | None) -> dict[str, Any]:
        steps, running = order.steps[progress.done :], progress.running
        operations = [self._planned(order, step) for step in steps]
        if running and pin:
            operations[0] = self._running(order, steps[0], running, pin)
        elif progress.done and (wait := order.steps[progress.done - 1].wait):
            operations[0] = operations[0] | {"release": self._after(order, progress.finished, wait)}
        if order.due and self._settings.local(order.due, is_end=True) <= self._settings.start:
            self._note("Already overdue at the start, and late since the due date", order.name)
        release = self._if_ahead(order.release)
        if release and running:
            self._note("Running, so the release date no longer counts", order.name)
        quantity = None if order.quantity is None else plain(order.quantity)
        labels = {"product": order.product, "quantity": quantity}
        return {
            "name": order.name,
            "release": None if running else release,
            "due": order.due and iso(order.due),
            "deadline": order.deadline and iso(order.deadline),
            "weight": None if order.priority is None else plain(order.priority),
            "after": order.after or None,
            "labels": {key: own for key, own in (order.labels | labels).items() if own is not None},
            "operations": operations,
        }

    def minutes(self, time: Fraction) -> Number:
        if 10**DECIMALS % time.denominator:
            self._note("Times such as 20 s are rounded up to a hundredth of a minute.")
            time = math.ceil(time / _FINEST) * _FINEST
        return plain(time)

    def _planned(self, order: Order, step: Step) -> dict[str, Any]:
        key = order.product, step.name, order.quantity
        if key not in self._operations:
            title = f"{order.product}/{step.name}"
            self._operations[key] = self._operation(title, step, order.quantity or Fraction())
        return self._operations[key]

    def _operation(self, title: str, step: Step, quantity: Fraction) -> dict[str, Any]:
        family, setup = self._changeovers.family_of(title, step)
        modes = [
            {"machine": machine, "time": self._time(way, quantity), "needs": way.needs or None}
            for way in step.ways
            for machine in way.centre.machines
        ]
        where: dict[str, Any] = modes[0]
        if any(mode["needs"] != where["needs"] for mode in modes):
            where = {"modes": modes}
        elif len(modes) > 1:
            times = {mode["machine"]: mode["time"] for mode in modes}
            where = {"alternatives": times, "needs": where["needs"]}
        return where | {
            "name": step.name,
            "setup": self.minutes(setup) or None,
            "family": family,
            "lag": self.minutes(step.wait) if step.wait else None,
            "resumable": step.interruptible is not False,
            "labels": step.labels or None,
        }

    def _time(self, way: Way, quantity: Fraction) -> Number:
        time, step = way.time + quantity * way.time_per_piece, self._settings.step
        return self.minutes(math.ceil(time / step) * step if step else time)

    def _running(self, order: Order, step: Step, running: Running, pin: Pin) -> dict[str, Any]:
        title, way = f"{order.name}/{step.name}", running.way
        operation = self._operation(title, replace(step, ways=[way]), Fraction())
        operation |= {"machine": running.machine, "alternatives": None}
        operation |= {"time": self._time(way, Fraction()), "start": pin.start}
        if not operation["resumable"] and operation["time"] > pin.minutes:
            self._note("Running, and too long for the shift, so interrupted after all", title)
            operation["resumable"] = True
        return operation

    def _after(self, order: Order, finished: date | None, wait: Fraction) -> str | None:
        """When the wait after the last operation that is done is over."""
        if finished is None:
            text = "Without a time under 'finished', the wait after done work is taken to be over"
            self._note(text, order.name)
            return None
        end = self._settings.local(finished)
        if not isinstance(finished, datetime):
            end = max(end, min(end + DAY, self._settings.start))
        return self._if_ahead(self._settings.later(end, timedelta(seconds=math.ceil(wait * 60))))

    def _if_ahead(self, moment: date | None) -> str | None:
        is_ahead = moment and self._settings.local(moment) > self._settings.start
        return iso(moment) if moment and is_ahead else None
