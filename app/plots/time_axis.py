"""A chart's time axis: folding time off away, and labelling it with dates.

`interactive_axis.js` does the same for the page, where the labels follow the zoom.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import count, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shopwright.models.core.drawing import Drawing
from shopwright.models.core.intervals import Span, gaps

_MINUTE, _HOUR, _DAY, _WEEK = 60, 3600, 86_400, 604_800
STEPS = (
    *(1, 5, 15, *(n * _MINUTE for n in (1, 5, 15, 30)), *(n * _HOUR for n in (1, 2, 3, 6, 12))),
    *(_DAY, *(n * _WEEK for n in (1, 2, 4, 13, 26, 52, 260, 2600, 26_000))),
)
"""The seconds from one label to the next, to choose from."""

# Wall clock seconds count from a Monday, so that the multiples of a week are Mondays.
_ORIGIN = datetime(1970, 1, 5)
# A fold is this share of a typical stretch of working time wide.
_FOLD_WIDTH = 0.04
_MOST_LOOKS_FOR_CLOCK_CHANGES = 2000


class Scale:
    """From times to positions along the axis. Each of the `folds` shrinks to a narrow strip."""

    def __init__(self, span: float, folds: Sequence[Span] = ()) -> None:
        strip = _FOLD_WIDTH * median([b - a for a, b in gaps(folds, 0, span)] or [span])
        self.knots, saved = [(0.0, 0.0)], 0.0
        """Times with their positions. The scale is linear between them."""
        for start, end in folds:
            if end - start > strip:
                self.knots += [(start, start - saved)] * (start > 0)
                saved += end - start - strip
                self.knots.append((end, end - saved))
        self._times, self._positions = np.array(self.knots, dtype=float).T

    def positions(self, times: ArrayLike) -> NDArray[np.float64]:
        return _interpolated(times, self._times, self._positions)

    def times(self, positions: ArrayLike) -> NDArray[np.float64]:
        return _interpolated(positions, self._positions, self._times)

    def length(self, start: float, end: float) -> float:
        if len(self.knots) == 1:
            return end - start
        return float(np.diff(self.positions([start, end]))[0])


def _interpolated(at: ArrayLike, xs: ArrayLike, ys: ArrayLike) -> NDArray[np.float64]:
    """Beyond the first and the last point, the slope is 1."""
    values = np.asarray(at, dtype=float)
    return np.asarray(values + np.interp(values, xs, np.subtract(ys, xs)), dtype=np.float64)  # type: ignore[arg-type]


class WallClock(NamedTuple):
    """What the clock on the wall shows at each time of a chart."""

    seconds_per_unit: float
    settings: list[tuple[float, float]]
    """Time 0 and each time at which the clock is changed, with the seconds that it then shows."""


def wall_clock(drawing: Drawing) -> WallClock | None:
    if (date := drawing.date) is None:
        return None

    def offset(time: float) -> float:
        return (date(time).utcoffset() or timedelta()).total_seconds()

    def shown(time: float) -> float:
        return (date(time).replace(tzinfo=None) - _ORIGIN).total_seconds()

    unit = round(shown(1) - offset(1) - shown(0) + offset(0))
    end = max([drawing.span, *drawing.dues.values()])
    looks = min(math.ceil(end * unit / _WEEK), _MOST_LOOKS_FOR_CLOCK_CHANGES)
    changes = [
        _first_change(offset, before, after, unit)
        for before, after in pairwise(np.linspace(0, end, looks + 1).tolist())
        if offset(before) != offset(after)
    ]
    start = shown(0) - offset(0)
    later = [(second / unit, start + second + offset((second + 1) / unit)) for second in changes]
    return WallClock(unit, [(0, shown(0)), *later])


def _first_change(offset: Callable[[float], float], before: float, after: float, unit: int) -> int:
    """In whole seconds from time 0."""
    first = offset(before)
    while (after - before) * unit > 0.25:
        middle = (before + after) / 2
        before, after = (middle, after) if offset(middle) == first else (before, middle)
    return round(after * unit)


def date_labels(clock: WallClock, scale: Scale, span: float, room: float) -> dict[float, str]:
    """By time, and at least `room` apart along the scale: days, or hours with their day below."""
    step = next((s for s in STEPS if s >= 0.95 * room * clock.seconds_per_unit), STEPS[-1])
    # A day's label is narrow, and every second day says more than every week.
    if step == _WEEK and room * clock.seconds_per_unit <= 2.2 * _DAY:
        step = _DAY
    least = room * (0.95 if step < _DAY else 0.55)
    ticks: list[tuple[float, datetime]] = []
    # Of the labels that a fold brings together, the last names the work that follows.
    for time, shown in reversed(list(_multiples(clock, step, span))):
        if not ticks or scale.length(time, ticks[-1][0]) >= least:
            ticks.append((time, shown))
    labels, last_day = {}, None
    for time, shown in reversed(ticks):
        day = f"{shown.day} {shown:%b}"
        if step >= _DAY:
            labels[time] = f"{shown:%a}\n{day}"
        else:
            hour = shown.time().isoformat("minutes" if step >= _MINUTE else "seconds")
            labels[time] = hour if day == last_day else f"{hour}\n{shown:%a} {day}"
        last_day = day
    return labels


def _multiples(clock: WallClock, step: int, span: float) -> Iterator[tuple[float, datetime]]:
    """The times at which the wall clock shows a multiple of `step`, with what it shows."""
    for (first, shown), (last, _) in pairwise([*clock.settings, (math.inf, 0)]):
        for multiple in count(math.ceil(shown / step) * step, step):
            time = first + (multiple - shown) / clock.seconds_per_unit
            if time >= last or time > span:
                break
            yield time, _ORIGIN + timedelta(seconds=multiple)


def period(drawing: Drawing) -> str:
    """The axis's title, which has the years and the time zone."""
    if drawing.date is None:
        return "Time"
    first, last = drawing.date(0), drawing.date(drawing.last_end)
    days = dict.fromkeys(f"{day.day} {day:%b %Y}" for day in (first, last))
    return " to ".join(days) + (f", {first.tzinfo}" if first.tzinfo else "")
