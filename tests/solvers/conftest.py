from dataclasses import replace

import pytest

from shopwright.solvers.core.kind import Method
from shopwright.solvers.registry import KINDS


@pytest.fixture
def with_fault(monkeypatch):
    """Give the job shop a faulty method or bound."""

    def replace_entry(solve=None, **changes):
        kind = KINDS["job_shop"]
        kept = [method for method in kind.methods if method.name in ("cp", "enumerate", "lpt")]
        methods = [*kept, Method("faulty", "", solve, kind.supports)] if solve else kept
        monkeypatch.setitem(KINDS, "job_shop", replace(kind, methods=methods, **changes))

    return replace_entry
