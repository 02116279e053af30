"""What the summary says to a planner: the late orders, the bottleneck, the moves and the slack."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shopwright.models.core.moves import Move
from shopwright.models.core.problem import abridged, counted
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import brief
from shopwright.models.job_shop.analysis.plan import NO_WAIT, Order, PlanAnalysis, duration
from shopwright.models.job_shop.calendar import WEEKDAYS, Calendar
from shopwright.models.job_shop.problem import JobShop
from shopwright.output import columns

_MOST_ORDERS = 10


def headlines(problem: JobShop, calendar: Calendar, solution: Solution) -> list[tuple[str, str]]:
    analysis = PlanAnalysis(problem, solution)
    dated = [order for order in analysis.orders if order.due is not None]
    late, lines = [order for order in dated if order.late], []
    if dated:
        lines.append(("Late orders", f"{len(late) or 'none'} of {len(dated)}"))
        lines += [("", line) for line in _late_orders(analysis, calendar, late)]
    if busiest := analysis.bottleneck:
        share = f"busy for {busiest.utilisation:.0%} of its working time"
        lines.append(("Bottleneck", f"{busiest.machine}, {share}"))
    if causes := Counter(order.waited_for for order in late if order.waited_for):
        named = [f"{name} ({counted(n, 'late order')})" for name, n in causes.most_common(3)]
        lines.append(("Longest waits", ", ".join(named)))
    if analysis.orders:
        start = min(order.start for order in analysis.orders)
        lines.append(("Plan", f"{calendar.shown(start)} to {calendar.shown(analysis.usage.end)}"))
    return lines


def _late_orders(
    analysis: PlanAnalysis, calendar: Calendar, late: Sequence[Order]
) -> Iterator[str]:
    rows = [("order", "late by", "due", "ends", "waited longest for")]
    for order in late[:_MOST_ORDERS]:
        assert order.due is not None
        due = calendar.shown(order.due)
        if day := analysis.due_day(order.job):
            due = f"{WEEKDAYS[day.weekday()][:3]} {day}"
        late_by, end = duration(order.late, calendar), calendar.shown(order.end)
        rows.append((order.job, late_by, due, end, order.waited_for or NO_WAIT))
    yield from columns(rows).splitlines() if late else ()
    if len(late) > _MOST_ORDERS:
        yield f"and {len(late) - _MOST_ORDERS} more; --out plan.xlsx lists them all"


def moved(moves: Sequence[Move], calendar: Calendar | None) -> str:
    """The largest moves come first."""
    if not moves:
        return "nothing"
    largest = sorted(moves, key=lambda move: -abs(move.delay))
    texts = [f"{move.job}/{move.operation} {_change(move, calendar)}" for move in largest]
    return f"{counted(len(moves), 'operation')}: {abridged(texts, 4)}"


def _change(move: Move, calendar: Calendar | None) -> str:
    before, after, parts = move.before, move.after, []
    if move.delay:
        side = "later" if move.delay > 0 else "earlier"
        parts.append(f"{duration(abs(move.delay), calendar)} {side}")
    if before["machine"] != after["machine"]:
        parts.append(f"on {after['machine'] or 'no machine'}")
    elif not parts:
        words = {"unit": "on unit", "mode": "in mode", "resources": "with"}
        for field in (field for field in words if before.get(field) != after.get(field)):
            value = " and ".join(after.get(field, ["nobody"])) if field == "resources" else None
            parts.append(f"{words[field]} {value or after.get(field)}")
    return " ".join(parts)


def slack(solution: Mapping[str, Any], calendar: Calendar | None) -> str:
    blocks = (", ".join(map("/".join, block)) for block in solution["critical_blocks"])
    has_units = any("unit" in row for row in solution["operations"])
    names = ("job", "operation", "machine", *["unit"] * has_units)
    times, shown = ("start", "end", "latest_start"), calendar.shown if calendar else brief
    rows = [
        [*map(row.get, names), *(shown(row[t]) for t in times), duration(row["slack"], calendar)]
        for row in solution["operations"]
    ]
    table = columns([(*names, *times, "slack"), *rows])
    return f"\nCritical path: {' | '.join(blocks)}\n\n{table}"
