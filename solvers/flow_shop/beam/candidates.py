"""The best children of a level.

Children are listed as they come. When the list is full it is sorted and halved, and the last score
kept becomes the cutoff. Parents come best first, so the cutoff soon keeps out nearly all others.
"""

from shopwright.solvers.flow_shop.beam.arrays import CANDIDATES, LEVEL, Beam, Candidates
from shopwright.solvers.search import lanes
from shopwright.solvers.search.bits import lowest_bit
from shopwright.solvers.search.kernels import inline, unsigned
from shopwright.solvers.search.lanes import LANES, Lanes

_DIGIT_BITS = 8
_DIGITS = 1 << _DIGIT_BITS


@inline
def add_candidates(beam: Beam, scores: Lanes, node: int, block: int) -> None:
    candidates, count = beam.candidates, beam.counters[CANDIDATES]
    wanted = lanes.below(scores, candidates.cutoff[0])
    while wanted:
        lane = lowest_bit(wanted)
        candidates.scores[0, unsigned(count)] = lanes.lane(scores, lane)
        candidates.moves[0, unsigned(count)] = node * len(beam.history) + block * LANES + lane
        count, wanted = count + 1, wanted & (wanted - 1)
    beam.counters[CANDIDATES] = count


@inline
def sort_candidates(beam: Beam, is_last: bool) -> None:
    """After each node. Half as many again as the width are kept, since some will be dominated."""
    candidates, count = beam.candidates, beam.counters[CANDIDATES]
    kept = 3 * beam.widths[beam.counters[LEVEL]] // 2 + 1
    if is_last or count >= 2 * kept:
        _radix_sort(candidates, count)
        if not is_last:
            beam.counters[CANDIDATES], candidates.cutoff[0] = kept, candidates.scores[0, kept - 1]


@inline
def _radix_sort(candidates: Candidates, count: int) -> None:
    """By two digits of a score's place between the extremes, which is close enough."""
    scores, moves, counts, _ = candidates
    lowest = highest = scores[0, 0]
    for k in range(count):
        lowest, highest = min(lowest, scores[0, k]), max(highest, scores[0, k])
    scale = (_DIGITS**2 - 2) / (highest - lowest + 1e-30)
    for row in range(2):
        shift, other, first = row * _DIGIT_BITS, unsigned(1 - row), 0
        for digit in range(_DIGITS):
            counts[digit] = 0
        for k in range(count):
            counts[unsigned(int((scores[row, k] - lowest) * scale) >> shift & _DIGITS - 1)] += 1
        for digit in range(_DIGITS):
            counts[digit], first = first, first + counts[digit]
        for k in range(count):
            digit = unsigned(int((scores[row, k] - lowest) * scale) >> shift & _DIGITS - 1)
            place = unsigned(counts[digit])
            scores[other, place], moves[other, place] = scores[row, k], moves[row, k]
            counts[digit] += 1
