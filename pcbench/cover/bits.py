"""Boolean matrices packed 64 to a word, row by row."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from pcbench.arrays import Bits, Bools, Ints
from pcbench.kernels.compiled import helper, kernel

ONE = np.uint64(1)


@intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of a non-zero word's lowest set bit."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, True))

    return types.int64(types.uint64), code


@intrinsic  # type: ignore[untyped-decorator]
def count_bits(_: Any, word: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), code


@helper
def has(bits: Bits, position: int) -> bool:
    return bool((bits[position >> 6] >> np.uint64(position & 63)) & ONE)


@helper
def flip(bits: Bits, position: int) -> None:
    bits[position >> 6] ^= ONE << np.uint64(position & 63)


def pack(matrix: Bools) -> Bits:
    rows, columns = matrix.shape
    packed = np.zeros((rows, 8 * -(-columns // 64)), np.uint8)
    packed[:, : -(-columns // 8)] = np.packbits(matrix, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(bits: Bits, columns: int) -> Bools:
    return np.unpackbits(bits.view(np.uint8), axis=1, count=columns, bitorder="little").view(bool)


@kernel
def transpose(bits: Bits, columns: int) -> Bits:
    flipped = np.zeros((columns, (len(bits) + 63) >> 6), np.uint64)
    for row in range(len(bits)):
        mask = ONE << np.uint64(row & 63)
        for index in range(bits.shape[1]):
            word = bits[row, index]
            while word:
                flipped[64 * index + lowest_bit(word), row >> 6] |= mask
                word &= word - ONE
    return flipped


def members(bits: Bits) -> Ints:
    """The positions of the set bits of one row."""
    return np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little"))
