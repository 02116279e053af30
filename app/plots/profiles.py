"""Load profiles: a row for each resource, with the amount in use below a line for its limit."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from shopwright.models.core.drawing import Profile
from shopwright.plots.marks import BREAK_STYLE, Inches
from shopwright.plots.text import text_width

# Where an amount of 0 and the limit lie, in rows below the middle of the profile's own.
_FLOOR, _LIMIT = 0.45, -0.25
_LOAD_COLOUR, _STOCK_COLOUR, _LIMIT_COLOUR = "#a9c4de", "#e3cfa4", "#b03a2e"
_CAPTION_SIZE, _AMOUNT_SIZE = 8, 7
# Inches that a row needs for any text.
_LOWEST_WITH_TEXT = 0.3


def margin(profiles: Sequence[Profile]) -> float:
    """The inches that the limits' captions need on the right."""
    return max((0.2 + text_width(_caption(p), _CAPTION_SIZE) for p in profiles), default=0)


def draw(axes: Axes, profiles: Sequence[Profile], inches: Inches, row_inches: float) -> None:
    end = axes.get_xlim()[1]
    areas = [_outline(row, profile, end) for row, profile in enumerate(profiles)]
    fills = [_STOCK_COLOUR if profile.is_stock else _LOAD_COLOUR for profile in profiles]
    axes.add_collection(PolyCollection(areas, facecolors=fills, edgecolors="0.45", linewidths=0.5))
    breaks = [
        [(begins, row + _FLOOR), (begins, row + _LIMIT), (ends, row + _LIMIT), (ends, row + _FLOOR)]
        for row, profile in enumerate(profiles)
        for begins, ends in profile.breaks
    ]
    axes.add_collection(PolyCollection(breaks, **BREAK_STYLE))
    levels = [_level(row, profile, profile.limit) for row, profile in enumerate(profiles)]
    limits = [[(0, level), (end, level)] for level in levels]
    axes.add_collection(
        LineCollection(limits, colors=_LIMIT_COLOUR, linestyles="--", linewidths=0.8)
    )
    for row, profile in enumerate(profiles if row_inches >= _LOWEST_WITH_TEXT else ()):
        _label(axes, row, profile, inches)


def _label(axes: Axes, row: int, profile: Profile, inches: Inches) -> None:
    """The limit, and each amount that lasts long enough to be written."""
    last = axes.get_xlim()[1]
    caption, limit = f" {_caption(profile)}", _level(row, profile, profile.limit)
    axes.text(last, limit, caption, color=_LIMIT_COLOUR, size=_CAPTION_SIZE, va="center")
    for start, end, amount in _stretches(profile, last):
        text = f"{amount:,}"
        if amount and text_width(text, _AMOUNT_SIZE) + 0.02 <= inches(start, end):
            is_inside = 2 * amount > profile.limit
            level = _level(row, profile, amount) + 0.04 * is_inside
            side = "top" if is_inside else "bottom"
            axes.text((start + end) / 2, level, text, size=_AMOUNT_SIZE, ha="center", va=side)


def _caption(profile: Profile) -> str:
    return f"{'stock' if profile.is_stock else 'capacity'} {profile.limit:,}"


def _outline(row: int, profile: Profile, last: float) -> list[tuple[float, float]]:
    top = [
        (time, _level(row, profile, amount))
        for start, end, amount in _stretches(profile, last)
        for time in (start, end)
    ]
    return [(0, row + _FLOOR), *top, (last, row + _FLOOR)]


def _stretches(profile: Profile, last: float) -> Iterator[tuple[float, float, int]]:
    for (start, amount), (end, _) in pairwise([*profile.steps, (last, 0)]):
        yield start, end, amount


def _level(row: int, profile: Profile, amount: int) -> float:
    return row + _FLOOR + (_LIMIT - _FLOOR) * amount / (profile.limit or 1)
