"""One instance has one set of distances, however and wherever they are worked out."""

import math
from fractions import Fraction

import numpy as np
import pytest

from pcbench.instances.distances import trigonometry
from pcbench.instances.distances.base import ALL
from pcbench.instances.distances.network import Network

OLDER_CPU = {
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "NUMBA_CPU_NAME": "generic",
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("orders", [0, 15])
def test_a_path_is_its_exact_sum_rounded_once(directed, orders):
    rng, n = np.random.default_rng(orders), 16
    lengths = rng.random(40) * 10 ** rng.uniform(0, orders, 40) * (np.arange(40) > 1)
    network = Network.from_edges(n, rng.integers(0, n, (40, 2)), lengths, directed)
    exact = np.where(np.eye(n), 0, np.inf).astype(object)
    np.fill_diagonal(exact, 0)
    for (k, m), length in zip(network.edges, network.lengths, strict=True):
        exact[k, m] = Fraction(length)
        exact[m, k] = exact[m, k] if directed else exact[k, m]
    for via in range(n):
        exact = np.minimum(exact, exact[:, [via]] + exact[via])
    expected, some = exact.astype(float), np.array([3, 8])
    assert (network.matrix == expected).all()
    assert (network.block(some, ALL) == expected[some]).all()
    assert (network.block(ALL, some) == expected[:, some]).all()
    assert (network.nearest(some)[0] == expected[:, some].min(axis=1)).all()


@pytest.mark.parametrize(
    ("ours", "reference", "low", "high"),
    [
        (trigonometry.sin, math.sin, -7, 7),
        (trigonometry.cos, math.cos, -7, 7),
        (trigonometry.arcsin, math.asin, 0, 1),
        (trigonometry.arccos, math.acos, -1, 1),
    ],
)
def test_trigonometry_is_right_to_the_last_digits(ours, reference, low, high):
    values = np.r_[
        np.random.default_rng(0).uniform(low, high, 5000), 10.0 ** -np.arange(20), low, 0
    ]
    np.testing.assert_allclose(ours(values), list(map(reference, values)), rtol=1e-15)


def test_roads_with_full_digits(command, inputs):
    thirds, full = (inputs / "exact" / f"roads-{name}.csv" for name in ("thirds", "full-digits"))
    records = command.records(
        thirds, "-p", "1", "--rounding", "floor", "--algo", "auto,dbr2", "--out", "out"
    )
    assert len({record["objective"] for record in records}) == 1
    command("run", full, "-p", "1", "--out", "out")
    assert "3 of 3 records verified" in command("verify", "out").stdout


def test_records_made_on_one_cpu_hold_on_another(command, inputs, tmp_path):
    command("run", inputs / "exact" / "geo.csv", "-p", "1-20", "--proof", "--out", "out")
    elsewhere = OLDER_CPU | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert "20 of 20 records" in command("verify", "out", "--strict", env=elsewhere).stdout
