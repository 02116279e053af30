"""The fuzzy flow shop checker. It works on the user's names and exact numbers alone."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from shopwright.models.core.solution import Solution, Verdict, submitted
from shopwright.models.core.timetable import Key
from shopwright.models.fuzzy.check import FuzzyTimetable, start_ranks, trapezoid
from shopwright.models.fuzzy.solution import Entries
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
from shopwright.models.fuzzy_flow_shop.solution import FuzzySequence, Submission
from shopwright.models.line.check import sequence_faults


def check(problem: FuzzyFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Time the sequence, whether stated or implied, and hold any stated times against that."""
    given = submitted(solution, FuzzySequence, Submission)
    steps = list(zip(problem.operation_names, problem.machine_names, strict=True))
    table = FuzzyTimetable(
        {
            Key(job.name, name): {machine: time}
            for job in problem.jobs
            for (name, machine), time in zip(steps, job.times, strict=True)
        }
    )
    sequence = (
        _implied(problem, given.operations or ()) if given.sequence is None else given.sequence
    )
    if faults := sequence_faults(problem.job_names, sequence):
        return Verdict(tuple(faults))
    for ahead, job in pairwise(["", *sequence]):
        for (previous, _), (name, machine) in pairwise([("", ""), *steps]):
            after = [key for key in (Key(ahead, name), Key(job, previous)) if all(key)]
            table.append(Key(job, name), machine, after)
    table.compare(given.operations, given.makespan)
    if table.violations:
        return Verdict(tuple(table.violations))
    return Verdict((), table.value(problem), FuzzySequence(*table.schedule(), tuple(sequence)))


def _implied(problem: FuzzyFlowShop, entries: Entries) -> list[str]:
    """If any order fits all machines, the order by the sum of a job's starts and ends does."""
    totals = Counter({job.name: sum(sum(trapezoid(t)) for t in job.times) for job in problem.jobs})
    for key, start in start_ranks(entries).items():
        totals[key.job] += 2 * start  # type: ignore[assignment]
    return sorted(problem.job_names, key=totals.__getitem__)
