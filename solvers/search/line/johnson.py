"""Johnson's rule, which solves F2||Cmax in O(n log n) (Johnson 1954)."""

from shopwright.models.line.recurrence import Table


def johnson(first: Table, second: Table) -> list[int]:
    """Jobs quicker on the first machine, by that time; then the rest, by falling second time."""
    a, b = first.tolist(), second.tolist()
    return sorted(range(len(a)), key=lambda j: (0, a[j]) if a[j] <= b[j] else (1, -b[j]))
