"""Whether a column's numbers are like the times beside it, or like quantities, dates or codes."""

from collections.abc import Sequence
from statistics import median

from shopwright.files.tables.patterns import counts_up

Values = Sequence[float | None]


def unlike_times(own: Values, others: Sequence[Values], is_suspect: bool) -> str | None:
    """Why `own` may hold no times. A column that `is_suspect` by its heading needs less evidence.

    A pattern counts only in as many rows as make it unlikely among real times.
    """
    rows = [
        (v, [t for t in beside if t is not None]) for v, *beside in zip(own, *others, strict=True)
    ]
    pairs = [(value, times) for value, times in rows if value is not None and times]
    values, rest = [value for value, _ in pairs], [time for _, times in pairs for time in times]
    if not any(rest):
        return None
    count, middle, usual = len(values), median(values), median(filter(None, rest))
    is_sum = all(abs(value - sum(times)) < 1e-6 for value, times in pairs)
    if is_sum and count > 1 and len(rest) >= 2 * count:
        return "it is the sum of the other columns"
    if _is_far_larger(values, others, 20 if count == 1 else 3 if is_suspect or count > 3 else 5):
        return "its numbers are far larger than the times beside it"
    for step, is_telling in ((5, middle >= 2 * usual), (1, is_suspect and count > 2)):
        share = sum(time % step == 0 for time in rest) / len(rest)
        chance = (share if share > 0.5 or step == 1 else 0.2) ** count
        is_round = all(value % step == 0 for value in values)
        if is_telling and is_round and chance < (0.05 if is_suspect else 0.002):
            return "its numbers are round, as quantities are, and the times beside it are not"
    if count < 3:
        return None
    is_above = all(value >= sum(times) for value, times in pairs) and middle >= 2 * usual
    if is_above and (is_suspect or count > (3 if len(others) > 1 else 7)):
        return "it exceeds each job's other times together, as a due date would"
    is_rising = 0 == values[0] < values[-1] and values == sorted(values)
    if is_rising and 0 not in rest and (count > 3 or is_suspect):
        return "it rises from 0, as release dates would"
    if count > 3 and (counts_up(values) or (count > 5 and counts_up(sorted(values)))):
        return "it counts the rows"
    if is_suspect and count > 3 and set(values) <= set(range(6)) and usual >= 5 * middle:
        return "it holds a few small numbers, as priorities would"
    return None


def _is_far_larger(values: Sequence[float], others: Sequence[Values], factor: int) -> bool:
    """Also beside the smaller columns alone, since a quantity and a due date hide each other."""
    columns = sorted(filter(None, (list(filter(None, own)) for own in others)), key=median)
    rest = [time for column in columns for time in column]
    smaller = [time for column in columns[: max(2, len(columns) - 2)] for time in column]
    middle = median(values)
    if len(values) > 1 and min(values) > max(smaller) and middle >= 2 * factor * median(smaller):
        return True
    return middle >= factor * median(rest) and (min(values) > max(rest) or middle > 3 * max(rest))
