"""Whether an operation's resources meet its needs. One unit of a resource meets one need."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise

from shopwright.models.core.errors import unknown
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.rules import CheckerRules, Placement


def without_choice(rules: CheckerRules, key: Key, slot: Placement) -> Counter[str]:
    """The resources that it needs by name, or for a skill that no other has."""
    found: Counter[str] = Counter()
    usable = rules.resources if rules.time(key, slot) else rules.stocks
    for name, amount in rules.needs(key, slot).items():
        resource, *others = rules.holders.get(name, [name])
        if resource in usable and not others:
            found[resource] += amount
    return found


def open_skills(rules: CheckerRules, key: Key, slot: Placement) -> dict[str, int]:
    """The rest of its needs: those that any of several resources can meet."""
    needs = rules.needs(key, slot) if rules.time(key, slot) else {}
    return {name: amount for name, amount in needs.items() if len(rules.holders.get(name, ())) > 1}


def mismatch(rules: CheckerRules, key: Key, slot: Placement, has: Mapping[str, int]) -> str | None:
    """Why the resources that it `has` are not exactly what it needs."""
    for name in has:
        if name not in rules.resources:
            return f"has the {unknown('resource', name, rules.resources)}"
    needs = rules.needs(key, slot)
    if not rules.time(key, slot) and has.keys() <= rules.stocks.keys():
        needs = {name: amount for name, amount in needs.items() if name in rules.stocks}
    rest = Counter(has)
    rest.subtract({name: amount for name, amount in needs.items() if name in rules.resources})
    skills = {name: amount for name, amount in needs.items() if name not in rules.resources}
    is_enough = min(rest.values(), default=0) >= 0 and matching(rules, skills, rest) is not None
    if is_enough and rest.total() == sum(skills.values()):
        return None
    return f"has {worded(has)}, but needs {worded(needs)}"


def matching(
    rules: CheckerRules, skills: Mapping[str, int], offered: Mapping[str, int]
) -> Counter[str] | None:
    """How much of each offered resource meets the skills, the first by preference; or `None`.

    A maximum flow by shortest augmenting paths: a skill may take over units from another skill,
    which then looks elsewhere.
    """
    left = dict(offered)
    serves: dict[str, Counter[str]] = defaultdict(Counter)
    for skill, missing in skills.items():
        while missing:
            if not (path := _augmenting_path(rules, skill, left, serves)):
                return None
            taken_over = [(r, later) for (_, r), (later, _) in pairwise(path)]
            amount = min(missing, left[path[-1][1]], *(serves[r][s] for r, s in taken_over))
            for own, resource in path:
                serves[resource][own] += amount
            for resource, other in taken_over:
                serves[resource][other] -= amount
            left[path[-1][1]] -= amount
            missing -= amount
    return Counter(offered) - Counter(left)


def worded(amounts: Mapping[str, int]) -> str:
    return " and ".join(f"{amount} of {name}" for name, amount in amounts.items()) or "nothing"


def _augmenting_path(
    rules: CheckerRules, skill: str, left: Mapping[str, int], serves: Mapping[str, Counter[str]]
) -> list[tuple[str, str]]:
    """Pairs of a skill and the resource that it takes, of which the last has units left."""
    paths: dict[str, list[tuple[str, str]]] = {skill: []}
    pending = [skill]
    for own in pending:
        for resource in left:
            if own not in (rules.resources[resource].skills or ()):
                continue
            path = [*paths[own], (own, resource)]
            if left[resource]:
                return path
            for other, amount in serves[resource].items():
                if amount and other not in paths:
                    paths[other] = path
                    pending.append(other)
    return []
