"""Instances that need no file: Shih's example, and seeded random ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from importlib.resources import files

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError
from pcbench.instances.distances.base import Matrix, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.limits import matrix_shortfall

DEFAULT_P = 5


def example20() -> Instance:
    """The 20 sites of Shih (2005), Tables 4 and 5."""

    def table(name: str) -> Floats:
        text = (files("pcbench.instances.library") / "data" / f"example20-{name}.csv").read_text()
        return np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)[:, 1:]

    demands, setup, construction, transport = table("sites").T
    return Instance(
        Matrix(table("distances")),
        p=3,
        demands=demands,
        setup_costs=setup,
        construction_costs=construction,
        transport_costs=transport,
    )


def points_in_square(n: int, rng: np.random.Generator) -> Instance:
    """Shih's Euc100 at any size. The side grows with n, so rounding stays as fine as his."""
    points = rng.uniform(0, 10 * math.sqrt(n), (n, 2))
    return Instance(Points(points, rounding="nearest"), p=DEFAULT_P)


def random_matrix(n: int, rng: np.random.Generator) -> Instance:
    """Shih's Rand100 at any size: symmetric, whole, uniform on 0 to 100, and not metric."""
    if shortfall := matrix_shortfall(n, n):
        raise InputError(f"a {n} x {n} matrix needs {shortfall}")
    upper = np.triu(rng.integers(0, 101, (n, n)), 1)
    return Instance(Matrix((upper + upper.T).astype(np.float64)), p=DEFAULT_P)


def random_network(n: int, rng: np.random.Generator) -> Instance:
    """Like pmed: connected, n * n / 50 edges up to 20 per node, lengths from 1 to 100."""
    tree = np.column_stack([np.arange(1, n), rng.integers(0, np.arange(1, n))])
    others = rng.integers(0, n, (max(0, min(n * n // 50, 20 * n) - len(tree)), 2))
    ends = rng.permutation(n)[np.vstack([tree, others])]
    lengths = rng.integers(1, 101, len(ends)).astype(np.float64)
    return Instance(Network.from_edges(n, ends, lengths), p=DEFAULT_P)


def uncertain_weights(n: int, rng: np.random.Generator) -> Instance:
    """For Taghavi and Shavandi's tables. Weights are uniform on 10 to 100, as they say. The rest
    they leave open: points lie in a square of side 100, and a weight may deviate by up to 30%."""
    points, weights = rng.uniform(0, 100, (n, 2)), rng.integers(10, 101, n).astype(np.float64)
    deviations = np.round(weights * rng.uniform(0, 0.3, n), 2)
    distances = Points(points, rounding="nearest")
    return Instance(distances, p=DEFAULT_P, weights=weights, deviations=deviations)


def several_types(n: int, types: int, rng: np.random.Generator) -> Instance:
    """Boffey and Karkazis's P1 to P10: a matrix for each type, whole and uniform on 1 to 1000."""
    if not types:
        raise InputError("there must be at least one type of facility")
    if shortfall := matrix_shortfall(n * types, n):
        raise InputError(f"{types} matrices of {n} x {n} need {shortfall}")
    first, *others = map(Matrix, rng.integers(1, 1001, (types, n, n)).astype(np.float64))
    return Instance(first, p=(1,) * types, other_types=tuple(others))


GENERATORS: dict[str, Callable[[int, np.random.Generator], Instance]] = {
    "euc": points_in_square,
    "rand": random_matrix,
    "graph": random_network,
    "uncertain": uncertain_weights,
}


def with_capacities(base: Instance, p: int, rng: np.random.Generator) -> Instance:
    """Calik's recipe for D3 and D4 (section 6.3): demands are uniform on 1 to 500, and capacities
    on 1 to twice the mean that p centers would need at 80% load."""
    if p < 1:
        raise InputError("p must be at least 1")
    demands = rng.integers(1, 501, base.n)
    largest = 2 * math.ceil(demands.sum() * 10 / (8 * p))
    capacities = rng.integers(1, largest + 1, base.site_count)
    distances = base.distances
    return replace(
        base,
        distances=distances.rounded("floor") if isinstance(distances, Points) else distances,
        name=f"{base.name}-cap{p}",
        p=p,
        demands=demands.astype(np.float64),
        capacities=capacities.astype(np.float64),
        benchmark=None,
    )


SETS = {
    "d3": [
        f"pmed{number}-cap{p}"
        for number, n in ((21, 500), (26, 600), (31, 700), (35, 800), (38, 900))
        for p in (5, 10, n // 10)
    ],
    "d4": [f"d1291-cap{p}" for p in (5, 10, 100, 129, 500)],
}


def draw(recipe: str, count: int, rng: np.random.Generator, option: str) -> Floats:
    """Whole numbers from a recipe such as `uniform:1:10`, both ends included."""
    kind, *ends = recipe.lower().split(":")
    if kind != "uniform" or len(ends) != 2 or not all(e.isdecimal() and len(e) < 16 for e in ends):
        raise InputError(f"{option} {recipe}: write uniform:LOW:HIGH with whole numbers")
    low, high = map(int, ends)
    if low > high:
        raise InputError(f"{option} {recipe}: the low end is above the high end")
    return rng.integers(low, high + 1, count).astype(np.float64)
