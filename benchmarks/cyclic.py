"""Minimum cycle time. Prints Markdown; * marks a proof."""

import timeit
from statistics import median

import harness

import shopwright as sw
from shopwright.models.cyclic_flow_shop.instance import CyclicLine
from shopwright.solvers.cyclic_flow_shop.timing_lp import by_lp

TOURS = "br17 ftv33 ftv35 ftv38 p43 ftv44 ftv47 ry48p ft53 ftv55 ftv64 ft70 ftv70 kro124p"


def small(_, options: dict) -> None:
    problems = (sw.generate("cyclic_flow_shop", seed=s, jobs=10, machines=5) for s in range(20))
    results = [sw.solve(problem, **options) for problem in problems]
    proved = sum(result.status == "optimal" for result in results)
    slowest = max(result.runtime for result in results)
    print(f"\nRandom 10x5: {proved} of 20 proved, the slowest in {slowest:.2f} s")


def taillard(_, options: dict) -> None:
    harness.heading(
        "Instance", "`auto`", "Its bound", "`cp`", "Behind by", "`profile_fitting`", "Behind by"
    )
    for number in range(1, 90, 10):
        problem = sw.read(f"taillard/fs{number:03}", kind="cyclic_flow_shop")
        auto, *others = (sw.solve(problem, m, **options) for m in ("auto", "cp", "profile_fitting"))
        cells = (f"{harness.cell(r)} | {r.objective / auto.objective - 1:.2%}" for r in others)
        harness.row(f"fs{number:03}", harness.cell(auto), auto.bound, *cells)


def fixed_order(*_) -> None:
    """The two computations alone, without reading the problem or checking a timetable."""
    line = CyclicLine(sw.read("taillard/fs111", kind="cyclic_flow_shop"))
    assert line.evaluate(line.part_set).objective == by_lp(line, line.part_set).objective
    cylinder = median(timeit.repeat(lambda: line.evaluate(line.part_set), number=1, repeat=9))
    lp = median(timeit.repeat(lambda: by_lp(line, line.part_set), number=1, repeat=3))
    print(
        f"\nOne 500x20 order: cylinder {cylinder:.4f} s, LP {lp:.2f} s, {lp / cylinder:.0f} times"
    )


def tours(arguments, options: dict) -> None:
    if sources := harness.find(TOURS.split(), arguments):
        harness.compare(
            sources, {"Shopwright": harness.shopwright}, harness.best_known(), **options
        )


if __name__ == "__main__":
    sets = {function.__name__: function for function in (small, taillard, fixed_order, tours)}
    arguments, options = harness.arguments(__doc__, sets)
    for kind, machines in (("cyclic_flow_shop", 5), ("cyclic_cell", 1)):
        sw.solve(sw.generate(kind, jobs=10, machines=machines), max_iterations=1)
    for name in arguments.sets:
        sets[name](arguments, options)
