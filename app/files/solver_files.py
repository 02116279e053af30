"""The solution files of MIP solvers. Only the values are read, and none of a file's claims."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, shown, unknown

_ROW = re.compile(r"[cr]_[elu]_")
# Pyomo writes a constant as a multiple of this variable.
_ONE = "ONE_VAR_CONSTANT"
_NO_SOLUTION = re.compile(
    r"\A\s*(?:(?:integer )?infeasible|unbounded)\b|no integer solution|no solution available"
    r"|^status: +(?:integer )?(?:empty|undefined|infeasible|unbounded)|^s mip \d+ \d+ [nu] "
    r"|^# primal solution values\s+none|^model status:?\s+(?:infeasible|unbounded)",
    re.IGNORECASE | re.MULTILINE,
)
_CBC = re.compile(r"\s*[A-Z][^\n]* - objective value")
_GLPK_PLAIN = re.compile(r"^s (mip|bas|ipt) \d+ (\d+)", re.MULTILINE)
_GLPK_COLUMN = re.compile(r"^ *\d+ (\S+)\s+(?:(?:\*|B|N[LUFS]) +)?(\S+)", re.MULTILINE)
_HIGHS_COLUMNS = re.compile(r"^# Columns (-?\d+)", re.MULTILINE)
_REMARK = re.compile(r"#|=obj=|solution status:|objective value:")

_Lines = Sequence[tuple[int, list[str]]]


class SolverValues(NamedTuple):
    """By a column's name, or by its number from 1. If it `is_sparse`, zeros are left out."""

    values: Mapping[Any, float]
    is_sparse: bool = False

    def of(self, columns: Mapping[str, Any]) -> list[tuple[Any, float]]:
        """For a model's variables, which are by name and in the order of its file."""
        values = dict(self.values)
        if all(isinstance(key, int) for key in values) and not self.is_sparse:
            if len(values) != len(columns):
                raise InputError(
                    f"it has {len(values):,} variables, and this model has {len(columns):,}; "
                    "it is the solution of another model"
                )
            values = {name: values.get(k, math.nan) for k, name in enumerate(columns, 1)}
        for name in (name for name in values if name not in columns and name != _ONE):
            raise InputError(f"this is for another model: {unknown('variable', name, columns)}")
        for name in () if self.is_sparse else (n for n in columns if n not in values and n != _ONE):
            raise InputError(f"{name} has no value; the file is cut short, or of another model")
        return [(own, values.get(name, 0.0)) for name, own in columns.items() if name != _ONE]


def solver_values(text: str) -> SolverValues:
    """As CBC, GLPK, HiGHS, SCIP or Gurobi write them, or a name and a value on each line."""
    if verdict := _NO_SOLUTION.search(text):
        said = " ".join(verdict[0].split())
        raise InputError(f"the solver wrote no solution; it says {shown(said)}")
    lines = [(n, words) for n, line in enumerate(text.splitlines(), 1) if (words := line.split())]
    if not lines:
        raise InputError("the file is empty")
    if text.lstrip().startswith("{"):
        return _gurobi_json(text)
    if _CBC.match(text):
        return _cbc(lines[1:])
    if found := _GLPK_PLAIN.search(text):
        return _glpk_plain(lines, found[1], int(found[2]))
    if "Column name" in text:
        return _glpk_printed(text)
    if found := _HIGHS_COLUMNS.search(text):
        first = text.count("\n", 0, found.start()) + 1
        return _highs([line for line in lines if line[0] > first], int(found[1]))
    if lines[0][1] == ["Columns"]:
        return _highs_table(text.splitlines())
    return _pairs([(n, words) for n, words in lines if not _REMARK.match(" ".join(words))])


def _cbc(lines: _Lines) -> SolverValues:
    """A number, a name, a value and a price. Two stars mark a value that breaks a limit."""
    rows = ((n, words[words[0] == "**" :]) for n, words in lines)
    whole = ((n, _fields(n, words, 4)) for n, words in rows)
    named = ((n, own[1], own[2]) for n, own in whole if not _ROW.match(own[1]))
    return SolverValues(_values(named), is_sparse=True)


def _glpk_plain(lines: _Lines, kind: str, count: int) -> SolverValues:
    columns = [(n, words) for n, words in lines if words[0] == "j"]
    if len(columns) != count or lines[-1][1][0] != "e":
        raise InputError("the file is cut short: it does not end with 'e o f'")
    place = 3 if kind == "bas" else 2
    fields = ((n, _fields(n, words, place + 1)) for n, words in columns)
    return SolverValues(_values((n, int(_number(n, own[1])), own[place]) for n, own in fields))


def _glpk_printed(text: str) -> SolverValues:
    """A long name has a line to itself."""
    if "End of output" not in text:
        raise InputError("the file is cut short: it does not end with 'End of output'")
    begin = text.index("Column name")
    table = re.split(r"feasibility conditions|optimality conditions|End of", text[begin:])[0]
    first = text.count("\n", 0, begin) + 1
    return SolverValues(_values((first, *own.groups()) for own in _GLPK_COLUMN.finditer(table)))


def _highs(lines: _Lines, count: int) -> SolverValues:
    """A negative count says that only so many values are not 0."""
    if len(lines) < abs(count) + (count > 0):
        raise InputError(f"the file is cut short: it announces {abs(count):,} values and the rows")
    named = ((n, *_fields(n, words, 2 if count > 0 else 3)[:2]) for n, words in lines[: abs(count)])
    return SolverValues(_values(named), is_sparse=count <= 0)


def _highs_table(lines: Sequence[str]) -> SolverValues:
    """The values end where their heading does."""
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.strip()]
    last = next((k for k, (_, line) in enumerate(numbered) if line.strip() == "Rows"), None)
    if last is None or "Primal" not in (heading := numbered[1][1]):
        raise InputError("the file is cut short: it has no table of rows")
    end = heading.index("Primal") + len("Primal")
    named = ((n, line.split()[-1], line[:end].split()[-1]) for n, line in numbered[2:last])
    return SolverValues(_values(named))


def _gurobi_json(text: str) -> SolverValues:
    try:
        named = [(1, own["VarName"], str(own["X"])) for own in json.loads(text)["Vars"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            "expected Gurobi's JSON with 'Vars', each with 'VarName' and 'X'"
        ) from None
    return SolverValues(_values(named), is_sparse=True)


def _pairs(lines: _Lines) -> SolverValues:
    """SCIP adds each variable's cost in brackets."""

    def named() -> Iterator[tuple[int, str, str]]:
        for n, words in lines:
            if len(words) != 2 + words[-1].startswith("(obj:"):
                raise InputError(
                    f"line {n}: expected a variable's name and its value, as in a solution file "
                    f"of CBC, GLPK, HiGHS, SCIP or Gurobi, got {shown(' '.join(words))}"
                )
            yield n, words[0], words[1]

    if not lines:
        raise InputError("the file holds no values")
    return SolverValues(_values(named()), is_sparse=True)


def _fields(line: int, words: list[str], count: int) -> list[str]:
    if len(words) < count:
        raise InputError(f"line {line}: the line is cut short: {shown(' '.join(words))}")
    return words


def _values(named: Iterable[Any]) -> dict[Any, float]:
    found: dict[Any, float] = {}
    for line, name, value in named:
        if found.setdefault(name, number := _number(line, value)) != number:
            raise InputError(f"line {line}: {name} has a second value")
    return found


def _number(line: int, word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or "_" in word:
        raise InputError(f"line {line}: expected a number such as 14.5, got {shown(word)}")
    return number
