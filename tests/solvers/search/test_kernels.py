import numpy as np

import shopwright as sw
from shopwright.solvers.search.kernels import draw, kernel


@kernel
def _draws(state, found):
    for k in range(0, len(found), 4):
        found[k], found[k + 1] = draw(state, 1000), draw(state, 1000)
        found[k + 2], found[k + 3] = draw(state, 1000), draw(state, 1000)


def test_draws_in_a_row_follow_the_generator():
    found, state, expected = np.zeros(400, np.int64), 12345, []
    _draws(np.array([state], np.int64), found)
    for _ in found:
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        expected.append((state >> 33) * 1000 >> 31)
    assert found.tolist() == expected


def test_the_two_string_algorithm_keeps_drawing_new_numbers():
    """With a generator that the compiler had cut short, it stayed at its first 757."""
    problem = sw.generate("job_shop", jobs=10, machines=5, seed=3, flexibility=0.4)
    assert sw.solve(problem, "two_string_genetic", max_iterations=20_000, workers=1).objective < 600
