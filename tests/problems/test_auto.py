import numpy as np
import pytest
from cases import KINDS, assert_certificate_holds, assert_optimal_center, small_instance, solve_on

import pcbench
from pcbench import Instance
from pcbench.cover import swaps
from pcbench.cover.bits import pack
from pcbench.instances.distances import network
from pcbench.instances.distances.base import ALL
from pcbench.nearby.costs import Costs
from pcbench.problems.center.task import Task
from pcbench.problems.center.working_set import SubsetTuning, WorkingSet
from pcbench.published.printed import printed_rows
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.runs.run import Run

ALWAYS_A_SUBSET = [SubsetTuning(clients_per_center=0, least_clients=0, pool_from=0)]


def agree_with_brute_force(route, **options):
    for kind in KINDS:
        for seed in range(12):
            instance = small_instance(kind, seed, largest=14)
            for p in 1, 2, 3, 5:
                result = solve_on(route, instance, p, reduce=seed % 3 > 0, **options)
                assert_optimal_center(result, instance, p)


def test_agrees_with_brute_force():
    agree_with_brute_force(Route.DENSE)


def test_agrees_with_brute_force_without_a_matrix():
    agree_with_brute_force(Route.ROWS, tunings=ALWAYS_A_SUBSET)


@pytest.mark.parametrize(
    ("spec", "p"), [("euc300", 4), ("euc200", 17), ("graph250", 6), ("rand50", 4)]
)
@pytest.mark.parametrize("weights", [None, "uniform:1:10"])
def test_agrees_with_dbr2(spec, p, weights):
    instance = pcbench.load(spec, weights=weights, rounding="none")
    expected = pcbench.solve(instance, p, algorithm="dbr2").objective
    for options in {}, {"threads": 2}, {"solver": "scip"}:
        result = pcbench.solve(instance, p, **options)
        assert (result.status, result.objective) == ("optimal", expected)
        assert_certificate_holds(result, instance, p)


def test_lengths_that_no_decimal_scale_makes_whole():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        ends = np.column_stack(
            [np.arange(1, 60), np.maximum(0, np.arange(59) - rng.integers(0, 3, 59))]
        )
        instance = Instance(network.Network.from_edges(60, ends, rng.random(59) / 3))
        result = solve_on(Route.ROWS, instance, 3, tunings=ALWAYS_A_SUBSET)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(
            pcbench.solve(instance, 3, algorithm="dbr2").objective
        )


@pytest.mark.parametrize("spec", ["euc50000", "graph4000"])
def test_large_instances_never_build_the_matrix(no_matrix, spec):
    result = pcbench.solve(pcbench.load(spec), 2)
    assert (result.status, result.route) == ("optimal", "rows")


@pytest.mark.parametrize("rounding", ["none", "nearest", "floor", "ceil"])
def test_compiled_distances_equal_the_definition(rounding):
    points = np.random.default_rng(0).integers(0, 4000, (3000, 2)) / 10
    instance, sites = Instance.from_points(points, rounding=rounding), np.arange(0, 3000, 70)
    expected = instance.distances.block(ALL, sites)
    assert np.array_equal(Costs(instance, Route.ROWS).block(ALL, sites), expected)
    assert np.array_equal(Costs(instance, Route.ROWS).nearest(sites)[0], expected.min(axis=1))


def test_local_search_is_reproducible_and_finds_the_optimum():
    instance = pcbench.load("euc300")
    first, again, other = (
        pcbench.solve(instance, 20, algorithm="local-search", seed=s) for s in (1, 1, 2)
    )
    assert first.centers == again.centers != other.centers
    assert first.objective == other.objective == pcbench.solve(instance, 20).objective


def test_without_its_table_the_swap_search_finds_a_tight_cover():
    instance = pcbench.load("euc3000")
    covers = instance.matrix <= 14
    search = swaps.SwapSearch.of_bits(pack(covers), 3000, 500, np.zeros((0, 47), np.uint64), seed=1)
    assert len(search._state.regained) == 1 and search.uncovered
    search.advance(10**9)
    assert covers[:, search.sites].any(axis=1).all() and len(search.sites) <= 500


def test_swap_scores_stay_true():
    rng = np.random.default_rng(0)
    covers = (
        (rng.random((80, 70)) < 0.1) | np.eye(80, 70, dtype=bool) | np.eye(80, 70, -10, dtype=bool)
    )
    search = swaps.SwapSearch.of_bits(pack(covers), 70, 6, np.zeros((0, 2), np.uint64), seed=1)
    search.advance(10**6)
    state = search._state
    by_slot = covers[:, state.open_site]
    alone = by_slot * (by_slot.sum(axis=1) == 1)[:, None] * state.weight[:, None]
    assert search.uncovered == (~by_slot.any(axis=1)).sum() > 0
    assert np.array_equal(state.gain, (state.weight * ~by_slot.any(axis=1)) @ covers)
    assert np.array_equal(state.loss, alone.sum(axis=0))
    assert np.array_equal(state.regained, covers.T @ alone)


@pytest.mark.parametrize("limit", [{"time_limit": 4}, {"subproblem_limit": 0.5}])
def test_a_run_cut_short_has_both_bounds(solve_on_a_counted_clock, limit):
    result = solve_on_a_counted_clock(pcbench.load("rand400"), 12, **limit)
    assert result.timed_out
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.objective


@pytest.mark.library(*(f"pmed{k}" for k in range(1, 41)), "u1060", "usa13509")
def test_published_optima():
    rows = [(row["instance"], row["p"], row["opt"]) for row in printed_rows("shih-1")]
    rows += [("u1060", r["p"], r["radius"]) for r in printed_rows("optima-center-tsplib")[:15]]
    for name, p, radius in [*rows, ("usa13509", 10, 67075)]:
        result = pcbench.solve(pcbench.load(name), int(p))
        assert (result.status, result.objective) == ("optimal", int(radius)), (name, p)


def test_clients_that_join_while_an_attempt_is_paused_do_not_count_as_served():
    instance, run = pcbench.load("euc900"), Run(Options(3), lambda event: None)
    working = WorkingSet(Task(instance, run), np.arange(3), np.arange(3))
    working.add(np.arange(3, 900))
    assert not working.submit(np.arange(3), 1, count=3)
    assert run.upper == instance.matrix[:, :3].min(axis=1).max()
    assert len(working.clients) == 900


def test_the_clients_that_the_lp_leaves_short_join_the_subset():
    instance, run = pcbench.load("euc900"), Run(Options(3), lambda event: None)
    working, sites = WorkingSet(Task(instance, run), np.arange(3), np.arange(3)), np.arange(6)
    limit = np.median(instance.matrix)
    assert working.submit_fractional(sites, np.full(6, 0.4), limit)
    assert ((instance.matrix[working.clients[3:]][:, sites] < limit).sum(axis=1) <= 2).all()
    assert not working.submit_fractional(sites, np.ones(6), instance.matrix.max() + 1)
