"""What a job shop's fields have to satisfy together. Each fault begins with its field's path."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from shopwright.models.core.errors import naming, unknown
from shopwright.models.core.problem import require_distinct
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.fields import Job, Link, Operation, Resource


def _with_paths(jobs: Sequence[Job]) -> Iterator[tuple[tuple[int, int], Job, Operation]]:
    for j, job in enumerate(jobs):
        for k, operation in enumerate(job.operations):
            yield (j, k), job, operation


def _path(place: tuple[int, int]) -> str:
    return f"jobs[{place[0]}].operations[{place[1]}]"


def require_known_needs(
    jobs: Sequence[Job], resources: Sequence[Resource], machines: Sequence[str]
) -> None:
    with naming("resources"):
        require_distinct([resource.name for resource in resources], "resource")
    skills = dict.fromkeys(skill for resource in resources for skill in resource.skills or ())
    for r, resource in enumerate(resources):
        if resource.name in skills or resource.name in machines:
            other = "skill" if resource.name in skills else "machine"
            raise ValueError(f"resources[{r}].name: {resource.name!r} is also a {other}'s name")
    known = dict.fromkeys(resource.name for resource in resources) | skills
    for place, _, operation in _with_paths(jobs):
        if operation.needs is None and operation.modes is None:
            continue
        modes = ((f".modes[{m}]", mode.needs) for m, mode in enumerate(operation.modes or ()))
        for part, needs in (("", operation.needs), *modes):
            for name in (name for name in needs or () if name not in known):
                fault = unknown("resource or skill", name, known)
                fault = fault if known else f"{name!r} is needed, but there are no 'resources'"
                raise ValueError(f"{_path(place)}{part}.needs: {fault}")


def require_jobs_in_order(jobs: Sequence[Job]) -> None:
    """The jobs that `after` names exist, and form no cycle."""
    names = dict.fromkeys(job.name for job in jobs)
    for j, job in enumerate(jobs):
        for name in (name for name in job.after or () if name not in names):
            raise ValueError(f"jobs[{j}].after: {unknown('job', name, names)}")
    try:
        TopologicalSorter({job.name: job.after for job in jobs if job.after}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        fault = f"the jobs' 'after' forms a cycle: {' -> '.join(cycle)}"
        raise ValueError(f"jobs[{list(names).index(cycle[0])}].after: {fault}") from None


def require_whole_lots(jobs: Sequence[Job], limited: set[str], no_wait: bool) -> None:
    """A greatest lag and a `limited` buffer are defined only for a part that moves in one piece."""
    for j, job in enumerate(jobs):
        is_split = (job.transfer_batches or 1) > 1
        if is_split and no_wait:
            raise ValueError(
                f"jobs[{j}].transfer_batches: {job.name} cannot have them with 'no_wait'"
            )
        if not is_split and not limited:
            continue
        successors: dict[str, int] = defaultdict(int)
        for name in (name for earlier in job.predecessors().values() for name in earlier):
            successors[name] += 1
        for k, operation in enumerate(job.operations):
            place = f"{_path((j, k))}: {job.name}/{operation.name}"
            if is_split and operation.max_lag is not None:
                raise ValueError(f"{place} cannot have 'max_lag' beside 'transfer_batches'")
            for machine in operation.times if is_split or successors[operation.name] > 1 else ():
                if machine in limited:
                    has = "'transfer_batches'" if is_split else "several successors"
                    raise ValueError(
                        f"{place} has {has}, so {machine} cannot have a limited 'buffer'"
                    )


def linked_operations(jobs: Sequence[Job], links: Sequence[Link]) -> list[tuple[Key, Key]]:
    """The two operations that each link names."""
    meanings: dict[object, list[Key]] = defaultdict(list)
    for _, job, operation in _with_paths(jobs if links else ()):
        key = Key(job.name, operation.name)
        meanings[key].append(key)
        meanings[str(key)].append(key)
    pairs = []
    for n, link in enumerate(links):
        first = _operation(f"links[{n}].from", link.from_, meanings)
        second = _operation(f"links[{n}].to", link.to, meanings)
        if first == second:
            raise ValueError(f"links[{n}]: expected two operations, got {first} twice")
        pairs.append((first, second))
    return pairs


def _operation(path: str, name: str | tuple[str, str], meanings: Mapping[object, list[Key]]) -> Key:
    if name not in meanings:
        known = (text for text in meanings if isinstance(text, str))
        text = name if isinstance(name, str) else "/".join(name)
        raise ValueError(f"{path}: {unknown('operation', text, known)}")
    key, *others = meanings[name]
    if others:
        raise ValueError(f'{path}: {name!r} names several operations; write ["job", "operation"]')
    return key
