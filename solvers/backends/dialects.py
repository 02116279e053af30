"""The options of each solver that the project knows.

An option is listed as harmless if it only limits, steers or logs the search. Tolerances, cutoffs
and anything that changes the model are not, nor are the settings that are off because of a fault.
"""

import re
from collections.abc import Callable

from shopwright.solvers.backends.solver_options import Dialect

HIGHS = Dialect(
    "HiGHS",
    """presolve parallel output_flag log_.* timeless_log mip_min_logging_interval mip_report_level
    mip_max_(leaves|improving_sols|stall_nodes) mip_detect_symmetry mip_heuristic_effort
    mip_heuristic_run_(rens|rins|root_reduced_cost|shifting|zi_round) mip_pscost_minreliable
    mip_(lp_age|pool_age|pool_soft)_limit simplex_(dual|primal)_edge_weight_strategy""",
    relative_gap="mip_rel_gap",
    absolute_gap="mip_abs_gap",
    time_limit="time_limit",
    threads="threads",
    seed="random_seed",
    nodes="mip_max_nodes",
    cutoffs=("objective_bound", "objective_target"),
)

CP_SAT = Dialect(
    "CP-SAT",
    """log_.* name max_deterministic_time max_memory_in_mb stop_after_(first_solution|presolve)
    cp_model_presolve cp_model_probing_level max_presolve_iterations symmetry_level
    linearization_level search_branching optimize_with_core interleave_search randomize_search
    use_(lns|rins_lns|feasibility_jump|feasibility_pump|phase_saving) num_violation_ls
    (extra_|ignore_|num_full_)?subsolvers hint_conflict_limit solution_pool_size""",
    relative_gap="relative_gap_limit",
    absolute_gap="absolute_gap_limit",
    time_limit="max_time_in_seconds",
    threads="num_workers",
    seed="random_seed",
    nodes="max_number_of_conflicts",
    spelled=lambda name: "num_workers" if name == "num_search_workers" else name,
)


def _completed(names: str) -> Callable[[str], str]:
    """CBC takes a name in any case, and cut short anywhere after the bar."""

    def spelled(given: str) -> str:
        short = given.lstrip("-").lower()
        for name in names.split():
            least, whole = name.partition("|")[0], name.replace("|", "")
            if short.startswith(least.lower()) and whole.lower().startswith(short):
                return whole
        return given

    return spelled


CBC = Dialect(
    "CBC",
    r"""logLevel slogLevel maxSolutions randomSeed timeMode presolve preprocess strategy
    nodeStrategy strongBranching trustPseudoCosts cutDepth passCuts passTreeCuts cutsOnOff
    (clique|flowCover|gomory|knapsack|mixedIntegerRounding|probing|twoMir|zeroHalf)Cuts
    heuristicsOnOff feasibilityPump passFeasibilityPump (greedy|rounding)Heuristic
    combineSolutions proximitySearch Rins Rens Dins Diving\w+""",
    relative_gap="ratioGap",
    absolute_gap="allowableGap",
    time_limit="seconds",
    threads="threads",
    seed="randomCbcSeed",
    nodes="maxNodes",
    cutoffs=("cutoff",),
    spelled=_completed(
        """ratio|Gap allow|ableGap sec|onds thread|s randomC|bcSeed randomS|eed maxN|odes cuto|ff
        log|Level slog|Level maxSo|lutions timeM|ode strat|egy node|Strategy strong|Branching
        trust|PseudoCosts cutD|epth passC|uts passT|reeCuts cuts|OnOff clique|Cuts flow|CoverCuts
        gomory|Cuts knapsack|Cuts mixed|IntegerRoundingCuts probing|Cuts two|MirCuts zero|HalfCuts
        heur|isticsOnOff feas|ibilityPump passF|easibilityPump greedy|Heuristic round|ingHeuristic
        combine|Solutions proximity|Search"""
    ),
)

GLPK = Dialect(
    "GLPK",
    """memlim log (no)?(scale|presol|intopt|steep) primal dual std adv bib first last mostf drtom
    pcost dfs bfs bestp bestb fpump gomory mir cover clique cuts""",
    relative_gap="mipgap",
    time_limit="tmlim",
    seed="seed",
    spelled=lambda name: name.lstrip("-"),
)

SCIP = Dialect(
    "SCIP",
    r"""limits/(nodes|stallnodes|solutions|bestsol|memory|softtime|restarts) display/.* timing/.*
    randomization/.* parallel/.* heuristics/.* nodeselection/.* branching/\w+/priority
    (presolving|separating|propagating)/(\w+/)?(maxrounds|maxroundsroot|maxrestarts|freq)""",
    relative_gap="limits/gap",
    absolute_gap="limits/absgap",
    time_limit="limits/time",
    threads="lp/threads",
    seed="randomization/randomseedshift",
    nodes="limits/totalnodes",
    cutoffs=("limits/primal", "limits/dual"),
)

GUROBI = Dialect(
    "Gurobi",
    r"""outputflag logfile logtoconsole displayinterval (work|solution|softmem|mem|iteration)limit
    mipfocus heuristics norelheur(time|work) rins improvestart\w+ presolve prepasses aggregate
    symmetry \w*cuts cutpasses method nodemethod varbranch branchdir concurrentmip numericfocus
    integralityfocus nodefile(start|dir) best(obj|bd)stop""",
    relative_gap="mipgap",
    absolute_gap="mipgapabs",
    time_limit="timelimit",
    threads="threads",
    seed="seed",
    nodes="nodelimit",
    cutoffs=("cutoff", "bestobjstop", "bestbdstop"),
    spelled=lambda name: name.replace("_", "").lower(),
)

_UNKNOWN = Dialect(
    "the solver", r"threads (random_?)?seed time_?limit maxtime (mip\w*)?gap outputflag log_?file"
)


def dialect_of(solver: object) -> Dialect:
    """That of a Pyomo solver object, by the names of its classes."""
    names = " ".join(base.__name__ for base in type(solver).__mro__)
    known = (own for own in (CBC, GLPK, SCIP, GUROBI, HIGHS) if re.search(own.title, names, re.I))
    return next(known, _UNKNOWN)
