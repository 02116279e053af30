"""A model's groups of variables and constraints, as a table to print."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from shopwright.models.core.problem import counted


class Member(NamedTuple):
    """One variable or constraint."""

    group: str
    type: str
    is_added: bool


def summary(
    title: str, objective: str, variables: Iterable[Member], constraints: Iterable[Member]
) -> str:
    sections = {"variable": Counter(variables), "constraint": Counter(constraints)}
    members = [member for groups in sections.values() for member in groups]
    name_width = max((len(member.group) for member in members), default=0)
    type_width = max((len(member.type) for member in members), default=0)
    count_width = max(len(f"{groups.total():,}") for groups in sections.values())
    lines = [title, objective if len(objective) <= 100 else f"{objective[:99]}…"]
    for noun, groups in sections.items():
        lines.append(counted(groups.total(), noun))
        for (group, kind, is_added), count in groups.items():
            row = f"  {group:{name_width}}  {count:{count_width},}  {kind:{type_width}}"
            lines.append(f"{row}  added" if is_added else row.rstrip())
    return "\n".join(lines)
