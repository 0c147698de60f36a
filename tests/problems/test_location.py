"""The simple location problem and its form with several types, against brute force."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import KINDS, cost_matrix, small_instance, solve_on, spatial_instance

import pcbench
from pcbench import InputError, Instance
from pcbench.problems.median.dual_ascent import bound_plus_k
from pcbench.problems.median.sparse.tuning import CoarseTuning, RegionTuning
from pcbench.problems.median.task import DenseTask
from pcbench.problems.median.tree import Node
from pcbench.published.best import PUBLISHED, case_of
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.runs.run import Run

WAREHOUSES = [f"cap{tens}{unit}" for tens in (7, 10, 13) for unit in range(1, 5)]
WAREHOUSES += ["capa", "capb", "capc"]
WAYS = [
    ("auto", None, Route.DENSE),
    ("auto", None, Route.INDEX),
    ("auto", "scip", Route.DENSE),
    ("dual-ascent", None, Route.DENSE),
    ("mip", "scip", Route.DENSE),
    ("mip", "cp-sat", Route.DENSE),
]


def with_setup_costs(instance, seed):
    """Some are 0, and the others from a hundredth of a usual trip to many trips."""
    rng, costs = np.random.default_rng(seed), cost_matrix(instance)
    trip = costs[np.isfinite(costs)].mean() or 1
    setup = trip * (0.01, 1, 3, 20)[seed % 4] * rng.integers(0, 6, instance.site_count)
    return replace(instance, setup_costs=np.rint(setup) if trip > 5 and seed % 3 else setup)


def least_total(instance):
    """Give every site a type or none, in every way."""
    by_type, best = instance.by_type(), np.inf
    costs = [cost_matrix(each) for each in by_type]
    for held in product(range(len(by_type) + 1), repeat=instance.site_count):
        held, total = np.array(held), 0
        if not held[list(instance.open_sites)].all():
            continue
        for kind, each in enumerate(by_type):
            own = held == kind + 1
            total += costs[kind][:, own].min(axis=1, initial=np.inf).sum()
            total += each.setup_costs[own].sum()
        best = min(best, total)
    return best


def assert_is_the_optimum(result, optimum, case):
    if optimum == np.inf:
        assert result.status == "infeasible", case
    else:
        expected = "optimal", pytest.approx(optimum, rel=1e-9, abs=0)
        assert (result.status, result.objective) == expected, (case, result.message)


@pytest.mark.parametrize(("algorithm", "solver", "route"), WAYS)
def test_simple_location_agrees_with_brute_force(algorithm, solver, route):
    for kind, seed in product(set(KINDS) - {"huge"}, range(7)):
        instance = with_setup_costs(small_instance(kind, seed, largest=8), seed)
        instance = replace(instance, open_sites=[0] * (seed % 3 == 1))
        result = solve_on(route, instance, None, "simple-location", algorithm, solver=solver)
        assert_is_the_optimum(result, least_total(instance), (kind, seed))


@pytest.mark.parametrize(("algorithm", "solver", "route"), WAYS[:5])
def test_multi_location_agrees_with_brute_force(algorithm, solver, route):
    for seed in range(40):
        rng, types = np.random.default_rng(seed), 2 + (seed % 4 == 0)
        shape = types, rng.integers(1, 8), rng.integers(2, 8 - types + 1)
        matrices = rng.integers(0, 30, shape) / (1, 1, 7)[seed % 3]
        matrices[rng.random(shape) < 0.4 * (seed % 5 == 0)] = np.inf
        matrices[1] = matrices[seed % 2]  # alike, so that the types want the same sites
        costs = rng.integers(0, 25, (types, shape[2]))
        instance = Instance.from_matrices(matrices, setup_costs=costs if seed % 3 else costs[0])
        result = solve_on(route, instance, None, "multi-location", algorithm, solver=solver)
        assert_is_the_optimum(result, least_total(instance), seed)


@pytest.mark.parametrize("kind", ["plane", "grid", "globe", "sites", "roads", "one-way"])
def test_groups_regions_and_the_tree_agree_with_the_plain_model(kind):
    small_groups = CoarseTuning(
        groups_per_center=2,
        least_groups=10,
        least_group=2,
        first_road_groups=1,
        least_road_groups=8,
        most_road_pairs=0,
        least_road_reach=0,
    )
    for seed in range(4):
        instance = spatial_instance(kind, seed, 70)
        trip = np.quantile(cost_matrix(instance), 0.3)
        setup = np.ceil(trip * (1 + seed) * np.random.default_rng(seed).uniform(1, 1.1, 70))
        instance = replace(
            instance, setup_costs=setup[: instance.site_count], open_sites=[3] * (seed % 2)
        )
        for p, problem in (None, "simple-location"), (4, "median"):
            optimum = pcbench.solve(instance, p, problem, "dual-ascent").objective
            tunings = small_groups, RegionTuning(mostly_one=1)
            result = solve_on(Route.INDEX, instance, p, problem, tunings=tunings)
            assert_is_the_optimum(result, optimum, (problem, seed))


def test_the_regions_close_gaps_in_separate_places():
    """Each block of three clients and sites has an LP that opens every site by half."""
    block = np.where(np.eye(3, dtype=bool), 50, 0)
    matrix = np.where(np.kron(np.eye(12), np.ones((3, 3))), np.tile(block, (12, 12)), 500)
    costs = 10 + np.arange(36) % 3
    result = pcbench.solve(
        Instance.from_matrix(matrix, setup_costs=costs), problem="simple-location"
    )
    assert (result.status, result.objective) == ("optimal", 12 * 21)
    assert result.details["center_count"] == 24


def test_no_better_median_lies_below_the_bound_plus_k():
    stronger = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        costs = rng.integers(0, 50, (6, 6))
        task = DenseTask(Instance.from_matrix(costs), Run(Options(2, "median"), lambda event: None))
        node = Node.root(task)
        node.prices.of_rows[:] = rng.uniform(0, 25, 6)
        centers = [np.argsort(np.minimum(task.costs[0].T - node.prices.of_rows, 0).sum(axis=1))[:2]]
        values = [task.value([np.array(sites)]) for sites in combinations(range(6), 2)]
        better = [value for value in values if value < task.value(centers)]
        bound = bound_plus_k(task, node, centers)
        assert bound <= min(better, default=np.inf)
        stronger += bound > min(values)
    assert stronger > 10


@pytest.mark.library(*WAREHOUSES)
@pytest.mark.parametrize("algorithm", ["auto", "dual-ascent"])
def test_the_warehouse_files_have_beasleys_optima(algorithm):
    for name in WAREHOUSES:
        instance = pcbench.load(name)
        result = pcbench.solve(instance, problem="simple-location", algorithm=algorithm)
        known = PUBLISHED.of(case_of(instance, result.options))
        assert (result.status, known.levelled(result.objective)) == ("optimal", known.optimum)


def test_a_warehouse_file_gives_each_type_its_own_costs(command, tmp_path):
    (tmp_path / "a.txt").write_text("2 2\n9 5.\n9 1.\n3\n1 4\n2\n1\n4\n")
    (tmp_path / "b.txt").write_text("2 2\ncapacity 1\ncapacity 20\n3\n2 2\n2\n2 2\n")
    alone = pcbench.solve(pcbench.load(tmp_path / "a.txt"), problem="simple-location")
    assert (alone.objective, alone.labels) == (7, (1,))
    (record,) = command.records("a.txt+b.txt", "--problem", "multi-location", "--out", "both")
    assert (record["objective"], record["centers"]) == (9 + 5, [[2], [1]])
    command("verify", "both")
    command("export", "both")
    (tmp_path / "a.txt").write_text("2 2\n9 5.\n9 1.\n3\n1 4\n2\n1\n")
    with pytest.raises(InputError, match="as a warehouse file, line 7: the data ends after 5 of 6"):
        pcbench.load(tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("spec", "p", "problem", "message"),
    [
        ("example20", 3, "simple-location", "takes no p; median does"),
        ("euc20", None, "simple-location", "this instance has none; give a `setup_cost` column"),
        ("example20+euc20", None, "multi-location", "type 2 has none"),
        ("example20+example20", None, "simple-location", "multi-median or multi-location"),
    ],
)
def test_what_a_location_problem_cannot_take_is_refused(spec, p, problem, message):
    with pytest.raises(InputError, match=message):
        pcbench.solve(pcbench.load(spec), p, problem)
