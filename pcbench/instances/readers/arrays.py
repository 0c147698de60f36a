"""NumPy's `.npy` and Matrix Market, read by NumPy and SciPy."""

import io
import re
from typing import Any

import numpy as np

from pcbench.errors import InputError, warn
from pcbench.instances.checks import checked_numbers, refuse
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers import block, guesses, matrix, table
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.grid import Grid, Numbers
from pcbench.instances.readers.hints import INSIST
from pcbench.instances.readers.numbers import Rows, split_lines, whole_numbers
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import with_plain_numbers
from pcbench.limits import check_memory, check_node_count

NPY_MARK = b"\x93NUMPY"
_BANNER = re.compile(r'(?im)^[ \t"]*%%?MatrixMarket\b.*$')
_GUESSED_ROWS = 2000


def npy(content: bytes, reading: Reading) -> Instance:
    try:
        values = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # NumPy has no one class for a damaged file
        raise InputError(f"NumPy cannot read it as an array of numbers: {error}") from None
    if values.dtype.kind not in "biuf" or values.ndim not in (1, 2) or not values.size:
        raise InputError(f"the array must be rows of numbers, not {values.dtype} {values.shape}")
    return _dense(values.reshape(len(values), -1), reading)


def _dense(array: Any, reading: Reading) -> Instance:
    """Its "lines" are the rows, from 1."""
    check_memory(3 * 8 * array.size, "reading the array")
    if reading.columns or reading.layout not in (None, *block.LAYOUTS):
        return table.parse(_as_grid(array), reading)
    names = [str(k + 1) for k in range(array.shape[1])]
    values = np.array(array, np.float64, order="C")
    numbers = Numbers(values, range(1, len(values) + 1), names, None).checked(np.zeros(1, bool))
    head = array[:_GUESSED_ROWS]
    return matrix.from_block(
        block.Block(numbers), reading, lambda: guesses.other_layouts(_as_grid(head))
    )


def _as_grid(array: Any) -> Grid:
    rows = [[repr(x).removesuffix(".0") for x in row] for row in array.astype(np.float64).tolist()]
    return Grid(rows, list(range(1, len(rows) + 1)), ",", may_have_count_line=False)


def is_matrix_market(text: str) -> bool:
    return bool(_BANNER.search(text[:1000]))


def matrix_market(text: str, reading: Reading) -> Instance:
    """A sparse matrix is a network, in which an entry is an edge."""
    entries = _read_by_scipy(text)
    if isinstance(entries, np.ndarray):
        return _dense(entries, reading)
    (rows, columns), is_own = entries.shape, entries.row == entries.col
    if reading.layout not in (None, "edges", "adjacency"):
        check_memory(3 * 8 * rows * columns, f"a matrix of {rows:,} x {columns:,}")
        return _dense(entries.toarray(), reading)
    if rows != columns:
        raise Doubt("a sparse matrix that is not square is no network", [Hint("covers"), INSIST])
    if reading.layout is None and rows > 2 and (~is_own).sum() == rows * (rows - 1):
        raise Doubt(
            "it has every pair, whose entries may be edges or whole trips", [Hint("edges"), INSIST]
        )
    lengths = checked_numbers("the entries", entries.data[~is_own])
    refuse("the entries", lengths, lengths < 0, "is negative, so it is no length")
    ends = np.column_stack([entries.row, entries.col])[~is_own]
    arcs = Network.from_edges(rows, ends, lengths, directed=True, shortest=True)
    back = Network.from_edges(rows, ends[:, ::-1], lengths, directed=True, shortest=True)
    is_two_way = np.array_equal(arcs.edges, back.edges) and np.array_equal(
        arcs.lengths, back.lengths
    )
    if not (is_two_way or reading.directed) and len(np.unique(np.sign(np.diff(ends)))) == 1:
        warn("only one triangle is listed, so its edges are read as two-way; see --directed")
        is_two_way = True
    network = Network.from_edges(rows, ends, lengths, shortest=True) if is_two_way else arcs
    return Instance(
        network, reading=f"Matrix Market: {block.network_in_words(network)}, shortest paths"
    )


def _read_by_scipy(text: str) -> Any:
    """It skips what it does not understand, and trusts the sizes, so those are checked first."""
    from scipy.io import mmread

    banner = _BANNER.search(text)
    assert banner is not None
    kinds = re.findall(r"[a-z-]+", banner[0].lower())[1:]
    if len(kinds) != 4 or kinds[2] == "complex" or kinds[3] not in ("general", "symmetric"):
        raise InputError(
            "of Matrix Market, only real matrices that are general or symmetric are read"
        )
    body = "\n" * text.count("\n", 0, banner.end()) + text[banner.end() :]
    header, *lines = split_lines(with_plain_numbers(re.sub(r'(?m)^[ \t"]*%.*$', "", body))) or [
        (1, "")
    ]
    if is_sparse := kinds[1] == "coordinate":
        rows, columns, count = whole_numbers(header, "rows columns entries")
    else:
        rows, columns = whole_numbers(header, "rows columns")
        count = rows * columns if kinds[3] == "general" else rows * (rows + 1) // 2
    for size in rows, columns:
        check_node_count(size, f"line {header[0]}")
    if kinds[3] == "symmetric" and rows != columns:
        raise InputError(f"line {header[0]}: a symmetric matrix must be square")
    meaning = "row column " * is_sparse + "value" * (kinds[2] != "pattern")
    Rows.parse(lines, count, meaning.strip(), "entries", header[0])
    kinds[2] = "real" if kinds[2] == "integer" else kinds[2]
    clean = [
        f"%%MatrixMarket {' '.join(kinds)}",
        *(" ".join(own.split()) for _, own in [header, *lines]),
    ]
    try:
        return mmread(io.BytesIO("\n".join([*clean, ""]).encode()), spmatrix=False)
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"SciPy cannot read it as Matrix Market: {error}") from None
