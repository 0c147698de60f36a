"""NumPy's `.npy` and Matrix Market, read by NumPy and SciPy."""

import io
import re
from typing import Any

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.checks import checked_numbers, refuse
from pcbench.instances.instance import Instance
from pcbench.instances.readers import block, matrix, table
from pcbench.instances.readers.cells import Numbers
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.numbers import Rows, split_lines, whole_numbers
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import with_plain_numbers
from pcbench.instances.ways import in_words, network_of
from pcbench.limits import check_memory, check_node_count

NPY_MARK = b"\x93NUMPY"
_BANNER = re.compile(r'(?im)^[ \t"]*%%?MatrixMarket\b.*$')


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
    values, lines = np.array(array, np.float64, order="C"), np.arange(1, len(array) + 1)
    if reading.columns or reading.layout not in (None, *block.LAYOUTS):
        reading.note(count_line=False)
        cells = np.strings.replace(np.strings.add(values.astype(str), " "), ".0 ", "")
        return table.parse(Grid.of(np.strings.strip(cells), lines, ","), reading)
    numbers = Numbers(values, lines, [str(k + 1) for k in range(array.shape[1])])
    numbers.refuse_huge()
    return matrix.from_block(block.Block(numbers), reading, 1, [f"{x:g}" for x in values[0, :50]])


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
        raise InputError("it is not square, so it is no network; give --layout covers or matrix")
    if reading.layout is None and rows > 2 and (~is_own).sum() == rows * (rows - 1):
        raise InputError("its pairs may be edges or whole trips; give --layout edges or matrix")
    lengths = checked_numbers("the entries", entries.data[~is_own])
    refuse("the entries", lengths, lengths < 0, "is negative, so it is no length")
    ends = np.column_stack([entries.row, entries.col])[~is_own].astype(np.int64)
    directed = reading.decided("directed", reading.directed)
    if directed is None and len(np.unique(np.sign(np.diff(ends)))) == 1:
        raise InputError("it lists one triangle only; give --directed or --undirected")
    network = network_of(rows, ends, lengths, directed, np.ones(len(ends), np.int64))
    return Instance(network, reading=f"Matrix Market: {in_words(network)}, shortest paths")


def _read_by_scipy(text: str) -> Any:
    """It skips what it does not understand, and trusts the sizes, so those are checked first."""
    from scipy.io import mmread

    banner = _BANNER.search(text)
    assert banner is not None
    kinds = re.findall(r"[a-z-]+", banner[0].lower())[1:]
    if len(kinds) != 4 or kinds[2] == "complex" or kinds[3] not in ("general", "symmetric"):
        raise InputError("only real, general or symmetric matrices of Matrix Market are read")
    body = "\n" * text.count("\n", 0, banner.end()) + text[banner.end() :]
    body = with_plain_numbers(re.sub(r'(?m)^[ \t"]*%.*$', "", body))
    header, *lines = split_lines(body) or [(1, "")]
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
    clean = "".join(" ".join(own.split()) + "\n" for _, own in [header, *lines])
    try:
        return mmread(io.StringIO(f"%%MatrixMarket {' '.join(kinds)}\n{clean}"), spmatrix=False)
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"SciPy cannot read it as Matrix Market: {error}") from None
