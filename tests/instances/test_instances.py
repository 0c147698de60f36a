import gzip

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

import pcbench
from pcbench import InputError, Instance
from pcbench.instances.distances.network import Network
from pcbench.instances.source import expand


@pytest.mark.parametrize(
    ("file", "p", "radius"),
    [
        ("repeated-edge.txt", None, 12),
        ("two-islands.txt", None, 6),
        ("half.tsp", 1, 3),
        ("wrapped.tsp", 2, 9),
    ],
)
def test_awkward_files(inputs, file, p, radius):
    assert pcbench.solve(pcbench.load(inputs / file), p).objective == radius


def test_two_parts_need_two_centers(inputs):
    result = pcbench.solve(pcbench.load(inputs / "two-islands.txt"), 1)
    assert result.status == "infeasible"
    assert "two parts" in result.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2 1\n1 2 3\n2 4 1\n", "line 3: a node number is not one of 1 to 3"),
        ("3 2 1\n1 2 3\n2 3 -1\n", "line 3: the length is negative"),
        ("3 2 1\n1 2 nan\n2 3 1\n", "line 2: 'nan' is not a number"),
        ("3 2 1\n1 2\n2 3 1\n", "line 2: expected `i j length`"),
        ("3 1 1\n1 2 3\n2 3 1\n", "line 3: there are 2 edges, but the header says 1"),
        ("3 2 1\n", "line 1: the data ends after 0 of 2 edges"),
        ("3 1 0\n1 2 3\n", "line 1: p must be at least 1"),
        ("1000000000 1 1\n1 2 3\n", "past the limit"),
        ("", "empty"),
        ("\x00\x01\x02\x00\x00\x07\x08", "binary"),
    ],
)
def test_bad_files_name_the_file_the_place_and_the_cause(tmp_path, text, message):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.txt: .*{message}"):
        pcbench.load(tmp_path / "bad.txt")


def test_format_is_recognised_by_content_gzipped_or_not(inputs, tmp_path):
    (tmp_path / "misnamed.txt").write_bytes(gzip.compress((inputs / "half.tsp").read_bytes()))
    assert (
        pcbench.load(tmp_path / "misnamed.txt").checksum
        == pcbench.load(inputs / "half.tsp").checksum
    )


@pytest.mark.parametrize("longest", [100, 9000, 10**9, 0.5])
def test_shortest_paths_agree_with_scipy(longest):
    rng = np.random.default_rng(0)
    for n in 1, 2, 63, 64, 65, 150:
        lengths = rng.random(2 * n) * longest
        network = Network.from_edges(
            n, rng.integers(0, n, (2 * n, 2)), np.ceil(lengths) if longest > 1 else lengths
        )
        expected = floyd_warshall(network.graph) / (network.scale or 1)
        np.testing.assert_allclose(network.matrix, expected, rtol=1e-14)


def test_decimal_lengths_add_exactly_and_zero_lengths_are_edges():
    network = Network.from_edges(4, np.array([[0, 1], [1, 2], [2, 3]]), np.array([0.1, 0.2, 0]))
    assert network.matrix[0, 3] == network.nearest(np.array([3]))[0][0] == 0.3


@pytest.mark.parametrize(
    ("rounding", "distance"), [(None, 3), ("nearest", 3), ("floor", 2), ("ceil", 3), ("none", 2.5)]
)
def test_rounding(inputs, rounding, distance):
    assert pcbench.load(inputs / "half.tsp", rounding=rounding).matrix[0, 1] == distance


def test_truncated_coordinates(inputs):
    assert pcbench.load(inputs / "half.tsp", truncate_coordinates=True).matrix[0, 1] == 2


@pytest.mark.parametrize("name", ["euc60", "rand60", "graph60"])
def test_generators_follow_the_seed(name):
    first, again, other = (pcbench.load(name.upper(), seed=seed) for seed in (1, 1, 2))
    assert first.checksum == again.checksum != other.checksum
    assert np.array_equal(first.matrix, first.matrix.T)
    assert np.isfinite(first.matrix).all()
    assert not first.matrix.diagonal().any()
    assert np.array_equal(pcbench.load(f"{name}:25", seed=1).matrix, first.matrix[:25, :25])


def test_weights_include_both_ends():
    assert set(pcbench.load("euc500", weights="uniform:1:10").weights) == set(range(1, 11))


def test_ranges():
    assert expand("PMED38-40") == ["pmed38", "pmed39", "pmed40"]
    with pytest.raises(InputError, match="within pmed1-40"):
        expand("pmed1-999999999")


@pytest.mark.parametrize(
    ("matrix", "attributes", "message"),
    [
        ([[0, np.nan]], {}, r"distances\[0, 1\] = nan is not a number"),
        ([[0, -1]], {}, "negative"),
        ([1, 2], {}, "rows and columns"),
        ([[0, 1], [1]], {}, "must be numbers"),
        ([[0, 1]], {"weights": [1, 2]}, "weights must be 1 numbers"),
    ],
)
def test_bad_arrays(matrix, attributes, message):
    with pytest.raises(InputError, match=message):
        Instance.from_matrix(matrix, **attributes)


@pytest.mark.library("u1817", "d15112")
def test_benchmark_names_the_distance_convention():
    assert pcbench.load("u1817").benchmark == "u1817 nearest"
    assert pcbench.load("u1817", truncate_coordinates=True).benchmark == "u1817 nearest truncated"
    assert pcbench.load("d15112:2500", rounding="floor").benchmark == "d15112:2500 floor"
    assert pcbench.load("u1817", weights="uniform:1:10").benchmark is None
