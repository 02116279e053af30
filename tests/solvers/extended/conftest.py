import shutil

import pytest


@pytest.fixture(params=["appsi_highs", "cbc", "glpk", "gurobi_persistent"])
def solver(request):
    """The name of a MIP solver other than the default."""
    program = {"cbc": "cbc", "glpk": "glpsol"}.get(request.param)
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    if request.param.startswith("gurobi"):
        pytest.importorskip("gurobipy")
    return request.param
