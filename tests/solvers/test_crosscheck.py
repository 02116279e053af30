import pytest

import shopwright as sw
from shopwright.solvers.core.kind import Bound
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch

from support import FRAMES, shop


def _lpt(shop):
    return dispatch(shop, RULES["lpt"]).schedule()


@pytest.mark.slow
def test_crosscheck_passes_and_says_what_it_skipped():
    report = sw.crosscheck(sw.generate("job_shop", jobs=5, machines=4, max_time=5), time_limit=30)
    assert report.passed
    one_machine = ["smith", "jackson", "moore", "lawler_moore", "emmons"]
    others = ["lagrangian", "hybrid_line", "list_search", "reinsertion"]
    assert list(report.skipped) == ["enumerate", *one_machine, *others]
    exact = "auto", "cp", "mip", "branch_and_bound"
    assert {report.results[method].status for method in exact} == {"optimal"}
    assert isinstance(report.results["spt"], sw.Result)


def test_crosscheck_catches_a_false_proof(with_fault):
    def false_proof(_, shop, run):
        run.offer(_lpt(shop))
        run.raise_bound(run.best.objective)

    with_fault(false_proof)
    assert sw.crosscheck(sw.read(FRAMES)).disagreements == (
        "faulty proved the optimum 15, but cp found a checked solution of 14.5",
    )


def test_crosscheck_catches_a_false_infeasibility(with_fault):
    with_fault(lambda _, shop, run: run.prove_infeasible("no reason"))
    (disagreement,) = sw.crosscheck(sw.read(FRAMES)).disagreements
    assert disagreement.startswith("faulty proved the problem infeasible")


def test_crosscheck_catches_a_bound_that_is_too_high(with_fault):
    with_fault(bounds={"bold": Bound(lambda shop: 31, frozenset())})
    report = sw.crosscheck(sw.read(FRAMES))
    assert not report.passed
    found = "\n".join(report.disagreements)
    assert "lpt failed: the bound 15.5 was reported" in found
    assert "the bold bound is 15.5, but enumerate found" in found


def test_crosscheck_catches_a_false_proof_on_a_later_level(with_fault):
    def first_level_only(_, instance, run):
        if run.best is None:
            run.offer(_lpt(instance))
        run.raise_bound(run.best.objective)

    with_fault(first_level_only)
    problem = shop([("A", 5)], [("A", 1)], objective=["makespan", "total_completion"])
    fault = "faulty proved the bound 11 on level 2, but cp found a checked solution of 7"
    assert fault in sw.crosscheck(problem).disagreements
