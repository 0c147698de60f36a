"""The sparse methods, against dense matrices and the dense `auto`."""

from dataclasses import replace

import numpy as np
import pytest
from cases import SPATIAL_KINDS, cost_matrix, solve_on, spatial_instance

import pcbench
from pcbench import Instance
from pcbench.checks.proof import weights as checker
from pcbench.cover.sparse.spans import listed, sum_over_clients, sum_over_sites
from pcbench.instances.distances import metrics
from pcbench.instances.distances.base import ALL
from pcbench.nearby.costs import Costs
from pcbench.nearby.groups import groups_of
from pcbench.nearby.growing import GrowingSites
from pcbench.nearby.index import Index
from pcbench.nearby.neighbours import Neighbours
from pcbench.nearby.roads import Roads
from pcbench.problems.cover.working_set import CoverTuning
from pcbench.runs.route import Route
from pcbench.search.sampled.sampling import SamplingTuning
from pcbench.search.sampled.swaps import SearchTuning
from pcbench.search.turns import TurnTuning


def is_clearly_below(instance, limit):
    """Even if the distance were a little longer before it is rounded."""
    distances = instance.distances
    longer = distances.rounded("none").block(ALL, ALL) * (1 + 1e-6) + 1e-4
    weights = np.ones(instance.n) if instance.weights is None else instance.weights
    return weights[:, None] * metrics.ROUNDINGS[distances.rounding](longer) < limit


def as_matrix(spans, order):
    start, members, _ = listed(spans, np.arange(len(order) + 1))
    matrix = np.zeros((len(start) - 1, len(order)), bool)
    matrix[np.repeat(np.arange(len(matrix)), np.diff(start)), order[members]] = True
    return matrix


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_the_index_misses_no_site_and_adds_only_near_ties(kind):
    for seed in range(12):
        instance = spatial_instance(kind, seed)
        costs, index = cost_matrix(instance), Index(Costs(instance, Route.INDEX))
        if isinstance(index.finder, Roads):
            index.finder = Roads(instance.distances, stored_pairs=5000)
        clients, rng = np.arange(instance.n), np.random.default_rng(seed)
        values = rng.choice(costs[costs > 0], 4)
        for limit in *values, *np.nextafter(values, np.inf), 2 * costs.max():
            spans = index.perhaps_below(clients, limit)[0]
            perhaps = as_matrix(spans, index.order)
            surely = as_matrix(index.surely_below(clients, limit)[0], index.order)
            assert (perhaps >= (costs < limit)).all()
            assert (surely >= is_clearly_below(instance, limit)).all()
            assert (surely <= perhaps).all()
            if kind not in ("far off", "grid", "roads", "one-way"):  # no distance is on an edge
                assert (perhaps <= (costs <= limit * (1 + 1e-6))).all()
        x, y = (rng.integers(0, 9, size).astype(float) for size in perhaps.shape[::-1])
        assert (sum_over_sites(spans, x[index.order]) == perhaps @ x).all()
        assert (sum_over_clients(spans, y, len(x)) == (y @ perhaps)[index.order]).all()


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_lists_of_a_few_sites_are_those_of_the_matrix(kind):
    for seed in range(6):
        instance, rng = spatial_instance(kind, seed), np.random.default_rng(seed)
        costs = cost_matrix(instance)
        sites = np.sort(rng.permutation(instance.site_count)[:15])
        clients, limits = rng.integers(0, instance.n, 90), rng.choice(costs.ravel(), instance.n)
        lists = Neighbours(Costs(instance, Route.INDEX)).below(limits, sites, clients)
        found = np.full((90, 15), np.inf)
        found[lists.rows, lists.indices] = lists.value
        block = costs[clients][:, sites]
        assert (found == np.where(block < limits[clients, None], block, np.inf)).all()


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_the_nearest_few_and_single_pairs_are_those_of_the_matrix(monkeypatch, kind):
    monkeypatch.setattr("pcbench.instances.distances.network._FEW_VISITS", 0)
    monkeypatch.setattr("pcbench.instances.distances.base._TREE_FROM_ENTRIES", 0)
    for seed in range(5):
        distances, rng = spatial_instance(kind, seed).distances, np.random.default_rng(seed)
        sites = rng.permutation(distances.shape[1])[:20]
        block = distances.block(ALL, sites)
        found, positions = distances.nearest_few(sites, 3)
        assert (found == np.sort(block)[:, :3]).all()
        assert (found == np.take_along_axis(block, positions, axis=1)).all()
        clients, columns = rng.integers(0, len(block), 200), rng.integers(0, 20, 200)
        assert (distances.between(clients, sites[columns]) == block[clients, columns]).all()


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_no_site_is_farther_from_a_groups_head_than_the_detour_allows(kind):
    for seed in range(5):
        distances = spatial_instance(kind, seed).distances
        heads, group, detours = groups_of(distances, 24, np.random.default_rng(seed))
        block = distances.block(ALL, ALL)
        assert 8 <= len(heads) <= 24
        assert (block[heads[group]] <= block + detours[:, None] + 1e-6).all()


SMALL_SAMPLES = (
    SearchTuning(
        all_clients_up_to=4, first_clients=4, sites_per_client=4, recenter_from=4, slice=10**5
    ),
    TurnTuning(work_per_pair=2000, patience=2),
    CoverTuning(all_clients_up_to=0),
)


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_auto_has_the_same_optimum_and_a_true_certificate(monkeypatch, kind):
    cases = [
        (replace(spatial_instance(kind, k), open_sites=(3, 9) * (k == 1)), 4 + 3 * k)
        for k in range(4)
    ]
    optima = [pcbench.solve(*case).objective for case in cases]
    monkeypatch.setattr(checker, "_BOXES_FROM_PAIRS", 0)
    for (instance, p), optimum in zip(cases, optima, strict=True):
        result = solve_on(Route.SAMPLED, instance, p, tunings=SMALL_SAMPLES, threads=1 + (p == 10))
        assert (result.status, result.objective) == ("optimal", optimum), result.message
        if proof := result.certificate:
            clients = np.array(proof.clients)
            assert checker.outweigh(instance, p, proof.bound, clients, proof.weights)
            assert not checker.outweigh(
                instance, p, np.nextafter(optimum, np.inf), clients, proof.weights
            )


def test_the_nearest_site_on_the_globe_is_the_formulas():
    rng = np.random.default_rng(0)
    places = Instance.from_points(rng.uniform(-80, 80, (8000, 2)).round(), metric="great-circle")
    sites = np.arange(300)
    distance, position = places.distances.nearest(sites)
    block = places.distances.block(slice(None), sites)
    assert (distance == block[np.arange(8000), position]).all()
    np.testing.assert_allclose(distance, block.min(axis=1), rtol=1e-14)


@pytest.mark.parametrize("kind", ["plane", "roads"])
def test_odd_weights_fool_neither_the_index_nor_the_checker(monkeypatch, kind):
    plain = spatial_instance(kind, 0)
    tiny = replace(plain, weights=np.full(plain.n, 2.0**-800))
    optimum = pcbench.solve(plain, 5).objective
    monkeypatch.setattr(checker, "_BOXES_FROM_PAIRS", 0)
    assert solve_on(Route.SAMPLED, tiny, 5, tunings=SMALL_SAMPLES).objective == optimum * 2.0**-800
    minus_zero = replace(plain, weights=np.r_[-0.0, np.ones(plain.n - 1)])
    assert not checker.outweigh(minus_zero, 5, 3.0, np.zeros(50, np.int64), [1] * 50)


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_a_large_cover_has_the_plain_models_optimum(kind):
    for k in range(4):
        instance = replace(spatial_instance(kind, k), open_sites=(3, 9) * (k == 1))
        radius = pcbench.solve(instance, 22 + 3 * k).objective  # a tie, where errors would show
        ours = solve_on(
            Route.SAMPLED, instance, None, "cover", "auto", SMALL_SAMPLES, radius=radius
        )
        plain = pcbench.solve(instance, None, "cover", "mip", radius=radius)
        assert (ours.status, ours.objective) == ("optimal", plain.objective), ours.message


def test_where_no_proof_fits_a_run_without_a_limit_ends_and_says_why():
    tunings = (
        TurnTuning(bytes_per_pair=1e12, work_without_proof=1e8),
        SamplingTuning(most_entries=2000),
    )
    result = solve_on(Route.SAMPLED, pcbench.load("euc1500"), 20, tunings=tunings)
    assert (result.status, result.timed_out) == ("feasible", False)
    assert "a proof would take" in result.message
    assert result.lower_bound > 0.7 * result.objective


@pytest.mark.parametrize("kind", SPATIAL_KINDS)
def test_costs_stay_right_as_sites_are_added(kind):
    for seed in range(6):
        instance = spatial_instance(kind, seed)
        costs, growing = cost_matrix(instance), GrowingSites(Costs(instance, Route.INDEX))
        for sites in np.split(np.random.default_rng(seed).permutation(instance.site_count)[:12], 4):
            growing.add(sites)
            assert (growing.cost == costs[:, growing.sites].min(axis=1)).all()
            assert (growing.cost == costs[range(instance.n), growing.sites[growing.nearest]]).all()
