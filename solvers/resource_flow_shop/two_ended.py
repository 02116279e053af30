"""Two-ended branch and bound for the flow shop with resources, on any number of machines.

A node fixes some jobs at the front and some at the back. It solves the LP of `path_lp` for its
children at both ends, each from the node's own basis, and grows the end whose children leave less
room below the cutoff. A whole sequence that this LP does not rule out goes to HiGHS, whose
allocation is then made exact.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.core.run import Run
from shopwright.solvers.resource_flow_shop.allocation_lp import offer_if_better
from shopwright.solvers.resource_flow_shop.dual_simplex import Simplex, copy_basis
from shopwright.solvers.resource_flow_shop.path_lp import Paths, arrays_for, bound_of
from shopwright.solvers.search.kernels import Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.search import BranchAndBound, Explore, Tree, bound_unit

# The largest machine load is about so many of the frame's units, and is 1 in the LP.
_UNITS = 4e7
# Tableau entries that one LP, the LPs of one end, or one step may go through: a few milliseconds.
_WORK = 8_000_000
_NODES_PER_STEP = 50


class _Nodes(NamedTuple):
    """The jobs `order[a:b]` have no place yet, where `a, b = blocks[depth]`. A move is
    `2 * job + side`, where side 0 is the front.
    `known[depth, side, job]` is a bound on that child, which lasts while the other end grows.
    `whole` is a sequence for HiGHS, unless it begins with -1."""

    paths: Paths
    lp: Simplex
    order: Ints
    blocks: Ints
    children: Ints
    known: Ints
    whole: Ints


def search(line: ResourceFlowShopInstance, run: Run[Allocation]) -> BranchAndBound[Allocation]:
    def explorer() -> Explore:
        nodes = _root(line)

        def explore(stack: Stack, count: int) -> bool:
            is_finished = _explore(nodes, stack, count)
            if nodes.whole[0] >= 0:
                offer_if_better(line, run, nodes.whole.tolist())
            return is_finished

        return explore

    return BranchAndBound(Tree(explorer, None, line.jobs, line.jobs, _NODES_PER_STEP), run)


def _root(line: ResourceFlowShopInstance) -> _Nodes:
    jobs = line.jobs
    return _Nodes(
        *arrays_for(line, float(bound_unit(line.measure)) * _UNITS, bases=jobs + 2),
        np.arange(jobs, dtype=np.int64),
        np.tile(np.array([0, jobs], np.int64), (jobs + 1, 1)),
        np.zeros((2, jobs, 3), np.int64),
        np.zeros((jobs + 1, 2, jobs), np.int64),
        np.zeros(jobs, np.int64),
    )


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    nodes.lp.work[0], nodes.whole[0] = 0, -1
    for _ in range(count):
        if depth_first(nodes, stack, 1, _branch, _descend):
            return True
        if nodes.whole[0] >= 0 or nodes.lp.work[0] > _WORK:
            break
    return False


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, _round: int, children: Ints) -> int:
    first, behind = nodes.blocks[depth, 0], nodes.blocks[depth, 1]
    own = _bound(nodes, _basis(nodes, depth), first, behind, cutoff, nodes.lp.work[0] + _WORK)
    if own >= cutoff:
        return 0
    if behind - first <= 1:
        copy(nodes.order, nodes.whole)
        return 0
    side, count, least = 0, 0, 2**62
    for other in range(2):
        others, room = _survivors(nodes, depth, other, own, cutoff, least)
        if room < least:
            side, count, least = other, others, room
    for k in range(count):
        copy(nodes.children[side, k], children[k])
    return count


@inline
def _survivors(
    nodes: _Nodes, depth: int, side: int, least: int, cutoff: int, most: int
) -> tuple[int, int]:
    """List the children on one side that beat the cutoff. Returns their number and their room: the
    sum of their distances from the cutoff. Once that reaches `most`, no more LPs are solved."""
    order, lp, first, behind = nodes.order, nodes.lp, nodes.blocks[depth, 0], nodes.blocks[depth, 1]
    place, trial, work = behind - 1 if side else first, len(lp.point) - 1, lp.work[0] + _WORK
    known, count, room = nodes.known[depth, side], 0, 0
    for k in range(first, behind):
        job = order[k]
        bound = max(least, known[job])
        if bound < cutoff and room < most and lp.work[0] < work:
            order[k], order[place] = order[place], job
            copy_basis(lp, _basis(nodes, depth), trial)
            bound = max(bound, _bound(nodes, trial, first + 1 - side, behind - side, cutoff, work))
            order[k], order[place], known[job] = job, order[k], bound
        if bound < cutoff:
            count = add_child(nodes.children[side], count, 2 * job + side, bound, 0)
            room += min(cutoff - bound, int(_UNITS))
    return count, room


@inline
def _bound(nodes: _Nodes, at: int, first: int, behind: int, cutoff: int, work: int) -> int:
    # A little further than the cutoff, since making the bound safe lowers it.
    enough = (cutoff + 0.5) / _UNITS
    bound = bound_of(nodes.paths, nodes.lp, at, nodes.order, (first, behind), enough, work)
    return int(bound * _UNITS) if bound > 0 else 0


@inline
def _basis(nodes: _Nodes, depth: int) -> int:
    """The last basis is for trials. Nodes too deep to have their own share the one before it."""
    return min(depth, len(nodes.lp.point) - 2)


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    job, side, order = move >> 1, move & 1, nodes.order
    at, behind = nodes.blocks[depth, 0], nodes.blocks[depth, 1]
    nodes.blocks[depth + 1, 0], nodes.blocks[depth + 1, 1] = at + 1 - side, behind - side
    place = behind - 1 if side else at
    while order[at] != job:
        at += 1
    order[at], order[place] = order[place], job
    for other in range(len(order)):
        nodes.known[depth + 1, side, other] = 0
        nodes.known[depth + 1, 1 - side, other] = nodes.known[depth, 1 - side, other]
    own = _basis(nodes, depth + 1)
    copy_basis(nodes.lp, own - 1, own)
    return False
