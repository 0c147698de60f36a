"""Names for the array types used throughout. To a kernel each is contiguous, and one-dimensional
unless it is marked otherwise.

The types are spelled with `np.ndarray` itself, because kernels read their signatures from them,
and what `numpy.typing.NDArray` is at run time changes between versions of NumPy.
"""

from typing import Annotated, Any, TypeVar

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]
Floats = np.ndarray[Any, np.dtype[np.float64]]
Singles = np.ndarray[Any, np.dtype[np.float32]]
Ints = np.ndarray[Any, np.dtype[np.int64]]
Int32s = np.ndarray[Any, np.dtype[np.int32]]
Int16s = np.ndarray[Any, np.dtype[np.int16]]
Int8s = np.ndarray[Any, np.dtype[np.int8]]
Indices = np.ndarray[Any, np.dtype[np.uint32]]  # unsigned, which spares numba a test on each access
Bools = np.ndarray[Any, np.dtype[np.bool_]]
Words = np.ndarray[Any, np.dtype[np.uint64]]

A = TypeVar("A")
TwoD = Annotated[A, 2]
Bits = TwoD[Words]
