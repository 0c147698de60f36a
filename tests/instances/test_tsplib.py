from types import SimpleNamespace

import numpy as np
import pytest
import tsplib95

import pcbench
from pcbench import InputError
from pcbench.instances.library import catalog, local
from pcbench.instances.readers.tsplib import parse_tsplib as parse

TSPLIB = [name for name, entry in catalog.entries().items() if entry.suffix.endswith("tsp")]


def assert_agrees_with_tsplib95(instance, text):
    theirs = tsplib95.parse(text)
    nodes = list(theirs.get_nodes())
    assert instance.n == len(nodes)
    sample = np.random.default_rng(0).permutation(instance.n)[:25]
    expected = [[theirs.get_weight(nodes[i], nodes[j]) * (i != j) for j in sample] for i in sample]
    assert instance.distances.block(sample, sample).tolist() == expected


@pytest.fixture(autouse=True)
def specifications_pi(monkeypatch):
    own_math = SimpleNamespace(radians=lambda degrees: 3.141592 * degrees / 180)
    monkeypatch.setattr(tsplib95.utils, "math", own_math)


@pytest.mark.library(*TSPLIB)
def test_every_library_file_agrees_with_tsplib95():
    for name in TSPLIB:
        assert_agrees_with_tsplib95(pcbench.load(name), local.obtain(catalog.entries()[name])[1])


@pytest.mark.library("pcb442", "gr666", "att532")
@pytest.mark.parametrize(
    ("name", "length"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)]
)
def test_canonical_tours(name, length):
    matrix = pcbench.load(name).matrix
    nodes = np.arange(len(matrix))
    assert matrix[nodes, np.roll(nodes, -1)].sum() == length


@pytest.mark.parametrize(
    "kind",
    [
        "EUC_2D",
        "EUC_3D",
        "MAN_2D",
        "MAN_3D",
        "MAX_2D",
        "MAX_3D",
        "CEIL_2D",
        "ATT",
        "GEO",
        "XRAY1",
        "XRAY2",
    ],
)
def test_weight_types(kind):
    dimensions = 3 if kind.endswith("3D") or kind.startswith("XRAY") else 2
    # Sums of 64ths are exact, so tsplib95's `sum` gives the same halves on every Python.
    points = np.random.default_rng(1).integers(-80 * 64, 80 * 64, (12, dimensions)) / 64
    lines = [" ".join(map(str, [k + 1, *point])) for k, point in enumerate(points)]
    text = f"DIMENSION: 12\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n" + "\n".join(lines)
    assert_agrees_with_tsplib95(parse(text), text + "\nEOF\n")


@pytest.mark.parametrize(
    ("layout", "stream"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "9 1 2 3 9 4 5 9 6 9"),
        ("LOWER_DIAG_COL", "9 1 2 3 9 4 5 9 6 9"),
        ("LOWER_DIAG_ROW", "9 1 9 2 4 9 3 5 6 9"),
        ("UPPER_DIAG_COL", "9 1 9 2 4 9 3 5 6 9"),
    ],
)
def test_matrix_layouts(layout, stream):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    matrix = parse(f"{text}EDGE_WEIGHT_SECTION\n{stream}").matrix
    assert matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DIMENSION : 3", "DIMENSION : 4", "line 8: the data ends after 3 of 4 nodes"),
        ("DIMENSION : 3", "DIMENSION : 1000000000", "line 3: .* past the limit"),
        ("DIMENSION : 3", "", "has no DIMENSION"),
        ("2 2.5 0", "2 two 0", "line 7: 'two' is not a number"),
        ("2 2.5 0", "1 2.5 0", "line 7: the node number is used twice"),
        ("2 2.5 0", "2 inf 0", "line 7: a coordinate is not finite"),
        ("EUC_2D", "GEOM3", "line 4: EDGE_WEIGHT_TYPE GEOM3 .* EUC_2D"),
    ],
)
def test_faults_are_named(inputs, old, new, message):
    with pytest.raises(InputError, match=message):
        parse((inputs / "half.tsp").read_text().replace(old, new))
