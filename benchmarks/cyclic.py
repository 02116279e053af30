"""Minimum cycle time. Prints Markdown; * marks a proof."""

import timeit
from statistics import median

import harness

import shopwright as sw
from shopwright.models.cyclic_flow_shop.instance import CyclicFlowShopInstance
from shopwright.solvers.cyclic_flow_shop.timing_lp import by_lp

TOURS = "br17 ftv33 ftv35 ftv38 p43 ftv44 ftv47 ry48p ft53 ftv55 ftv64 ft70 ftv70 kro124p"


def small(given) -> None:
    problems = {
        f"10x5, seed {s}": sw.generate("cyclic_flow_shop", seed=s, jobs=10, machines=5)
        for s in range(20)
    }
    times = harness.proved(harness.run(given, problems))
    print(f"\nRandom 10x5: {len(times)} of 20 proved, the slowest in {max(times):.2f} s")


def taillard(given) -> None:
    harness.heading(
        "Instance",
        "`auto`",
        "Its bound",
        "Gap",
        "`cp`",
        "Behind by",
        "`profile_fitting`",
        "Behind by",
    )
    for name in (f"fs{number:03}" for number in range(1, 90, 10)):
        problems = harness.read(given, [name], kind="cyclic_flow_shop")
        auto, *others = harness.run(given, problems, ["auto", "cp", "profile_fitting"])
        cells = (f"{harness.cell(r)} | {r.objective / auto.objective - 1:.2%}" for r in others)
        harness.line(name, harness.cell(auto), auto.bound, harness.mean_gap([auto]), *cells)


def large(given) -> None:
    harness.heading("Size", "Mean gap of 3 random problems")
    sizes = [("cyclic_flow_shop", 50, 10), ("cyclic_flow_shop", 500, 10), ("cyclic_cell", 50, 5)]
    for kind, jobs, machines in sizes:
        size = f"`{kind}` {jobs}x{machines}"
        problems = {
            f"{size}, seed {s}": sw.generate(kind, seed=s, jobs=jobs, machines=machines)
            for s in range(3)
        }
        harness.line(size, harness.mean_gap(harness.run(given, problems)))


def fixed_order(*_) -> None:
    """The two computations alone, without reading the problem or checking a timetable."""
    line = CyclicFlowShopInstance(sw.read("taillard/fs111", kind="cyclic_flow_shop"))
    assert line.evaluate(line.part_set).objective == by_lp(line, line.part_set).objective
    cylinder = median(timeit.repeat(lambda: line.evaluate(line.part_set), number=1, repeat=9))
    lp = median(timeit.repeat(lambda: by_lp(line, line.part_set), number=1, repeat=3))
    print(
        f"\nOne 500x20 order: cylinder {cylinder:.4f} s, LP {lp:.2f} s, {lp / cylinder:.0f} times"
    )


def tours(given) -> None:
    harness.compare(given, harness.read(given, TOURS.split()))


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (small, taillard, large, fixed_order, tours)})
