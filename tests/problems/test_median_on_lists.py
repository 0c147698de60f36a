"""The parts of the median's `auto` that only large instances reach, forced on small ones."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases import KINDS, cost_matrix, small_instance, values_of_p
from test_median import assert_optimal, totals

import pcbench
from pcbench import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.median import auto
from pcbench.problems.median.sparse import root
from pcbench.problems.median.sparse.regions import _shared_out


@pytest.fixture
def small_pools(monkeypatch):
    for name, value in ("_FIRST_SITES", 1), ("_SITES", 1), ("_SPARE_SITES", 1):
        monkeypatch.setattr(root, name, value)


def test_without_a_matrix_it_agrees_with_brute_force(as_if_large, small_pools):
    for kind, seed in product(KINDS, (0, 1, 6)):
        instance = replace(small_instance(kind, seed), open_sites=[0] * (seed == 1))
        for p in values_of_p(instance):
            result = pcbench.solve(instance, p, "median")
            optimum = min(
                totals(cost_matrix(small_instance(kind, seed)), p, instance.open_sites).values()
            )
            assert_optimal(result, optimum, optimum >= 2**53)


def scattered(seed):
    n, rng = 60, np.random.default_rng(seed)
    points = rng.random((n, 2)) * 300 if seed % 2 else rng.integers(0, 30, (n, 2)) * 10.0
    return Instance.from_points(
        points,
        sites=points[::2] + 3 if seed % 5 == 0 else None,
        rounding="none" if seed % 3 == 0 else "floor",
        weights=rng.integers(0, 4, n) if seed % 4 == 1 else None,
        open_sites=[3, 4] * (seed % 7 == 0),
    )


def test_separate_regions_alone_agree_with_the_plain_model(monkeypatch, as_if_large):
    steps, step = [], auto.Regions.step
    monkeypatch.setattr(auto.Regions, "step", lambda self: steps.append(step(self)))
    monkeypatch.setattr(auto, "_MOST_PAIRS_IN_A_TREE", -1)
    monkeypatch.setattr(auto, "_MOSTLY_ONE_REGION", 2)
    for seed in range(20):
        rng, (rows, columns) = np.random.default_rng(seed), np.indices((64, 28))
        costs = rng.random(rows.shape) * 1000 + 900 * (rows // 16 != columns // 7)
        instance = Instance.from_matrix(costs if seed % 3 == 0 else costs // (1 + 30 * (seed % 2)))
        ours, plain = (pcbench.solve(instance, 7 + seed % 5, "median", a) for a in ("auto", "mip"))
        assert_optimal(ours, plain.objective)
    assert len(steps) > 50


def test_lists_that_are_too_short_grow(monkeypatch, as_if_large):
    monkeypatch.setattr(auto, "_TREE_HEADROOM", 1.0)
    monkeypatch.setattr(root, "_HEADROOM", 1.02)
    for seed in range(8):
        result = pcbench.solve(scattered(seed), 6, "median")
        assert_optimal(result, pcbench.solve(scattered(seed), 6, "median", "mip").objective)


def test_sharing_out_a_count_agrees_with_trying_everything():
    for seed in range(50):
        rng = np.random.default_rng(seed)
        tables = [np.sort(rng.integers(0, 30, rng.integers(1, 5)))[::-1] * 1.0 for _ in range(4)]
        budget = int(rng.integers(0, 9))
        total, counts = _shared_out(tables, budget)
        values = {
            each: sum(table[k] for table, k in zip(tables, each, strict=True))
            for each in product(*(range(len(table)) for table in tables))
            if sum(each) <= budget
        }
        assert total == values[tuple(counts)] == min(values.values())


@pytest.mark.parametrize("kind", KINDS)
def test_the_lists_hold_just_the_costs_below_each_limit(as_if_large, kind):
    for seed in range(4):
        rng, costs = np.random.default_rng(seed), cost_matrix(small_instance(kind, seed))
        sites = np.flatnonzero(rng.random(costs.shape[1]) < 0.8)
        limits = np.minimum(costs[np.arange(len(costs)), rng.choice(sites, len(costs))], 1e100)
        limits = np.nextafter(limits, np.inf) if seed % 2 else limits
        lists = Neighbours(Costs(small_instance(kind, seed))).below(limits, sites)
        listed = np.full((len(costs), len(sites)), np.inf)
        listed[lists.rows, lists.indices] = lists.value
        assert (
            listed == np.where(costs[:, sites] < limits[:, None], costs[:, sites], np.inf)
        ).all()
        assert (np.diff(lists.value)[np.diff(lists.rows) == 0] >= 0).all()


def test_a_sum_with_too_many_digits_ends_and_says_so(as_if_large):
    points = np.array([[4, 3], [2, 1], [1, 0], [0, 0], [0, 4], [3, 4], [2, 3]]) * 1e17
    result = pcbench.solve(Instance.from_points(points, rounding="nearest"), 3, "median")
    assert (result.status, "more digits" in result.message) == ("feasible", True)
