"""The sparse matrix of a covering LP.

Neighbouring sites cover nearly the same clients. So along a chain of similar columns a row seldom
changes, and a product needs only its few spans and one running sum.
"""

import numpy as np

from pcbench.arrays import Bits, Ints, Singles
from pcbench.cover.bits import count_bits
from pcbench.cover.sparse.spans import Spans
from pcbench.kernels.compiled import kernel
from pcbench.kernels.sparse import Sparse

Coefficients = Sparse[Singles]


@kernel
def submatrix(matrix: Coefficients, rows: Ints, new_column: Ints) -> Coefficients:
    """`new_column[j]` is column j's new index, or -1 to drop it."""
    start = np.zeros(len(rows) + 1, np.uint32)
    index = np.empty(len(matrix.indices) + 1, np.uint32)
    value, count = np.empty(len(matrix.indices) + 1, np.float32), np.uint64(0)
    for r in range(len(rows)):
        for e in range(np.uint64(matrix.start[rows[r]]), np.uint64(matrix.start[rows[r] + 1])):
            j = new_column[matrix.indices[e]]
            index[count], value[count] = j, matrix.value[e]
            count += np.uint64(j >= 0)
        start[r + 1] = count
    return Sparse(start, index[:count], value[:count])


@kernel
def chain_of_columns(by_row: Coefficients, by_column: Coefficients, bits: Bits) -> Ints:
    """From each column on to the most similar one that is left in some of its rows."""
    chain, is_left = np.empty(len(bits), np.int64), np.ones(len(bits), np.bool_)
    column = first_left = np.int64(0)
    for place in range(len(chain)):
        chain[place], is_left[column] = column, False
        while first_left < len(chain) - 1 and not is_left[first_left]:
            first_left += 1
        following, least, rows_tried = first_left, 2**62, 0
        for e in range(by_column.start[column], by_column.start[column + 1]):
            row = by_column.indices[e]
            for f in range(by_row.start[row], by_row.start[row + 1]):
                other = np.int64(by_row.indices[f])
                if is_left[other]:
                    differences = 0
                    for word in range(bits.shape[1]):
                        differences += count_bits(bits[column, word] ^ bits[other, word])
                    if differences < least:
                        following, least = other, differences
            rows_tried += least < 2**62
            if rows_tried == 3:
                break
        column = following
    return chain


@kernel
def spans_of(by_row: Coefficients) -> Spans:
    """The entries are whole and above 0, and in order. An entry of k lies in k spans."""
    start = np.zeros(len(by_row.start), np.uint32)
    most = 0.0
    for value in by_row.value:
        most += value
    first = np.empty(int(most), np.uint32)
    end = np.empty(int(most), np.uint32)
    begun = ended = 0
    for row in range(len(start) - 1):
        following = np.uint32(0)
        for e in range(np.uint64(by_row.start[row]), np.uint64(by_row.start[row + 1])):
            column, height = by_row.indices[e], int(by_row.value[e])
            while begun - ended > (height if column == following else 0):
                end[ended] = following
                ended += 1
            while begun - ended < height:
                first[begun] = column
                begun += 1
            following = np.uint32(column + 1)
        while ended < begun:
            end[ended] = following
            ended += 1
        start[row + 1] = begun
    return Spans(start, first[:begun].copy(), end[:begun].copy())
