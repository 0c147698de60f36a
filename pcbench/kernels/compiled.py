"""How kernels are compiled.

A kernel states its signature, so it is compiled (or read from numba's cache) when its module is
imported. That keeps compilation outside every clock. Kernels release the GIL.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event

from pcbench.kernels import cache, compiling

F = TypeVar("F", bound=Callable[..., Any])

whole = cast(Callable[[Any], int], np.int64)
"""In a kernel `int` leaves an unsigned number or a constant as it is, and this does not."""


class _Misses(event.Listener):  # type: ignore[misc]
    def on_start(self, happened: Any) -> None:
        if happened.data["dispatcher"].py_func.__module__.startswith("pcbench."):
            compiling.on_cache_miss()

    def on_end(self, happened: Any) -> None: ...


event.register("numba:compile", _Misses())


def kernel(signature: Any, *, reorder_sums: bool = False) -> Callable[[F], F]:
    """Compile a function that Python calls. `reorder_sums` lets float sums vectorise."""
    fastmath = {"reassoc", "contract", "nsz"} if reorder_sums else False

    def decorate(function: F) -> F:
        compiled = njit(nogil=True, fastmath=fastmath, error_model="numpy")(function)

        def compile_() -> None:
            with compiling.alone_with(f"{function.__module__}.{function.__name__}"):
                for each in signature if isinstance(signature, list) else [signature]:
                    compiled.compile(each)
            compiled.disable_compile()

        if compiled is function:  # NUMBA_DISABLE_JIT
            return function
        cache.enable(compiled)
        if compiling.state.put_off is None:
            compile_()
        else:
            compiling.state.put_off.setdefault(function.__module__, []).append(compile_)
        return cast(F, compiled)

    return decorate


def helper(function: F) -> F:
    """Compile a function that only kernels call. It is cached as a part of them."""
    compile_ = njit(nogil=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(F, compile_(function))
