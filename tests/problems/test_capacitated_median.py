"""The capacitated median, and the capacitated center's least travel, against brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases import cost_matrix, small_instance, solve_on

import pcbench
from pcbench import Instance
from pcbench.problems.capacitated.least_travel import least_travel
from pcbench.problems.capacitated_median.search import AnnealingTuning
from pcbench.problems.capacitated_median.tree import BranchingTuning
from pcbench.runs.events import Share, Solution
from pcbench.runs.options import Options
from pcbench.runs.route import Route

KINDS = "asymmetric", "weighted", "ties", "fractional", "rectangular", "unreachable", "network"
# With hardly any search and short lists, the tree has to find the optimum too.
BY_THE_TREE = AnnealingTuning(sweeps=0), BranchingTuning(first_sites=1, least_pairs=0)


def instance_of(kind, seed):
    instance, rng = small_instance(kind, seed, largest=6), np.random.default_rng(seed)
    demands = rng.uniform(0, 9, instance.n).round((0, 1, 17)[seed % 3])
    capacities = demands.sum() * rng.uniform(0.25, 0.7, instance.site_count)
    return replace(instance, demands=demands, capacities=capacities, open_sites=[0] * (seed % 2))


def assignments(instance, p):
    """All that fit, as each client's site."""
    n, m = instance.n, instance.site_count
    served_by = np.indices([m] * n).reshape(n, -1).T
    chosen = served_by[:, :, None] == np.arange(m)
    is_used = chosen.any(axis=1) | np.isin(np.arange(m), instance.open_sites)
    fits = (np.einsum("kij,i->kj", chosen, instance.demands) <= instance.capacities).all(axis=1)
    return served_by[fits & (is_used.sum(axis=1) <= p)]


@pytest.mark.parametrize(
    ("algorithm", "tunings", "solver"),
    [("auto", (), None), ("auto", BY_THE_TREE, None), ("mip", (), "scip"), ("mip", (), "cp-sat")],
)
def test_agrees_with_brute_force(algorithm, tunings, solver):
    for kind, seed in product(KINDS, range(6)):
        instance, p = instance_of(kind, seed), 2 + seed // 3
        totals = cost_matrix(instance)[np.arange(instance.n), assignments(instance, p)].sum(axis=1)
        result = solve_on(
            Route.DENSE, instance, p, "capacitated-median", algorithm, tunings, solver=solver
        )
        if totals.min(initial=np.inf) == np.inf:
            assert result.status == "infeasible", (kind, seed, result.message)
        else:
            expected = "optimal", pytest.approx(totals.min(), rel=1e-9)
            assert (result.status, result.objective) == expected, (kind, seed, result.message)


@pytest.mark.parametrize("tunings", [(), BY_THE_TREE])
def test_auto_agrees_with_the_plain_model_on_larger_instances(tunings):
    for seed in range(3):
        instance = pcbench.load("euc20-cap4", seed=seed)
        ours = solve_on(Route.ROWS, instance, 4, "capacitated-median", tunings=tunings)
        plain = pcbench.solve(instance, 4, "capacitated-median", "mip")
        assert (ours.status, ours.objective) == ("optimal", plain.objective)


@pytest.mark.library("pmedcap1", "pmedcap2")
def test_or_librarys_values():
    for name, value in ("pmedcap1", 713), ("pmedcap2", 740):
        result = pcbench.solve(pcbench.load(name, rounding="floor"), problem="capacitated-median")
        assert (result.status, result.objective) == ("optimal", value)


def test_the_capacitated_center_has_the_least_travel_for_its_centers_and_radius():
    for kind, seed in product(KINDS, range(6)):
        instance = instance_of(kind, seed)
        result = pcbench.solve(instance, 3, "capacitated")
        if result.status == "infeasible":
            continue
        others, clients = assignments(instance, 3), np.arange(instance.n)
        others = others[np.isin(others, result.centers).all(axis=1)]
        others = others[cost_matrix(instance)[clients, others].max(axis=1) <= result.objective]
        travel = sum(instance.demands[i] * instance.matrix[i, j] for i, j, _ in result.assignment)
        assert travel == pytest.approx((instance.matrix[clients, others] @ instance.demands).min())


def test_split_demand_has_the_least_travel_too():
    points, demands = [[0, 0], [1, 0], [9, 0], [10, 0]], [3, 3, 1, 1]
    instance = Instance.from_points(points, demands=demands, capacities=[4] * 4, open_sites=[0, 3])
    result = pcbench.solve(instance, 2, "capacitated", allocation="multiple")
    expected = [(0, 0, 1), (1, 0, 1 / 3), (1, 3, 2 / 3), (2, 3, 1), (3, 3, 1)]
    assert np.array(sorted(result.assignment)) == pytest.approx(np.array(expected))


def test_less_travel_does_not_flatter_a_run_that_was_cut_short():
    points = [[0, 0], [1, 0], [8, 0], [10, 0]]
    instance = Instance.from_points(points, demands=[1] * 4, capacities=[4] * 4)
    crossed = Solution((0, 3), tuple(map(Share, range(4), (0, 3, 0, 3))))
    tidied = least_travel(instance, Options(2, "capacitated"), crossed)
    assert [site for _, site, _ in tidied.assignment] == [0, 3, 3, 3]
