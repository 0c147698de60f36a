from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from cases import solve_on

import pcbench
from pcbench import InputError, Instance
from pcbench.instances.distances.network import Network
from pcbench.problems.absolute.codes import encode, exactly
from pcbench.problems.center.working_set import SubsetTuning
from pcbench.runs.route import Route


def small_network(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 7))
    ends = rng.integers(0, n, (n + 2, 2))
    lengths = rng.integers(seed % 5 > 0, 12, len(ends)) / (10 if seed % 3 == 0 else 1)
    weights = [None, rng.integers(0, 6, n), rng.random(n)][seed % 4 % 3]
    return Instance(
        Network.from_edges(n, ends, lengths), weights=weights, open_sites=[0] * (seed % 7 == 3)
    )


def brute_force(instance, p):
    """In fractions: every place where two clients' lines cross, and every choice of p places."""
    n, network = instance.n, instance.distances
    w = [Fraction(str(x)) for x in (np.ones(n) if instance.weights is None else instance.weights)]
    d = [[Fraction(str(x)) if x < np.inf else np.inf for x in row] for row in instance.matrix]

    def costs(distances):
        return tuple(np.inf if x == np.inf else w[i] * x for i, x in enumerate(distances))

    places = {costs(row) for row in d}
    for (k, m), length in zip(network.edges, map(Fraction, map(str, network.lengths)), strict=True):
        for i, j in product(range(n), repeat=2):
            if w[i] + w[j] and d[i][k] + d[j][m] < np.inf:
                t = (w[j] * (d[j][m] + length) - w[i] * d[i][k]) / (w[i] + w[j])
                if 0 <= t <= length:
                    places.add(costs(min(d[c][k] + t, d[c][m] + length - t) for c in range(n)))
    given = [costs(d[site]) for site in instance.open_sites]
    choices = combinations(places, min(p - len(given), len(places)))
    return float(
        min(max(map(min, zip(*chosen, *given, [np.inf] * n, strict=True))) for chosen in choices)
    )


@cache
def optimum_of(seed, p):
    return brute_force(small_network(seed), p)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"reduce": False},
        {"algorithm": "dbr2"},
        {"algorithm": "dbr2", "solver": "scip", "reduce": False},
        {"algorithm": "dbr2", "solver": "built-in", "reduce": False},
        {"algorithm": "dbr2", "warm_start": True, "reduce": False},
    ],
)
def test_agrees_with_brute_force(options):
    for seed in range(80):
        tunings = [SubsetTuning(clients_per_center=20 * (seed % 2))]
        instance = small_network(seed)
        for p in (1, 2, 3) if instance.n < 6 else (1, 2):
            result, optimum = (
                solve_on(Route.DENSE, instance, p, "absolute", tunings=tunings, **options),
                optimum_of(seed, p),
            )
            expected = ("infeasible", None) if optimum == np.inf else ("optimal", optimum)
            assert (result.status, result.objective) == expected, (seed, p, result.message)


def test_codes_compare_as_the_fractions_do():
    rng = np.random.default_rng(0)
    values = [
        Fraction(int(a), int(b))
        for a, b in zip(rng.integers(0, 40, 30), rng.integers(1, 7, 30), strict=True)
    ]
    codes, unit = encode([exactly(value) for value in values])
    for (a, code_a), (b, code_b), whole in product(
        *[list(zip(values, codes, strict=True))] * 2, range(9)
    ):
        assert (a + whole <= b) == (code_a + whole * unit <= code_b)
        assert (a + b >= whole) == (code_a + code_b >= whole * unit)


@pytest.mark.parametrize("weights", [None, "uniform:1:10"])
def test_auto_agrees_with_dbr2(weights):
    instance = pcbench.load("graph50", weights=weights)
    ours, hers = (pcbench.solve(instance, 4, "absolute", name) for name in ("auto", "dbr2"))
    assert (ours.status, ours.objective) == (hers.status, hers.objective)
    assert ours.status == "optimal"


def test_the_record_names_edges_and_offsets(command, tmp_path):
    (tmp_path / "path.txt").write_text("3 2 1\n1 2 3\n2 3 8\n")
    (record,) = command.records("path.txt", "--problem", "absolute", "--out", "out")
    assert (record["objective"], record["centers"]) == (5.5, [{"edge": [2, 3], "offset": 2.5}])
    assert "1 of 1 records verified" in command("verify", "out").stdout


def test_an_instance_without_a_network_is_refused():
    with pytest.raises(InputError, match="has no network"):
        pcbench.solve(pcbench.load("example20"), problem="absolute")


@pytest.mark.library("pmed1", "pmed4", "pmed5", "pmed11")
@pytest.mark.parametrize(
    ("name", "radius"), [("pmed1", 115.5), ("pmed4", 63.5), ("pmed5", 37.5), ("pmed11", 57)]
)
def test_pmed(name, radius):
    result = pcbench.solve(pcbench.load(name), problem="absolute")
    assert (result.status, result.objective) == ("optimal", radius)
