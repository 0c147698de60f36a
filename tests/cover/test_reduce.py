from itertools import combinations

import numpy as np

from pcbench.cover.reduce import reduce


def random_cover(rng, rows, columns, density):
    covers = rng.random((rows, columns)) < density
    covers[np.arange(rows), rng.integers(0, columns, rows)] = True
    return covers


def least_cover(covers):
    for size in range(covers.shape[1] + 1):
        for sites in combinations(range(covers.shape[1]), size):
            if covers[:, list(sites)].any(axis=1).all():
                return np.array(sites, int)


def test_reductions_keep_the_least_cover():
    rng = np.random.default_rng(1)
    for _ in range(300):
        covers = random_cover(rng, *rng.integers(1, 11, 2), rng.uniform(0.1, 0.6))
        reduced = reduce(covers)
        sites = reduced.with_forced(least_cover(reduced.covers))
        assert covers[:, sites].any(axis=1).all()
        assert len(sites) == len(least_cover(covers))


def test_no_rule_applies_afterwards_across_word_boundaries():
    rng = np.random.default_rng(2)
    for size in 63, 64, 65, 130, 200:
        points = rng.random((size, 2))
        covers = np.linalg.norm(points[:, None] - points, axis=2) < 0.22
        reduced = reduce(covers)
        assert np.array_equal(reduced.covers, covers[np.ix_(reduced.clients, reduced.sites)])
        assert (reduced.covers.sum(axis=1) > 1).all()
        for sets in reduced.covers, reduced.covers.T:
            contained = (sets[:, None] <= sets).all(axis=2)
            assert np.array_equal(contained, np.eye(len(sets), dtype=bool))
