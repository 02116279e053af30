import itertools

import shopwright as sw


def test_equal_centroids_go_to_the_smaller_deviation():
    wide, narrow = [1, 5, 9], [4, 5, 6]
    for first, second in itertools.permutations([wide, narrow]):
        job = {"operations": [{"alternatives": {"A": first, "B": second}}]}
        problem = sw.FuzzyJobShop(jobs=[job], ranking="centroid")
        assert sw.solve(problem).solution.makespan == (4, 5, 5, 6)
