"""How reading, checking and writing grow with the number of operations."""

import tempfile
import timeit
from functools import partial
from pathlib import Path

import harness

import shopwright as sw


def growth(_) -> None:
    sizes, rows = (10_000, 100_000), {}
    with tempfile.TemporaryDirectory() as folder:
        for size in sizes:
            problem = sw.generate("job_shop", jobs=size // 20, machines=20, dues=1, setups=0.3)
            result = sw.solve(problem, "fcfs")
            for suffix in ("json", "csv", "xlsx"):
                shop, plan = Path(folder, f"shop.{suffix}"), Path(folder, f"plan.{suffix}")
                sw.write(problem, shop)
                steps = (
                    partial(sw.read, shop),
                    partial(sw.write, result, plan),
                    partial(sw.check, problem, plan),
                )
                for name, step in zip(
                    ("Read a problem", "Write a result", "Check it"), steps, strict=True
                ):
                    rows.setdefault(f"{name}, {suffix}", []).append(
                        timeit.timeit(step, "gc.enable()", number=1)
                    )
    harness.heading("Work", *(f"{size:,} operations, s" for size in sizes))
    for name, times in rows.items():
        harness.line(name, *(f"{seconds:.2f}" for seconds in times))


if __name__ == "__main__":
    harness.main(__doc__, {"growth": growth})
