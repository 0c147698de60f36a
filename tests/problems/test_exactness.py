"""Every algorithm on every solver against brute force in exact arithmetic, on data that floats and
tolerances get wrong."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

import pcbench
from pcbench import Instance
from pcbench.solving.registry import PROBLEMS

pytestmark = pytest.mark.filterwarnings("ignore::pcbench.errors.InputWarning")

KINDS = "spread", "weights", "near-ties", "offset", "no route", "fractions"
SEEDS = range(2)


def spread(rng, shape, orders=15):
    return np.floor(10 ** rng.uniform(0, orders, shape))


def awkward(kind, rng, n):
    """Distances, and weights. All but the last kind are whole, with products below 2**53."""
    plain, weights = rng.integers(1, 100, (n, n)).astype(float), np.ones(n)
    large = 10.0 ** rng.integers(7, 16)
    if kind == "spread":
        plain = spread(rng, (n, n))
    elif kind == "weights":
        weights = spread(rng, n, 13)
    elif kind == "near-ties":
        plain = plain % 9 + large / 10 * rng.integers(1, 3, (n, n))
    elif kind == "offset":
        plain[0] += large
    elif kind == "no route":
        plain[rng.random((n, n)) < 0.5] = large
    else:
        plain, weights = plain * rng.uniform(1, 1.1, (n, n)), 10 ** rng.uniform(-7, 8, n)
    return plain, weights


def exactly(values):
    return np.frompyfunc(Fraction, 1, 1)(values)


def center_case(kind, rng):
    distances, weights = awkward(kind, rng, 8)
    costs = exactly(weights[:, None] * distances)

    def worth(sites):
        return costs[:, list(sites)].min(axis=1).max()

    optimum = min(map(worth, combinations(range(8), 3)))
    return (
        Instance.from_matrix(distances, weights=weights),
        {"p": 3},
        optimum,
        lambda r: worth(r.centers),
    )


def median_case(kind, rng):
    distances, weights = awkward(kind, rng, 11)
    costs = exactly(weights[:, None] * distances)

    def worth(sites):
        return costs[:, list(sites)].min(axis=1).sum()

    optimum = min(map(worth, combinations(range(11), 3)))
    return (
        Instance.from_matrix(distances, weights=weights),
        {"p": 3},
        optimum,
        lambda r: worth(r.centers),
    )


def multi_median_case(kind, rng):
    (first, weights), (second, _) = awkward(kind, rng, 6), awkward(kind, rng, 6)
    costs = [exactly(weights[:, None] * each) for each in (first, second)]

    def worth(by_type):
        return sum(
            each[:, list(sites)].min(axis=1).sum()
            for each, sites in zip(costs, by_type, strict=True)
        )

    pairs = list(combinations(range(6), 2))
    optimum = min(worth((a, b)) for a in pairs for b in pairs if not set(a) & set(b))
    instance = Instance.from_matrices([first, second], weights=weights)
    return instance, {"p": (2, 2)}, optimum, lambda r: worth(r.centers)


def assignments(n, p):
    return (
        np.array(each) for sites in combinations(range(n), p) for each in product(sites, repeat=n)
    )


def sites_of(result):
    return np.array([share.site for share in result.assignment])


def robust_case(kind, rng):
    distances, weights = awkward(kind, rng, 5)
    deviations, gamma = rng.integers(0, 4, 5).astype(float), float(rng.choice([1, 1.5, 2]))
    nominal, extra = (exactly(each[:, None] * distances) for each in (weights, deviations))

    def worth(site_of):
        own = extra[range(5), site_of]
        q = sorted([0, *(own[site_of == site].max() for site in set(site_of))], reverse=True)
        return nominal[range(5), site_of].max() + q[0] + Fraction(gamma - 1) * q[1]

    instance = Instance.from_matrix(distances, weights=weights, deviations=deviations)
    return (
        instance,
        {"p": 2, "gamma": gamma},
        min(map(worth, assignments(5, 2))),
        lambda r: worth(sites_of(r)),
    )


def capacitated_case(kind, rng, split=False):
    """Capacities are within a unit of some sum of demands."""
    distances, weights = awkward(kind, rng, 5)
    costs, demands = exactly(weights[:, None] * distances), awkward(kind, rng, 5)[0][:, 0] // 1
    capacities = np.clip((rng.random((5, 5)) < 0.7) @ demands - rng.integers(0, 2, 5), 0, 2**53 - 1)
    needed, room = exactly(demands), exactly(capacities)

    def worth(site_of):
        fits = all(needed[site_of == site].sum() <= room[site] for site in set(site_of))
        return costs[range(5), site_of].max() if fits else np.inf

    def worth_when_split(a, b):
        for radius in sorted(costs[:, [a, b]].ravel()):
            at_a, at_b = costs[:, a] <= radius, costs[:, b] <= radius
            alone = needed[~at_b].sum() <= room[a] and needed[~at_a].sum() <= room[b]
            if (at_a | at_b).all() and alone and needed.sum() <= room[a] + room[b]:
                return radius
        return np.inf

    instance = Instance.from_matrix(
        distances, weights=weights, demands=demands, capacities=capacities
    )
    if split:
        optimum = min(worth_when_split(*sites) for sites in combinations(range(5), 2))
        return (
            instance,
            {"p": 2, "allocation": "multiple"},
            optimum,
            lambda r: Fraction(r.objective),
        )
    return instance, {"p": 2}, min(map(worth, assignments(5, 2))), lambda r: worth(sites_of(r))


def absolute_case(kind, rng):
    """A path, on which the best center for some clients balances two of them."""
    distances, weights = awkward("weights" if kind == "fractions" else kind, rng, 6)
    lengths = distances[:5, 0]
    at, heavy = np.cumsum(exactly(np.append(0, lengths))), exactly(weights)

    def one_center(clients):
        pairs = product(clients, clients)
        return max(
            (heavy[i] * heavy[j] * abs(at[i] - at[j]) / (heavy[i] + heavy[j]) for i, j in pairs),
            default=0,
        )

    def worth(result):
        places = [at[k] + offset * (m - k) for (k, m), offset in result.centers]
        return max(heavy[i] * min(abs(at[i] - place) for place in places) for i in range(6))

    sides = map(np.array, product((False, True), repeat=6))
    optimum = min(max(one_center(np.flatnonzero(s)), one_center(np.flatnonzero(~s))) for s in sides)
    instance = Instance.from_edges([(k, k + 1, lengths[k]) for k in range(5)], weights=weights)
    return instance, {"p": 2}, optimum, worth


CASES = {
    "center": center_case,
    "absolute": absolute_case,
    "capacitated": capacitated_case,
    "capacitated, split": lambda kind, rng: capacitated_case(kind, rng, split=True),
    "robust": robust_case,
    "median": median_case,
    "multi-median": multi_median_case,
}
SPLIT_ONLY = "mcpw1", "mcpw2", "mcpw2t", "branch-and-cut", "hybrid"


def methods(case):
    for name, method in PROBLEMS[case.partition(",")[0]].algorithms.items():
        if name not in SPLIT_ONLY or "split" in case:
            yield from product([name], method.solvers or [None])


def check(case, kind, seed):
    instance, options, optimum, worth = CASES[case](
        kind, np.random.default_rng([seed, KINDS.index(kind)])
    )
    problem = case.partition(",")[0]
    is_sum = problem in ("robust", "median", "multi-median")
    slack = 1 + Fraction(1e-9) * (is_sum and kind == "fractions")
    for algorithm, solver in methods(case):
        result = pcbench.solve(
            instance, problem=problem, algorithm=algorithm, solver=solver, **options
        )
        where = algorithm, solver, result.status, result.message
        assert result.status != "error", where
        assert (
            optimum == np.inf
            if result.status == "infeasible"
            else result.lower_bound <= float(optimum * slack)
        ), where
        if result.objective is not None:
            assert optimum <= worth(result) < np.inf, where
        if result.status == "optimal":
            assert worth(result) <= optimum * slack, where
        elif algorithm == "auto" and result.status != "infeasible":
            assert result.message, where
            assert problem == "capacitated" or optimum > 2**50, where


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", CASES)
def test_no_false_optimum_and_no_bound_above_the_optimum(case, kind):
    for seed in SEEDS:
        check(case, kind, seed)


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ("no-route.csv --layout matrix --problem median -p 4 --algo mip,auto", 488),
        (
            "city.csv --sites city-sites.csv --rounding nearest --problem median -p 4 "
            "--algo auto,mip,dual-ascent",
            1000000000276,
        ),
        (
            "robust-1e11.csv --layout matrix --attributes robust-1e11-attr.csv "
            "--problem robust --gamma 2 -p 3",
            100000000034,
        ),
    ],
)
def test_the_false_optima_of_release_0_1(command, inputs, arguments, optimum):
    words = [inputs / "exact" / word if ".csv" in word else word for word in arguments.split()]
    assert {(r["status"], r["objective"]) for r in command.records(*words)} == {
        ("optimal", optimum)
    }


def test_an_lp_that_glop_cannot_solve_is_no_error():
    check("center", "spread", 109)


def test_a_gap_that_tolerances_leave_is_explained():
    costs = 1e12 * (1 - np.eye(6)) + np.arange(36).reshape(6, 6) % 7 * (1 - np.eye(6))
    result = pcbench.solve(Instance.from_matrix(costs), 2, "median", "mip", solver="scip")
    assert result.status == "feasible"
    assert "more digits than its tolerances" in result.message
    assert pcbench.solve(Instance.from_matrix(costs), 2, "median").status == "optimal"


def test_ordinary_decimals_and_a_computed_capacity_are_still_solved():
    points = np.random.default_rng(0).uniform(0, 1000, (15, 2))
    for digits in 6, 8:
        instance = Instance.from_matrix(Instance.from_points(points).matrix.round(digits))
        assert pcbench.solve(instance, 3, "median", "mip", solver="scip").status == "optimal"
    tight = Instance.from_points(
        [[0, 0], [1, 0], [9, 0]], demands=[15, 14, 10], capacities=[0.29 * 100] * 3
    )
    assert pcbench.solve(tight, 2, "capacitated").objective == 1


def test_near_ties_do_not_lead_scip_astray():
    tens = [[0, 1, 2, 1], [3, 1, 2, 1], [3, 2, 0, 3], [1, 3, 1, 1], [0, 0, 2, 0], [2, 1, 2, 1]]
    ones = [[0, 4, 1, 5], [1, 1, 3, 0], [4, 3, 3, 2], [4, 0, 0, 0], [5, 4, 2, 3], [4, 2, 0, 4]]
    instance = Instance.from_matrix(np.array(tens) * 10**7 + ones, deviations=[0, 0, 0, 2, 0, 2])
    result = pcbench.solve(instance, 2, "robust", "mip", gamma=1, solver="scip", tolerance=0.01)
    assert result.lower_bound <= 30000008 <= result.objective
