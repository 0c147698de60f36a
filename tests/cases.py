"""Small seeded instances of awkward kinds, and brute force to judge them by."""

from itertools import combinations

import numpy as np

from pcbench import Instance
from pcbench.instances.distances.network import Network
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.solving.execute import solve_here

KINDS = (
    "asymmetric", "non-metric", "weighted", "ties", "duplicates", "fractional", "rectangular",
    "unreachable", "network", "huge", "tiny",
)  # fmt: skip


def solve_on(route, instance, p, problem="center", algorithm="auto", tunings=(), **options):
    """Without an index to be had, that route falls back on rows."""
    route = Route.ROWS if route.has_index and not instance.distances.can_be_indexed else route
    options = Options(p, problem, algorithm, **options)
    return solve_here(instance, options, route=route, tunings=tunings)


def small_instance(kind, seed, largest=10):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n = int(rng.integers(1 if seed % 7 == 6 else 4, largest + 1))
    if kind == "duplicates":
        return Instance.from_points(rng.integers(0, 3, (n, 2)))
    if kind == "fractional":
        return Instance.from_points(rng.random((n, 2)), weights=rng.random(n) if seed % 2 else None)
    if kind == "weighted":
        points = rng.random((n, 2)) * 20
        return Instance.from_points(points, rounding="nearest", weights=rng.integers(0, 10, n))
    if kind == "rectangular":
        return Instance.from_matrix(rng.integers(0, 50, (n, rng.integers(1, largest))))
    if kind == "network":
        ends = rng.integers(0, n, (2 * n, 2))
        return Instance(Network.from_edges(n, ends, rng.integers(0, 30, 2 * n) / 10))
    matrix = rng.integers(0, 4 if kind == "ties" else 100, (n, n)).astype(float)
    if kind == "non-metric":
        matrix = np.minimum(matrix, matrix.T) ** 2
    if kind == "unreachable":
        matrix[rng.random((n, n)) < 0.6] = np.inf
    if kind == "huge":
        matrix += 2.0**52
    if kind == "tiny":
        matrix = 1 + matrix * 1e-13 if seed % 2 else matrix * 1e-30
    np.fill_diagonal(matrix, 0)
    return Instance.from_matrix(matrix)


SPATIAL_KINDS = (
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
ROUNDINGS = "none", "nearest", "floor", "ceil", "hundredths"


def spatial_instance(kind, seed, n=120):
    rng = np.random.default_rng([seed, SPATIAL_KINDS.index(kind)])
    weights = [None, rng.integers(0, 6, n), rng.uniform(0.1, 3, n)][seed % 3]
    if kind in ("roads", "one-way"):
        ring = np.column_stack([np.arange(n), np.roll(np.arange(n), 1)])
        ends = np.r_[ring, rng.integers(0, n, (n // 2, 2))]
        lengths = rng.uniform(0, 9, len(ends)).round(17 if seed % 2 else 1)
        network = Network.from_edges(n, ends, lengths, kind == "one-way")
        return Instance(network.rounded(ROUNDINGS[seed % 5]), weights=weights)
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
    return Instance.from_points(points, weights=weights, rounding=ROUNDINGS[seed % 5], **more)


def values_of_p(instance):
    m = instance.site_count
    return sorted({1, 2, 3, max(1, m - 1), m, m + 2})


def cost_matrix(instance):
    weights = np.ones(instance.n) if instance.weights is None else instance.weights
    distances = instance.distances.block(slice(None), slice(None))
    return np.where(
        np.isinf(distances), np.inf, weights[:, None] * np.nan_to_num(distances, posinf=0)
    )


def site_sets(instance, p):
    return (list(s) for s in combinations(range(instance.site_count), min(p, instance.site_count)))


def brute_force_radius(instance, p):
    costs = cost_matrix(instance)
    return min(costs[:, sites].min(axis=1).max() for sites in site_sets(instance, p))


def assert_optimal_center(result, instance, p):
    optimum = brute_force_radius(instance, p)
    if optimum == np.inf:
        assert (result.status, result.objective) == ("infeasible", None), result.message
        return
    assert result.status == "optimal", result.message
    assert result.objective == result.lower_bound == optimum
    assert len(result.centers) <= p
    assert cost_matrix(instance)[:, list(result.centers)].min(axis=1).max() == optimum
    assert_certificate_holds(result, instance, p)


def assert_certificate_holds(result, instance, p):
    if (proof := result.certificate) is not None:
        weights = np.array(proof.weights)
        reaches = cost_matrix(instance)[list(proof.clients)] < proof.bound
        assert min(p, instance.site_count) * (weights @ reaches).max() < weights.sum()
