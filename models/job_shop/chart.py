"""What the Gantt chart shows of a job shop's solution."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from statistics import median

from shopwright.models.core.drawing import CROWDED, Bar, Drawing, notes_on
from shopwright.models.core.intervals import Span, gaps, joined
from shopwright.models.core.problem import counted
from shopwright.models.core.solution import DetailedOperation, ScheduledOperation
from shopwright.models.job_shop import loads
from shopwright.models.job_shop.chart_rows import ChartRows
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.report import job_dates, last_of_late_jobs, leave_time
from shopwright.models.job_shop.solution import JobShopSolution
from shopwright.models.job_shop.spans import Spans, spans, time_off

# Up to this many jobs, their colours are easy to tell apart.
_MOST_BY_COLOUR = 10


def drawing(problem: JobShop, solution: JobShopSolution) -> Drawing:
    around = spans(problem, solution)
    profiles = loads.profiles(problem, solution, around)
    people = [p.name for p in profiles if p.limit == 1 and not p.is_stock]
    rows = ChartRows(problem, solution, people)
    dues, deadlines = (job_dates(problem, solution, field) for field in ("due", "deadline"))
    late = set(last_of_late_jobs(dues, solution))
    is_plain = not any(isinstance(o, DetailedOperation) for o in solution.operations[:1])

    work = [
        Bar(rows.of(o), o.start, o.end, o.job, o.operation, framed=o in late, notes=notes_on(o))
        for o in solution.operations
    ]
    if is_plain and len(work) > CROWDED:
        work = [bar._replace(detail="") for bar in work]
    bars = [*work, *_setups(problem, solution, rows, around)]
    for bar, operation in zip(work, solution.operations, strict=True):
        bars += _beside(bar, operation, rows, around)
    span = Drawing(rows.names, work, dues=dues, deadlines=deadlines).span
    breaks = time_off(problem, span)
    bars += [
        Bar(row, begins, ends, "", style="break")
        for row, owner in enumerate(rows.owners)
        for begins, ends in breaks.get(owner or "", ())
    ]
    styles = {bar.style for bar in bars}
    profiles = [p._replace(breaks=breaks.get(p.name, [])) for p in profiles if p.name not in people]
    marks = {
        f"{counted(len(solution.left_out), 'job')} left out": solution.left_out,
        "hatched: setups": "setup" in styles,
        "thin bars: blocked": "passive" in styles,
        "shaded: time off": "break" in styles or any(p.breaks for p in profiles),
        "triangles: due dates": dues,
        "squares: deadlines": deadlines,
        "black frames: late jobs": late,
    }
    found = Drawing(
        rows.names,
        bars,
        dues=dues,
        deadlines=deadlines,
        key=[meaning for meaning, present in marks.items() if present],
        profiles=profiles,
        dividers=rows.dividers,
        left_out=solution.left_out,
        machines=rows.owners,
        date=problem.calendar.date if problem.calendar else None,
        time_off=_common_time_off(problem, breaks, span),
    )
    return found if is_plain else _with_room_for_names(found, problem, work)


def _common_time_off(
    problem: JobShop, breaks: Mapping[str, Sequence[Span]], until: float
) -> list[Span]:
    """When no machine with shifts works or, in a shop without any, none of the people."""
    machines, people = (
        [owner.name for owner in owners or () if owner.shifts is not None]
        for owners in (problem.machines, problem.resources)
    )
    working = [gaps(breaks.get(name, ()), 0, until) for name in machines or people]
    return gaps(joined(span for own in working for span in own), 0, until) if working else []


def _setups(
    problem: JobShop, solution: JobShopSolution, rows: ChartRows, around: Spans
) -> Iterator[Bar]:
    """Each is drawn just before its operation, in pieces if it stops for the machine's breaks."""
    stopping = (m.name for m in problem.machines or () if m.setup_in_breaks is False)
    stops = {machine: around.breaks.get(machine, ()) for machine in stopping}
    for o in solution.operations:
        if setup := around.setups.get((o.job, o.operation)):
            for start, end in gaps(stops.get(o.machine, ()), *setup):
                yield Bar(rows.of(o), start, end, o.job, style="setup")


def _beside(
    work: Bar, operation: ScheduledOperation, rows: ChartRows, around: Spans
) -> Iterator[Bar]:
    """An operation's blocked time, its bars on its people's rows, and its pauses."""
    if not isinstance(operation, DetailedOperation):
        return
    if (leave := leave_time(operation)) > operation.end:
        notes = ("it blocks the machine", *work.notes)
        yield Bar(work.row, work.end, leave, work.job, work.detail, "passive", notes=notes)
    held = list(operation.resources or ())
    place = [f"on {rows.names[work.row]}"] * (operation.machine is not None)
    copies = [
        work._replace(row=rows.people[name], framed=False, notes=(*place, *work.notes))
        for name in held
        if name in rows.people
    ]
    yield from copies
    for owner in filter(None, (operation.machine, *held)):
        for begins, ends in _within(around.breaks.get(owner, ()), work.start, work.end):
            for bar in (work, *copies):
                if rows.owners[bar.row] != owner:
                    yield Bar(bar.row, begins, ends, work.job, style="pause")


def _within(breaks: Sequence[Span], start: float, end: float) -> Sequence[Span]:
    first, last = (bisect_right(breaks, time, key=itemgetter(1)) for time in (start, end))
    return breaks[first:last]


def _with_room_for_names(drawing: Drawing, problem: JobShop, work: Sequence[Bar]) -> Drawing:
    """Rows of units, lanes and people are filled unevenly, so the width goes by a typical bar.

    In a project, the operations' names say more than those of its few jobs.
    """
    typical = median([bar.end - bar.start for bar in work if bar.end > bar.start] or [1])
    jobs = len(problem.jobs)
    is_project = not problem.machine_names and jobs <= _MOST_BY_COLOUR
    unnamed = {job.name for job in problem.jobs if [o.name for o in job.operations] == ["O1"]}
    return replace(
        drawing,
        bars=[bar._replace(detail="") if bar.job in unnamed else bar for bar in drawing.bars],
        bars_across=drawing.span / typical,
        detail_only=is_project and len(work) > 4 * jobs,
    )
