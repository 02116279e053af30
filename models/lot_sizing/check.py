"""The lot sizing checker: the sizes first, and then a simulation of the line."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from shopwright.models.core.solution import Solution, Verdict, submitted
from shopwright.models.core.times import Exact, Number, exact, plain, within
from shopwright.models.line.check import sequence_faults
from shopwright.models.lot_sizing.problem import LotJob, LotSizing
from shopwright.models.lot_sizing.simulation import Simulation
from shopwright.models.lot_sizing.solution import LotSolution, Submission

# For continuous sizes, as a share of the lot.
_SIZE_TOLERANCE = Fraction(1, 10**6)


def check(problem: LotSizing, solution: Solution | Mapping[str, object]) -> Verdict:
    """The work grows with the number of sublots, and not with the number of items."""
    given = submitted(solution, LotSolution, Submission)
    sequence = problem.job_names if given.sequence is None else given.sequence
    jobs = {job.name: job for job in problem.jobs}
    violations = sequence_faults(problem.job_names, sequence)
    unknown = [job for job in given.sublots if job not in jobs]
    violations += [f"{job} in the sublots is not a job of the problem" for job in unknown]
    for job in problem.jobs:
        violations += _size_faults(problem, job, given.sublots.get(job.name))
    if violations:
        return Verdict(tuple(violations))

    line = Simulation(problem, given.operations, given.setups, given.transfers)
    for name in sequence:
        line.run(jobs[name], [list(map(exact, sizes)) for sizes in given.sublots[name]])
    if violations := line.faults():
        return Verdict(tuple(violations))
    sublots = {job: tuple(map(tuple, given.sublots[job])) for job in problem.job_names}
    timed = LotSolution(
        tuple(line.operations), tuple(sequence), sublots, tuple(line.setups), tuple(line.transfers)
    )
    return Verdict((), plain(line.makespan), timed)


def _size_faults(
    problem: LotSizing, job: LotJob, splits: Sequence[Sequence[Number]] | None
) -> Iterator[str]:
    machines = problem.machine_names
    if splits is None or len(splits) != len(machines) - 1:
        yield (
            f"{job.name} needs a list of sizes for each pair of neighbouring machines, "
            f"{len(machines) - 1} in all, but has {len(splits or ())}"
        )
        return
    tolerance = _SIZE_TOLERANCE * job.units if problem.continuous else 0
    limit, capacity = problem.most_sublots(job), job.carriage.capacity
    for machine, given in zip(machines, splits, strict=False):
        sizes, whose = list(map(exact, given)), f"{job.name} leaves {machine}"
        for size in dict.fromkeys(sizes):
            if size <= 0 or (size.denominator > 1 and not problem.continuous):
                needed = "more than 0" if problem.continuous else "whole numbers from 1"
                yield f"{whose} in a sublot of {plain(size)}, but sizes are {needed}"
            elif capacity and size > capacity + tolerance:
                yield f"{whose} in a sublot of {plain(size)}, but the capacity is {capacity}"
        if not within(sum(sizes), job.units, tolerance):
            yield f"{whose} with {plain(sum(sizes))} items, but has {job.units}"
        if len(sizes) > limit:
            yield f"{whose} in {len(sizes)} sublots, but the most is {limit}"
        elif problem.sizes == "equal" and not _same(sizes, _equal(problem, job), tolerance):
            yield f"{whose} in other sizes than {limit} equal ones, the larger first"
        if problem.sizes == "consistent" and list(given) != list(splits[0]):
            yield f"{whose} in other sizes than it leaves {machines[0]}"


def _equal(problem: LotSizing, job: LotJob) -> list[Exact]:
    count = problem.most_sublots(job)
    if problem.continuous:
        return [Fraction(job.units, count)] * count
    return [job.units // count + (k < job.units % count) for k in range(count)]


def _same(a: Sequence[Exact], b: Sequence[Exact], tolerance: Exact) -> bool:
    return len(a) == len(b) and all(within(x, y, tolerance) for x, y in zip(a, b, strict=True))
