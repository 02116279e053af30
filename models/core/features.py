"""Features: what an instance asks for beyond the textbook problem of its kind.

A feature is the name of a field, such as `release`, or a field with its value, such as
`objective=tardy_jobs`. Each algorithm lists the features that it supports and is offered no other
instance, so a feature that is added later is refused until somebody has handled it.
"""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from shopwright.models.core.errors import UnsupportedError, listed
from shopwright.models.core.record import Record

Features = frozenset[str]

# Every kind reads these, and they ask nothing of a schedule.
_DESCRIPTIVE = ("format", "kind", "name", "machines", "labels")


def features(*names: str) -> Features:
    return frozenset(names)


def features_of(problem: Any, translated: Iterable[str] = (), **matters: object) -> Features:
    """Each optional field of the problem or its parts that is not at its default.

    The `translated` fields are left out: the instance has turned them into something else. A field
    that is given as a keyword counts if its value is true, which lets a release of 0 pass.
    """
    skipped = {*_DESCRIPTIVE, *translated, *matters}
    return features(*_fields_in_use([problem], skipped), *filter(matters.get, matters))


def unsupported(used: Features, supported: Features) -> str | None:
    """The reason to refuse an instance with these features, if there is one."""
    missing = (feature.partition("=") for feature in sorted(used - supported))
    names = [f"{field!r} {value}".rstrip() for field, _, value in missing]
    return f"it cannot honour {listed(names)}" if names else None


def require_support(what: str, used: Features, supported: Features) -> None:
    if reason := unsupported(used, supported):
        raise UnsupportedError(f"{what} does not apply: {reason}")


def _fields_in_use(records: Sequence[Record], skipped: set[str]) -> Iterator[str]:
    for record_type in {type(record) for record in records}:
        own = [record for record in records if type(record) is record_type]
        for name, field in record_type.model_fields.items():
            values = [value for value in map(attrgetter(name), own) if value is not None]
            yield from _fields_in_use(list(_parts(values)), skipped)
            if name not in skipped and not field.is_required():
                changed = (value for value in values if value != field.default)
                yield from {f"{name}={v}" if isinstance(v, str) else name for v in changed}


def _parts(values: Sequence[object]) -> Iterator[Record]:
    """The records among the values of one field, such as the operations of each job."""
    first = next((value for value in values if value != ()), None)
    if isinstance(first[0] if isinstance(first, tuple) else first, Record):
        for value in values:
            yield from value if isinstance(value, tuple) else [value]  # type: ignore[misc]
