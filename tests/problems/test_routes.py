"""Every problem, on every kind of instance and every route."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
import test_absolute
import test_capacitated
import test_capacitated_median
import test_location
import test_robust
from cases import cost_matrix, solve_on
from scipy.sparse.csgraph import floyd_warshall

import pcbench
from pcbench import Instance
from pcbench.instances.distances.network import Network
from pcbench.nearby.contraction import ContractionTuning
from pcbench.problems.capacitated.tuning import CapacityTuning
from pcbench.problems.center.working_set import SubsetTuning
from pcbench.problems.cover.working_set import CoverTuning
from pcbench.problems.median.sparse.tuning import TreeTuning
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.search.sampled.swaps import SearchTuning
from pcbench.search.turns import TurnTuning
from pcbench.solving.registry import PROBLEMS, route_of
from pcbench.solving.settling import settle

LENGTHS = {"whole": 0, "short": 1, "full-digit": 17}
NETWORKS = [f"{ways} {lengths}" for ways in ("two-way", "one-way") for lengths in LENGTHS]
KINDS = ["plane", "globe", "matrix", *NETWORKS]
SIZES = {
    "absolute": (6, 2),
    "capacitated-median": (5, 2),
    "capacitated": (7, 3),
    "robust": (5, 2),
    "simple-location": (9, None),
    "multi-location": (6, None),
    "multi-median": (8, (2, 1)),
}
SMALL_SCALE = (
    SubsetTuning(clients_per_center=0, least_clients=0),
    SearchTuning(
        all_clients_up_to=1, first_clients=2, sites_per_client=2, recenter_from=2, slice=10**4
    ),
    CoverTuning(all_clients_up_to=0, first_clients=3, slice=10**4),
    CapacityTuning(least_matrix_work=0),
    ContractionTuning(1, 4, 1, 1, work=10**6),
)


def instance_of(kind, n, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    demands = rng.integers(1, 10, n)
    more = {"demands": demands, "deviations": rng.integers(0, 4, n)}
    more["weights"] = rng.integers(1, 4, n) if seed % 2 else None
    if kind == "plane":
        return Instance.from_points(rng.uniform(0, 100, (n, 2)), **more)
    if kind == "globe":
        return Instance.from_points(rng.uniform(40, 50, (n, 2)), metric="great-circle", **more)
    if kind == "matrix":
        return Instance.from_matrix(rng.integers(1, 99, (n, n)) * (1 - np.eye(n)), **more)
    ways, lengths = kind.split()
    width, nodes = int(np.sqrt(n)), np.arange(n)
    streets = [np.column_stack([nodes, np.roll(nodes, step)]) for step in (1, -width)]
    ends = np.vstack(streets)
    values = rng.uniform(1, 9, len(ends)).round(LENGTHS[lengths])
    return Instance(Network.from_edges(n, ends, values, ways == "one-way"), **more)


@cache
def case_of(problem, kind, seed):
    """With its optimum by brute force."""
    n, p = SIZES.get(problem, (14, 3))
    instance = instance_of(kind, n, seed)
    costs = cost_matrix(instance)
    radius = float(np.quantile(costs, 0.25, method="lower"))

    def paid(size):
        return (costs[:, sites].min(axis=1) for sites in combinations(range(n), size))

    if problem == "cover":
        fewest = next(k for k in range(1, n + 1) if any(c.max() <= radius for c in paid(k)))
        return instance, None, {"radius": radius}, fewest
    if problem == "max-cover":
        return (
            instance,
            p,
            {"radius": radius},
            min(instance.demands @ (c > radius) for c in paid(p)),
        )
    if "location" in problem:
        instance = replace(instance, setup_costs=np.rint(costs.mean()) + np.arange(n))
        if problem == "multi-location":
            instance = instance.with_more_types([instance])
        return instance, None, {}, test_location.least_total(instance)
    if problem == "robust":
        return instance, p, {"gamma": 1.5}, test_robust.brute_force(instance, p, 1.5, "shared")
    if problem == "absolute":
        return instance, p, {}, test_absolute.brute_force(instance, p)
    if problem == "capacitated":
        instance = replace(instance, capacities=np.full(n, instance.demands.sum() // p + 3))
        return instance, p, {}, test_capacitated.brute_force(instance, p, "single", False)
    if problem == "capacitated-median":
        instance = replace(instance, capacities=np.full(n, instance.demands.sum() // p + 4))
        fitting = test_capacitated_median.assignments(instance, p)
        return instance, p, {}, costs[np.arange(n), fitting].sum(axis=1).min()
    if problem == "multi-median":
        choices = ((a, b) for a in combinations(range(n), 2) for b in range(n) if b not in a)
        return (
            instance,
            p,
            {},
            min(costs[:, a].min(axis=1).sum() + costs[:, b].sum() for a, b in choices),
        )
    return instance, p, {}, min(map(np.max if problem == "center" else np.sum, paid(p)))


def without_times(result):
    steps = [(each.method, each.radius, each.clients, each.verdict) for each in result.subproblems]
    trace = [point[1:] for point in result.trace]
    return replace(result, seconds=0, subproblems=steps, trace=trace)


@pytest.mark.parametrize(
    ("problem", "route"),
    [(name, route) for name, each in PROBLEMS.items() for route in each.algorithms["auto"].routes],
)
def test_each_route_has_the_optimum_whatever_ran_before(problem, route):
    kinds = ["two-way whole", "two-way short"] if problem == "absolute" else KINDS
    for kind, seed in product(kinds, range(2)):
        instance, p, options, optimum = case_of(problem, kind, seed)
        fresh = instance.with_distances(replace)
        alone = solve_on(route, fresh, p, problem, tunings=SMALL_SCALE, **options)
        assert (alone.status, alone.objective) == ("optimal", pytest.approx(optimum, rel=1e-9)), (
            kind
        )
        _ = fresh.matrix
        later = solve_on(route, fresh, p, problem, tunings=SMALL_SCALE, **options)
        assert without_times(later) == without_times(alone), kind


@pytest.mark.parametrize("kind", NETWORKS)
def test_the_networks_that_judge_those_have_scipys_distances(kind):
    network = instance_of(kind, 14, 0).distances
    lengths = np.zeros((14, 14))
    lengths[*network.edges.T] = network.lengths
    np.testing.assert_allclose(network.matrix, floyd_warshall(lengths, network.directed), 1e-14)


@pytest.mark.parametrize(
    ("spec", "p", "options", "route"),
    [
        ("euc2048", 30, {}, "dense"),
        ("euc2049", 30, {}, "rows"),
        ("euc2049", 30, {"problem": "median"}, "index"),
        ("euc2049", 30, {"problem": "median", "solver": "scip"}, "dense"),
        ("euc4097", 11, {}, "rows"),
        ("euc4097", 12, {}, "sampled"),
        ("euc4097", 20, {"algorithm": "dbr2"}, "dense"),
        ("graph2500", 30, {}, "matrix"),
        ("graph2501", None, {"problem": "cover", "radius": 12}, "index"),
        ("euc8193", None, {"problem": "cover", "radius": 12}, "sampled"),
        ("graph50000:1000", 5, {}, "rows"),
    ],
)
def test_the_route_follows_from_the_instance_and_the_options(spec, p, options, route):
    instance = pcbench.load(spec)
    assert route_of(instance, settle(instance, Options(p, **options))) == route


def test_a_record_does_not_depend_on_its_workers_last_run(command):
    common = "euc4500", "-p", "40", "--tolerance", "0.12", "--algo"
    (alone,), (_, later) = command.records(*common, "auto"), command.records(*common, "lb1,auto")
    for field in "route", "objective", "lower_bound", "centers", "certificate":
        assert later[field] == alone[field]
    assert alone["route"] == "sampled"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "matrix"])
class TestWithNoMatrixAndNoProof:
    """The searches and bounds must reach the tolerance by themselves, before the clock runs out."""

    @pytest.fixture
    def reach(self, no_matrix, solve_on_a_counted_clock, kind):
        def reach(route, p, tolerance, *tunings, **options):
            instance = instance_of(kind, 900, 0)
            instance = replace(instance, capacities=np.full(900, instance.demands.sum() // 24))
            if options.get("problem") in ("cover", "max-cover"):
                options["radius"] = np.sort(instance.distances.block([0, 450], slice(None)), None)[
                    70
                ]
            tunings = TurnTuning(work_per_pair=np.inf), TreeTuning(bytes_per_pair=1e15), *tunings
            result = solve_on_a_counted_clock(
                instance, p, 0.001, route, tunings, time_limit=3, tolerance=tolerance, **options
            )
            assert result.objective <= (1 + tolerance) * result.lower_bound
            return {each.method for each in result.subproblems}

        return reach

    def test_the_center(self, reach):
        assert not reach(
            Route.SAMPLED, 30, 0.15, SearchTuning(all_clients_up_to=10, first_clients=10)
        )

    @pytest.mark.parametrize("route", [Route.INDEX, Route.SAMPLED])
    def test_the_cover(self, reach, route):
        assert not reach(route, None, 0.2, CoverTuning(all_clients_up_to=0), problem="cover")

    def test_the_median(self, reach):
        assert not reach(Route.INDEX, 30, 0.01, problem="median")

    def test_the_maximal_cover(self, reach):
        assert not reach(Route.INDEX, 10, 0.03, problem="max-cover")

    def test_the_capacitated_center(self, reach):
        never = CapacityTuning(plain_seconds=0.03, least_solver_work=np.inf)
        assert "ejections" in reach(Route.INDEX, 30, 0.2, never, problem="capacitated")


@pytest.mark.parametrize("problem", ["absolute", "robust", "multi-median"])
def test_where_no_matrix_fits_there_is_still_a_solution(monkeypatch, no_matrix, problem):
    monkeypatch.setattr("pcbench.limits.usable_memory", lambda: (10**8, "this machine has"))
    instance = instance_of("two-way short", 3000, 1)
    options = {"gamma": 1} if problem == "robust" else {}
    result = pcbench.solve(instance, (2, 1) if problem == "multi-median" else 2, problem, **options)
    assert result.lower_bound > 0.3 * result.objective
    assert result.status == "optimal" or "a proof would take" in result.message
