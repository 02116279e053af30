"""The result of a solve."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Self

from shopwright.models.core.drawing import Drawing
from shopwright.models.core.errors import InputError
from shopwright.models.core.solution import DetailedOperation, ScheduledOperation, Solution
from shopwright.output import write_text
from shopwright.plots.titles import headline
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.registry import kind_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_SLACK = ("latest_start", "slack")


@dataclass(frozen=True)
class Result(Outcome):
    """`status` is `optimal` or `infeasible` only with a proof; else `feasible` or `unknown`.

    `solution` has passed the checker, `objective` is the checker's value, and no solution is
    better than `bound`. Each is `None` where there is none.
    """

    @classmethod
    def _of(cls, outcome: Outcome) -> Self:
        return cls(**{field.name: getattr(outcome, field.name) for field in fields(outcome)})

    def to_frame(self, *, slack: bool = False) -> "DataFrame":
        """The schedule, with a row for each operation; for a job shop, with `slack` if asked."""
        from pandas import DataFrame

        schedule = self._schedule()
        rows = (schedule.with_slack() if slack else schedule.to_dict())["operations"]
        if not rows:
            return DataFrame(columns=[*_names(ScheduledOperation), *_SLACK * slack])
        frame = DataFrame(rows)
        if not isinstance(schedule.operations[0], DetailedOperation):
            return frame
        # A row lacks the fields that do not apply to it, which must not reorder or retype a column.
        for name in frame.columns.intersection(["unit", "mode"]):
            frame[name] = frame[name].astype("Int64")
        for name in frame.columns.intersection(["resources", "labels"]):
            frame[name] = [row.get(name, {}) for row in rows]
        known = [name for name in _names(DetailedOperation) if name in frame]
        return frame[[*known, *frame.columns.drop(known)]]

    def plot(self, path: str | PathLike[str] | None = None, *, fold: bool = False) -> "Figure":
        """A Gantt chart, also saved if `path` is given (.png, .svg or .pdf).

        With `fold`, a calendar's nights, weekends and holidays shrink to narrow strips.
        """
        from shopwright.plots.gantt import Panel, gantt
        from shopwright.plots.saving import saved

        return saved(gantt(self.problem, [Panel(headline(self), self._drawing())], fold=fold), path)

    def to_html(self, path: str | PathLike[str] | None = None, *, fold: bool = False) -> str:
        """The chart as a page to zoom, filter and hover over, which needs no other file.

        With `fold`, it opens with a calendar's time off folded away.
        """
        from shopwright.plots.interactive import interactive

        page = interactive(self.problem, headline(self), self._drawing(), fold=fold)
        if path is not None:
            write_text(page, Path(path), ".html")
        return page

    def _drawing(self) -> Drawing:
        return kind_of(self.problem).drawing(self.problem, self._schedule())

    def _schedule(self) -> Solution:
        if self.solution is None:
            raise InputError(f"a result with the status {self.status!r} has no schedule")
        return self.solution


def _names(row: type[ScheduledOperation]) -> list[str]:
    return [field.name for field in fields(row)]
