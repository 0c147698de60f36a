"""How kernels are compiled.

A kernel states its signature, so it is compiled (or read from numba's cache) when its module is
imported. That keeps compilation outside every clock. Kernels release the GIL.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def kernel(signature: Any, *, reorder_sums: bool = False) -> Callable[[F], F]:
    """Compile a function that Python calls. `reorder_sums` lets float sums vectorise."""
    fastmath = {"reassoc", "contract", "nsz"} if reorder_sums else False
    compile_ = njit(signature, cache=True, nogil=True, fastmath=fastmath, error_model="numpy")
    return cast(Callable[[F], F], compile_)


def helper(function: F) -> F:
    """Compile a function that only kernels call. It is cached as a part of them."""
    compile_ = njit(nogil=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(F, compile_(function))
