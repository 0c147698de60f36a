"""Names for the array types used throughout. To a kernel each is contiguous, and one-dimensional
unless it is marked otherwise."""

from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
Int8s = NDArray[np.int8]
Indices = NDArray[np.uint32]  # unsigned, which spares numba a test on each access
Bools = NDArray[np.bool_]
Words = NDArray[np.uint64]

A = TypeVar("A")
TwoD = Annotated[A, 2]
Bits = TwoD[Words]
