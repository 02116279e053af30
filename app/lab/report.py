"""What a validation found."""

from collections import Counter
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from shopwright.files.text import write_json
from shopwright.lab.trials import FAULTS, Trial
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import FORMAT, Problem, counted
from shopwright.models.core.times import brief
from shopwright.output import columns, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_FAULTS_LISTED = 5
_GAPS = ("mean_gap", "worst_gap", "mean_bound_gap", "worst_bound_gap")


@dataclass(frozen=True, repr=False)
class Validation:
    """Made by `validate`. Gaps to proved optima and gaps to mere bounds are kept apart.

    `climbed` is the worst trial of the search, and `smallest` that of the counterexample; neither
    counts in the shares and means.
    """

    heuristic: str
    trials: tuple[Trial, ...]
    climbed: Trial | None
    smallest: Trial | None
    max_gap: float | None
    interrupted: bool = False

    @property
    def counterexample(self) -> Problem | None:
        """A problem on which the heuristic fails or is beaten, made as small as was possible."""
        return None if self.smallest is None else self.smallest.problem

    @property
    def failures(self) -> tuple[Trial, ...]:
        """Crashes, hangs, and invalid or missing answers."""
        return tuple(trial for trial in self._all if trial.finding in FAULTS)

    @property
    def passed(self) -> bool:
        """It ran to the end, nothing failed, and no schedule beats it by more than `max_gap`."""
        worst = max((trial.least_gap or 0 for trial in self._all), default=0)
        is_close = self.max_gap is None or worst <= self.max_gap
        return is_close and not self.failures and not self.interrupted

    @property
    def share_optimal(self) -> float | None:
        """Of the problems that were tried and have a schedule, those proved to be solved best."""
        solvable = [t for t in self.trials if t.finding not in ("infeasible", "skipped")]
        return fmean(t.finding == "optimal" for t in solvable) if solvable else None

    @property
    def mean_gap(self) -> float | None:
        return fmean(gaps) if (gaps := self._values("gap")) else None

    @property
    def worst_gap(self) -> float | None:
        return max(self._values("gap"), default=None)

    @property
    def mean_bound_gap(self) -> float | None:
        return fmean(gaps) if (gaps := self._values("bound_gap")) else None

    @property
    def worst_bound_gap(self) -> float | None:
        return max(self._values("bound_gap"), default=None)

    @property
    def mean_runtime(self) -> float | None:
        """The heuristic's own, in seconds."""
        return fmean(times) if (times := self._values("runtime")) else None

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return columns(self._summary())

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "heuristic": self.heuristic,
            "passed": self.passed,
            "max_gap": self.max_gap,
            "interrupted": self.interrupted,
            **{name: getattr(self, name) for name in ("share_optimal", *_GAPS, "mean_runtime")},
            "climbed": self.climbed and _row(self.climbed),
            "smallest": self.smallest and _row(self.smallest),
            "counterexample": self.counterexample and self.counterexample.to_dict(),
            "trials": list(map(_row, self.trials)),
        }

    def to_frame(self) -> "DataFrame":
        """A row for each problem."""
        from pandas import DataFrame

        return DataFrame(list(map(_row, self.trials)))

    def to_html(self, path: str | PathLike[str] | None = None) -> str:
        """A page with the gaps plotted, which needs no other file; saved too if `path` is given."""
        from shopwright.lab.page import page

        text = page(self.heuristic, self._summary()[1:], self.trials, self.smallest)
        if path is not None:
            write_text(text, Path(path), ".html")
        return text

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """The counterexample: the heuristic's schedule above the best one."""
        from shopwright.lab.charts import two_schedules
        from shopwright.plots.saving import saved

        if self.smallest is None or self.smallest.best_solution is None:
            raise InputError("there is no counterexample with a schedule to draw")
        return saved(two_schedules(self.heuristic, self.smallest), path)

    def save_counterexample(self, path: str | PathLike[str]) -> list[Path]:
        """Write it as a .json problem file, with its chart beside it as .png. Returns the files."""
        if self.smallest is None:
            raise InputError("there is no counterexample")
        write_json(self.smallest.problem.to_dict(), Path(path))
        if self.smallest.best_solution is None:
            return [Path(path)]
        self.plot(Path(path).with_suffix(".png"))
        return [Path(path), Path(path).with_suffix(".png")]

    @property
    def _all(self) -> tuple[Trial, ...]:
        return (*self.trials, *filter(None, [self.climbed]))

    def _values(self, name: str) -> list[float]:
        return [value for trial in self.trials if (value := getattr(trial, name)) is not None]

    def _summary(self) -> list[tuple[str, str]]:
        findings = Counter(trial.finding.replace("_", " ") for trial in self.trials)
        counts = ", ".join(f"{n} {name}" for name, n in findings.most_common())
        lines = [("Heuristic", self.heuristic), ("Problems", f"{len(self.trials)}: {counts}")]
        if self.share_optimal is not None:
            lines.append(("Optimal", f"{self.share_optimal:.1%}"))
        for label, name in (("Gap to optimum", "gap"), ("Gap to bound", "bound_gap")):
            if gaps := self._values(name):
                figures = f"mean {fmean(gaps):.2%}, worst {max(gaps):.2%}"
                lines.append((label, f"{figures}, on {counted(len(gaps), 'problem')}"))
        if times := self._values("runtime"):
            lines.append(("Run time", f"mean {fmean(times):.3g} s, longest {max(times):.3g} s"))
        if self.climbed is not None:
            lines.append(("Search", _described(self.climbed)))
        for t in self.failures[:_FAULTS_LISTED]:
            lines.append(("Fault", f"{t.problem.name or t.problem.describe()}: {_described(t)}"))
        smallest = self.smallest
        example = smallest and f"{smallest.problem.describe()}: {_described(smallest)}"
        lines.append(("Counterexample", example or "none"))
        allowed = "any gap" if self.max_gap is None else f"a gap of {self.max_gap:.2%}"
        outcome = "interrupted" if self.interrupted else "passed" if self.passed else "failed"
        return [*lines, ("Outcome", f"{outcome}, with {allowed} allowed")]


def _described(trial: Trial) -> str:
    if trial.least_gap is None:
        # The message may be a program's output, whose control characters would reach a terminal.
        message = "".join(c if c.isprintable() else " " for c in trial.message)
        return f"{trial.finding.replace('_', ' ')}: {message}"
    figures = f"{brief(trial.objective)} against {brief(trial.best)}"
    if trial.finding == "suboptimal" and trial.level > 1:
        figures = trial.message
    return f"{figures}, a gap of {trial.least_gap:.2%}"


def _row(trial: Trial) -> dict[str, Any]:
    problem = trial.problem
    names = ("finding", "objective", "best", "bound", "gap", "bound_gap", "runtime", "message")
    size = {"jobs": len(problem.job_names), "machines": len(problem.machine_names)}
    return {"problem": problem.name, **size, **{name: getattr(trial, name) for name in names}}
