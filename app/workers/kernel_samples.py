"""Small problems whose solves load every kernel between them, with each type of argument it gets.

Numba compiles a kernel for the types that it is called with, so only a call can compile it.
"""

from collections.abc import Mapping
from typing import NamedTuple


class Sample(NamedTuple):
    """A method, and the options with which `generate` makes a problem for it."""

    kind: str
    method: str
    options: Mapping[str, object] = {}


# What `auto` uses most comes first, so that a service soon has it. The baselines come last.
SAMPLES = [
    Sample("job_shop", "local_search"),
    Sample("job_shop", "tabu"),
    Sample("job_shop", "tabu", {"lags": 1}),
    Sample("job_shop", "list_search", {"resources": 2, "needs": 1}),
    Sample("job_shop", "list_search", {"any_order": 1, "objective": "total_completion"}),
    Sample("job_shop", "hybrid_line", {"machines": 1, "max_count": 9}),
    Sample("job_shop", "hybrid_line", {"machines": 1, "max_count": 9, "setups": 1}),
    Sample("job_shop", "tabu", {"breaks": 1}),
    Sample("job_shop", "shaving"),
    Sample("job_shop", "lagrangian", {"objective": "total_completion"}),
    Sample("job_shop", "branch_and_bound"),
    Sample("job_shop", "reinsertion", {"blocking": True}),
    Sample("job_shop", "reinsertion", {"no_wait": True}),
    Sample("flow_shop", "iterated_greedy"),
    Sample("flow_shop", "iterated_greedy", {"families": 2}),
    Sample("flow_shop", "beam"),
    Sample("flow_shop", "branch_and_bound"),
    Sample("flow_shop", "forward_branch_and_bound"),
    Sample("flow_shop", "lagrangian"),
    Sample("flow_shop", "tardy_sets", {"objective": "tardy_jobs"}),
    Sample("flow_shop", "tour_search", {"no_wait": True}),
    Sample("flow_shop", "emmons", {"machines": 1, "objective": "total_tardiness", "max_weight": 9}),
    Sample("resource_flow_shop", "branch_and_bound"),
    Sample("lot_sizing", "branch_and_bound"),
    Sample("cyclic_flow_shop", "branch_and_bound"),
    Sample("cyclic_flow_shop", "iterated_greedy"),
    Sample("operator_flow_shop", "local_search"),
    Sample("cyclic_cell", "local_search"),
    Sample("cyclic_cell", "subsets"),
    Sample("fuzzy_flow_shop", "iterated_greedy"),
    Sample("fuzzy_job_shop", "annealing"),
    Sample("job_shop", "annealing"),
    Sample("flow_shop", "annealing"),
    Sample("fuzzy_flow_shop", "annealing"),
]
