"""The sparse methods, against dense matrices and the dense `auto`."""

from dataclasses import replace

import numpy as np
import pytest
from cases import cost_matrix

import pcbench
from pcbench import Instance
from pcbench.checks.proof import weights as checker
from pcbench.cover.sparse.spans import listed, sum_over_clients, sum_over_sites
from pcbench.instances.distances.network import Network
from pcbench.nearby import choice, roads
from pcbench.nearby.index import Index
from pcbench.problems.center import large
from pcbench.search.sampled import swaps as tightening

KINDS = (
    "plane",
    "grid",
    "far off",
    "space",
    "line",
    "globe",
    "date line",
    "sites",
    "roads",
    "one-way",
)
ROUNDINGS = "none", "nearest", "floor", "ceil"


def instance_of(kind, seed, n=120):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    weights = [None, rng.integers(0, 6, n), rng.uniform(0.1, 3, n)][seed % 3]
    if kind in ("roads", "one-way"):
        ring = np.column_stack([np.arange(n), np.roll(np.arange(n), 1)])
        ends = np.r_[ring, rng.integers(0, n, (n // 2, 2))]
        lengths = rng.uniform(0, 9, len(ends)).round(17 if seed % 2 else 1)
        network = Network.from_edges(n, ends, lengths, kind == "one-way")
        return Instance(network.rounded(ROUNDINGS[seed % 4]), weights=weights)
    points, more = rng.uniform(0, 40, (n, {"space": 3, "line": 1}.get(kind, 2))), {}
    if kind == "grid":
        points = points // 3
    elif kind == "far off":
        points += 1e9
    elif kind in ("globe", "date line"):
        points = rng.uniform([-90, -180], [90, 180], (n, 2))
        points = points if kind == "globe" else (points / 50 + [60, 360]) % 360 - [0, 180]
        more = {"metric": "great-circle"}
    elif kind == "sites":
        more = {"sites": rng.uniform(0, 40, (n // 2 if seed % 2 else n, 2))}
    return Instance.from_points(points, weights=weights, rounding=ROUNDINGS[seed % 4], **more)


def as_matrix(spans, order):
    start, members, _ = listed(spans, np.arange(len(order) + 1))
    matrix = np.zeros((len(start) - 1, len(order)), bool)
    matrix[np.repeat(np.arange(len(matrix)), np.diff(start)), order[members]] = True
    return matrix


@pytest.mark.parametrize("kind", KINDS)
def test_the_index_misses_no_site_and_adds_only_near_ties(monkeypatch, kind):
    monkeypatch.setattr(roads, "_MOST_KEPT", 5000)
    for seed in range(12):
        instance = instance_of(kind, seed)
        costs, index = cost_matrix(instance), Index(instance.distances, instance.weights)
        clients, rng = np.arange(instance.n), np.random.default_rng(seed)
        values = rng.choice(costs[costs > 0], 4)
        for limit in *values, *np.nextafter(values, np.inf), 2 * costs.max():
            spans = index.perhaps_below(clients, limit)[0]
            perhaps = as_matrix(spans, index.order)
            surely = as_matrix(index.surely_below(clients, limit)[0], index.order)
            assert (perhaps >= (costs < limit)).all()
            assert (
                surely >= (costs < limit * (1 - 1e-6))
            ).all() or instance.distances.rounding != "none"
            if kind not in ("far off", "grid", "roads", "one-way"):  # no distance is on an edge
                assert (perhaps <= (costs <= limit * (1 + 1e-6))).all()
        x, y = (rng.integers(0, 9, size).astype(float) for size in perhaps.shape[::-1])
        assert (sum_over_sites(spans, x[index.order]) == perhaps @ x).all()
        assert (sum_over_clients(spans, y, len(x)) == (y @ perhaps)[index.order]).all()


@pytest.fixture
def always_sparse(monkeypatch):
    def switch():
        monkeypatch.setattr(choice, "_FROM_PAIRS", 0)
        monkeypatch.setattr(choice, "_FROM_CENTERS", 1)
        monkeypatch.setattr(large, "_DENSE_WORK_PER_PAIR", 2000)
        monkeypatch.setattr(large, "_LONG_WAIT", 2)
        monkeypatch.setattr(tightening, "_SLICE", 10**5)
        for name in (
            "_ALL_CLIENTS_UP_TO",
            "_FIRST_CLIENTS",
            "_FIRST_SITES",
            "_RECENTER_FROM_CLIENTS",
        ):
            monkeypatch.setattr(tightening, name, 4)
        monkeypatch.setattr(checker, "_BOXES_FROM_PAIRS", 0)

    return switch


@pytest.mark.parametrize("kind", KINDS)
def test_auto_has_the_same_optimum_and_a_true_certificate(always_sparse, kind):
    cases = [
        (replace(instance_of(kind, k), open_sites=(3, 9) * (k == 1)), 4 + 3 * k) for k in range(4)
    ]
    optima = [pcbench.solve(*case).objective for case in cases]
    always_sparse()
    for (instance, p), optimum in zip(cases, optima, strict=True):
        result = pcbench.solve(instance, p, threads=1 + (p == 10))
        assert (result.status, result.objective) == ("optimal", optimum), result.message
        if proof := result.certificate:
            clients = np.array(proof.clients)
            assert checker.outweigh(instance, p, proof.bound, clients, proof.weights)
            assert not checker.outweigh(
                instance, p, np.nextafter(optimum, np.inf), clients, proof.weights
            )


def test_the_sparse_methods_alone_leave_a_small_gap(solve_on_a_counted_clock):
    instance = pcbench.load("euc6000")
    result = solve_on_a_counted_clock(instance, 200, time_limit=5)
    assert not result.subproblems
    assert result.lower_bound == result.certificate.bound > 0.85 * result.objective
    proof = result.certificate
    assert checker.outweigh(instance, 200, proof.bound, np.array(proof.clients), proof.weights)


def test_the_nearest_site_on_the_globe_is_the_formulas():
    rng = np.random.default_rng(0)
    places = Instance.from_points(rng.uniform(-80, 80, (8000, 2)).round(), metric="great-circle")
    sites = np.arange(300)
    distance, position = places.distances.nearest(sites)
    block = places.distances.block(slice(None), sites)
    assert (distance == block[np.arange(8000), position]).all()
    np.testing.assert_allclose(distance, block.min(axis=1), rtol=1e-14)


@pytest.mark.parametrize("kind", ["plane", "roads"])
def test_odd_weights_fool_neither_the_index_nor_the_checker(always_sparse, kind):
    plain = instance_of(kind, 0)
    tiny = replace(plain, weights=np.full(plain.n, 2.0**-800))
    optimum = pcbench.solve(plain, 5).objective
    always_sparse()
    assert pcbench.solve(tiny, 5).objective == optimum * 2.0**-800
    minus_zero = replace(plain, weights=np.r_[-0.0, np.ones(plain.n - 1)])
    assert not checker.outweigh(minus_zero, 5, 3.0, np.zeros(50, np.int64), [1] * 50)


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_cover_has_the_plain_models_optimum(always_sparse, monkeypatch, kind):
    always_sparse()
    monkeypatch.setattr("pcbench.problems.cover.working_set._ALL_CLIENTS_UP_TO_PAIRS", 0)
    monkeypatch.setattr("pcbench.problems.cover.auto._LARGE_FROM_PAIRS", 0)
    monkeypatch.setattr("pcbench.problems.cover.auto._LARGE_FROM_CENTERS", 1)
    monkeypatch.setattr("pcbench.problems.cover.auto._WORK_PER_PAIR", 5000)
    for k in range(4):
        instance = replace(instance_of(kind, k), open_sites=(3, 9) * (k == 1))
        radius = pcbench.solve(instance, 4 + 3 * k).objective  # a tie, where errors would show
        ours, plain = (
            pcbench.solve(instance, None, "cover", name, radius=radius) for name in ("auto", "mip")
        )
        assert (ours.status, ours.objective) == ("optimal", plain.objective), ours.message


def test_where_no_proof_fits_a_run_without_a_limit_ends_and_says_why(always_sparse, monkeypatch):
    always_sparse()
    monkeypatch.setattr(large, "memory_shortfall", lambda _: "9 TB")
    monkeypatch.setattr("pcbench.search.stalling._LEAST_WORK_WITHOUT_PROOF", 10**8)
    monkeypatch.setattr("pcbench.nearby.index._MOST_ENTRIES", 2000)
    result = pcbench.solve(pcbench.load("euc1500"), 20)
    assert (result.status, result.timed_out) == ("feasible", False)
    assert "a proof would take 9 TB" in result.message
    assert result.lower_bound > 0.7 * result.objective
