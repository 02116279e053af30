"""The schemas of results, with a solution of its own for each kind."""

from typing import get_args

from shopwright.server.schema_parts import (
    COUNT,
    NUMBER,
    POSITION,
    TEXT,
    Schema,
    by_kind,
    by_name,
    described,
    list_of,
    one_of_words,
    or_null,
    record,
    reference,
)
from shopwright.solvers.core.outcome import Status
from shopwright.solvers.registry import KINDS

FORMAT = {"type": "integer", "const": 1}
FIGURES = dict.fromkeys(("objective", "bound", "gap"), or_null(NUMBER))

NOTES = described(list_of(TEXT), "What was assumed in reading the request, and what was ignored")
TERMS = described(
    or_null(reference("Terms")), "If the objective has weights or is a list: each term's value"
)
DATE = described(TEXT, "If the problem has a calendar: in ISO form, with its time zone's offset")

_NAMES = list_of(TEXT)
_OPERATION = described(_NAMES | {"minItems": 2, "maxItems": 2}, "A job, and one of its operations")
_CORNERS = described(list_of(NUMBER) | {"minItems": 4, "maxItems": 4}, "A trapezoid's corners")
_SEQUENCE = {"sequence": described(_NAMES, "The order in which every machine sees the jobs")}
_ROW = {"job": TEXT, "operation": TEXT, "machine": TEXT, "start": NUMBER, "end": NUMBER}
_COPY = described(POSITION, "If a cycle has several copies of the job: which one")
_MACHINE = {"machine": described(or_null(TEXT), "null for work on no machine")}
_LEAVE = described(NUMBER, "If its machine's buffer is limited: when it frees the machine")
_LABELS = described(reference("Labels"), "Those of its job and its own")
_CHOICES = {
    "unit": described(POSITION, "If its machine has a count: which unit"),
    "mode": described(POSITION, "If it has modes: which one"),
    "resources": described(reference("Amounts"), "What it uses, by resource"),
}
_ROWS = {
    "ScheduledOperation": record(
        _ROW | _MACHINE,
        starts_at=DATE,
        ends_at=DATE,
        **_CHOICES,
        leave=_LEAVE,
        labels=_LABELS,
        latest_start=described(NUMBER, "With `slack`: the last start that costs nothing"),
        latest_start_at=DATE,
        slack=described(NUMBER, "With `slack`: the latest start less the start"),
    ),
    "FlowOperation": record(_ROW, leave=_LEAVE, labels=_LABELS),
    "ResourcedOperation": record(_ROW | {"resource": described(NUMBER, "Of its machine's budget")}),
    "StaffedOperation": record(_ROW | {"operator": POSITION}),
    "SublotStep": record(_ROW | {"sublot": POSITION, "units": NUMBER}),
    "CyclicOperation": record(_ROW | {"leave": NUMBER}, copy=_COPY),
    "CellOperation": record(_ROW, copy=_COPY),
    "FuzzyOperation": record(_ROW | {"start": _CORNERS, "end": _CORNERS}),
}


def _solution(row: str, required: Schema, **optional: Schema) -> Schema:
    return record(required | {"operations": list_of(reference(row))}, **optional)


_SOLUTIONS = {
    "job_shop": _solution(
        "ScheduledOperation",
        {},
        left_out=described(_NAMES, "If jobs are optional: those that are not made"),
        critical_path=described(list_of(_OPERATION), "With `slack`: the chain to the last end"),
        critical_blocks=described(list_of(list_of(_OPERATION)), "With `slack`: that, by unit"),
    ),
    "flow_shop": _solution("FlowOperation", _SEQUENCE),
    "resource_flow_shop": _solution("ResourcedOperation", _SEQUENCE),
    "operator_flow_shop": _solution("StaffedOperation", _SEQUENCE),
    "lot_sizing": _solution(
        "SublotStep",
        _SEQUENCE
        | {"sublots": described(by_name(list_of(list_of(NUMBER))), "By job and pair of machines")}
        | dict.fromkeys(("setups", "transfers"), list_of(reference("SublotStep"))),
    ),
    "cyclic_flow_shop": _solution("CyclicOperation", {"cycle_time": NUMBER} | _SEQUENCE),
    "cyclic_cell": _solution(
        "CellOperation", {"cycle_time": NUMBER, "machine_orders": by_name(_NAMES)}
    ),
    "fuzzy_job_shop": _solution(
        "FuzzyOperation", {"machine_orders": by_name(list_of(_OPERATION)), "makespan": _CORNERS}
    ),
    "fuzzy_flow_shop": _solution("FuzzyOperation", _SEQUENCE | {"makespan": _CORNERS}),
}


def result_schemas() -> dict[str, Schema]:
    """Such as `JobShopResult`, whose `solution` is a `JobShopSolution`. `Result` is any of them."""
    names = {name: kind.problem.__name__ for name, kind in KINDS.items()}
    results = {kind: f"{name}Result" for kind, name in names.items()}
    return {
        "Result": _result(TEXT, {"type": "object"}) | by_kind(results),
        **{
            results[kind]: _result(TEXT | {"const": kind}, reference(f"{name}Solution"))
            for kind, name in names.items()
        },
        **{f"{name}Solution": _SOLUTIONS[kind] for kind, name in names.items()},
        **_ROWS,
        "Status": one_of_words(get_args(Status)),
        "Terms": by_name(NUMBER),
        "Amounts": by_name(COUNT),
        "Labels": {"type": "object"},
        "Level": record({"objective": or_null(NUMBER), "bound": or_null(NUMBER)}),
        "Move": record(
            {"job": TEXT, "operation": TEXT}
            | {"delay": described(NUMBER, "The new start less the previous one")}
            | dict.fromkeys(("before", "after"), reference("Placement"))
        ),
        "Placement": record(_MACHINE | {"start": NUMBER}, starts_at=DATE, **_CHOICES),
    }


def _result(kind: Schema, solution: Schema) -> Schema:
    return record(
        {"format": FORMAT, "kind": kind, "status": reference("Status")}
        | FIGURES
        | {"method": TEXT, "runtime": NUMBER, "message": or_null(TEXT)}
        | {"solution": or_null(solution)},
        terms=TERMS,
        levels=described(
            or_null(list_of(reference("Level"))),
            "If the objective is a list: each level, the most important first",
        ),
        moved=described(list_of(reference("Move")), "After rescheduling: what has changed"),
        notes=NOTES,
    )
