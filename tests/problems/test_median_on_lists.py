"""The parts of the median's `auto` that only large instances reach, forced on small ones."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases import KINDS, cost_matrix, small_instance, solve_on, values_of_p
from test_median import assert_optimal, totals

import pcbench
from pcbench import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import sort_rows
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.median.sparse.regions import Regions, _shared_out
from pcbench.problems.median.sparse.root import Root
from pcbench.problems.median.sparse.tuning import CoarseTuning, RegionTuning, RootTuning, TreeTuning
from pcbench.runs.route import Route

SMALL_POOLS = [RootTuning(first_pool=1, pool=1, spare_sites=1)]


def test_without_a_matrix_it_agrees_with_brute_force():
    for kind, seed in product(KINDS, (0, 1, 6)):
        instance = replace(small_instance(kind, seed), open_sites=[0] * (seed == 1))
        for p in values_of_p(instance):
            result = solve_on(Route.INDEX, instance, p, "median", tunings=SMALL_POOLS)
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


def test_separate_regions_alone_agree_with_the_plain_model(monkeypatch):
    steps, step = [], Regions.step
    monkeypatch.setattr(Regions, "step", lambda self: steps.append(step(self)))
    always = [RegionTuning(most_tree_pairs=-1, mostly_one=2)]
    for seed in range(20):
        rng, (rows, columns) = np.random.default_rng(seed), np.indices((64, 28))
        costs = rng.random(rows.shape) * 1000 + 900 * (rows // 16 != columns // 7)
        instance = Instance.from_matrix(costs if seed % 3 == 0 else costs // (1 + 30 * (seed % 2)))
        ours = solve_on(Route.MATRIX, instance, 7 + seed % 5, "median", tunings=always)
        assert_optimal(ours, pcbench.solve(instance, 7 + seed % 5, "median", "mip").objective)
    assert len(steps) > 50


def test_lists_that_are_too_short_grow():
    short = RootTuning(headroom=1.02), TreeTuning(headroom=1.0)
    for seed in range(8):
        result = solve_on(Route.INDEX, scattered(seed), 6, "median", tunings=short)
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
def test_the_lists_hold_just_the_costs_below_each_limit(kind):
    for seed in range(4):
        rng, costs = np.random.default_rng(seed), cost_matrix(small_instance(kind, seed))
        sites = np.flatnonzero(rng.random(costs.shape[1]) < 0.8)
        limits = np.minimum(costs[np.arange(len(costs)), rng.choice(sites, len(costs))], 1e100)
        limits = np.nextafter(limits, np.inf) if seed % 2 else limits
        instance = small_instance(kind, seed)
        route = Route.INDEX if instance.distances.can_be_indexed else Route.ROWS
        lists = Neighbours(Costs(instance, route)).below(limits, sites)
        listed = np.full((len(costs), len(sites)), np.inf)
        listed[lists.rows, lists.indices] = lists.value
        assert (
            listed == np.where(costs[:, sites] < limits[:, None], costs[:, sites], np.inf)
        ).all()
        sort_rows(lists)
        assert (np.diff(lists.value)[np.diff(lists.rows) == 0] >= 0).all()


def test_a_sum_with_too_many_digits_ends_and_says_so():
    points = np.array([[4, 3], [2, 1], [1, 0], [0, 0], [0, 4], [3, 4], [2, 3]]) * 1e17
    result = solve_on(Route.INDEX, Instance.from_points(points, rounding="nearest"), 3, "median")
    assert (result.status, "more digits" in result.message) == ("feasible", True)


def test_short_phases_with_their_dives_agree_with_the_plain_model():
    hasty = [TreeTuning(first_phase=1, phase_growth=30), RootTuning(idle_rounds=0)]
    for seed in range(8):
        result = solve_on(Route.INDEX, scattered(seed), 9, "median", tunings=hasty)
        assert_optimal(result, pcbench.solve(scattered(seed), 9, "median", "mip").objective)


def test_a_start_from_groups_of_clients_changes_no_optimum(monkeypatch):
    starts, start_from = [], Root.start_from
    monkeypatch.setattr(Root, "start_from", lambda *given: starts.append(start_from(*given)))
    coarse = [CoarseTuning(groups_per_center=0, least_groups=16, least_group=2)]
    globe = np.random.default_rng(0).uniform([60, 170], [80, 190], (60, 2))
    globe[:, 1] = (globe[:, 1] + 180) % 360 - 180
    for instance in *map(scattered, range(8)), Instance.from_points(globe, metric="great-circle"):
        result = solve_on(Route.INDEX, instance, 4, "median", tunings=coarse)
        assert_optimal(result, pcbench.solve(instance, 4, "median", "mip").objective)
    assert len(starts) == 9


@pytest.mark.parametrize("metric", ["euclidean", "great-circle"])
@pytest.mark.parametrize("rounding", ["none", "nearest", "floor", "ceil", "hundredths"])
def test_savings_by_the_index_are_never_too_low_and_hardly_too_high(metric, rounding):
    rng = np.random.default_rng(0)
    for spread in 3, 80:
        points, weights = rng.integers(-spread, spread, (300, 2)) * 1.0, rng.integers(0, 4, 300)
        instance = Instance.from_points(points, metric=metric, rounding=rounding, weights=weights)
        costs = cost_matrix(instance)
        prices = np.quantile(costs, 0.2, axis=1)
        true = np.maximum(prices[:, None] - costs, 0).sum(axis=0)
        saved = Neighbours(Costs(instance, Route.INDEX)).savings(prices, np.arange(300))
        assert (saved >= true * (1 - 1e-14)).all()
        assert saved == pytest.approx(true, rel=1e-13 if metric == "euclidean" else 1e-3)


def test_the_nearest_site_on_the_globe_is_the_formulas():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.integers(-9, 9, (700, 2)) * [10, 20], rng.uniform(-90, 90, (700, 2))])
    instance = Instance.from_points(points, metric="great-circle")
    sites = np.arange(0, 1400, 23)
    cost, position = Costs(instance, Route.INDEX).nearest(sites)
    assert (cost == instance.matrix[:, sites].min(axis=1)).all()
    assert (cost == instance.matrix[np.arange(1400), sites[position]]).all()
