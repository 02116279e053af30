"""HiGHS in one process with OR-Tools, and with the user's own HiGHS."""

import pytest

from support import FRAMES, python


@pytest.mark.slow
@pytest.mark.parametrize(
    "imports", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_highspy_and_or_tools_load_in_either_order(imports):
    done = python(
        "-c",
        f"import {imports}, shopwright as sw\n"
        f"problem = sw.read({str(FRAMES)!r})\n"
        "print(*(sw.solve(problem, m, warm_start=False).objective for m in ('mip', 'cp')))",
    )
    assert (done.stdout, done.stderr) == ("14.5 14.5\n", "")


@pytest.mark.slow
def test_highs_thread_counts_are_independent_of_the_users_own():
    done = python(
        "-c",
        "import highspy, shopwright as sw\n"
        "def own():\n"
        "    h = highspy.Highs(); h.silent(); h.setOptionValue('threads', 3)\n"
        "    h.addVariable(); print(h.run().name)\n"
        "own()\n"
        "for workers in (1, 2):\n"
        f"    print(sw.solve(sw.read({str(FRAMES)!r}), 'mip', workers=workers).status)\n"
        "own()",
    )
    assert done.stdout.split() == ["kOk", "optimal", "optimal", "kOk"]
