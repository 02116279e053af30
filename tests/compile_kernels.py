"""Compiles every search kernel that is not in the cache yet, each once and on all cores.

Left to the tests, a kernel is compiled by every process that needs it before the first has saved
it. A kernel that is missing from the list below costs that time, and does no other harm.
"""

import gc
from concurrent.futures import ProcessPoolExecutor

import shopwright as sw
from shopwright.solvers.core.settings import cores

# A kind, a method that loads kernels, and the problem's options; the slowest to compile first.
SEARCHES = [
    ("job_shop", "local_search", {}),
    ("resource_flow_shop", "branch_and_bound", {}),
    ("job_shop", "tabu", {}),
    ("job_shop", "tabu", {"lags": 1}),
    ("job_shop", "branch_and_bound", {}),
    ("job_shop", "shaving", {}),
    ("job_shop", "lagrangian", {"objective": "total_completion"}),
    ("job_shop", "annealing", {}),
    ("job_shop", "list_search", {"any_order": 1}),
    ("job_shop", "reinsertion", {"blocking": True}),
    ("cyclic_flow_shop", "branch_and_bound", {}),
    ("lot_sizing", "branch_and_bound", {}),
    ("fuzzy_job_shop", "annealing", {}),
    ("operator_flow_shop", "local_search", {}),
    ("flow_shop", "iterated_greedy", {"families": 2}),
    ("flow_shop", "iterated_greedy", {}),
    ("flow_shop", "lagrangian", {}),
    ("flow_shop", "beam", {}),
    ("flow_shop", "tour_search", {"no_wait": True}),
    ("fuzzy_flow_shop", "annealing", {}),
    ("cyclic_flow_shop", "iterated_greedy", {}),
    ("flow_shop", "forward_branch_and_bound", {}),
    ("flow_shop", "tardy_sets", {"objective": "tardy_jobs"}),
    ("flow_shop", "branch_and_bound", {}),
    ("flow_shop", "annealing", {}),
    ("flow_shop", "emmons", {"machines": 1, "objective": "total_tardiness", "max_weight": 9}),
    ("fuzzy_flow_shop", "iterated_greedy", {}),
    ("cyclic_cell", "local_search", {}),
    ("cyclic_cell", "subsets", {}),
]
MOST_PROCESSES = 4


def load(kind, method, options):
    # Numba makes many objects and keeps them, so looking for garbage only takes time.
    gc.disable()
    problem = sw.generate(kind, **{"jobs": 12, "machines": 5} | options)
    sw.solve(problem, method, max_iterations=1, workers=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(min(cores(), MOST_PROCESSES)) as pool:
        for loading in [pool.submit(load, *search) for search in SEARCHES]:
            loading.result()
