"""How kernels are compiled.

A kernel's annotations are its signature, so it is compiled (or read from numba's cache) when its
module is imported. That keeps compilation outside every clock. Kernels release the GIL.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numpy as np
from numba import from_dtype, njit, typeof, types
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


def kernel(function: F, reorder_sums: bool = False) -> F:
    """Compile a function that Python calls: once, or for each constraint of its type variable."""
    fastmath = {"reassoc", "contract", "nsz"} if reorder_sums else False
    compiled = njit(nogil=True, fastmath=fastmath, error_model="numpy")(function)
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function
    hints = [hint for name, hint in function.__annotations__.items() if name != "return"]
    variables = [each for hint in hints for each in getattr(hint, "__parameters__", ())]

    def compile_() -> None:
        with compiling.alone_with(f"{function.__module__}.{function.__name__}"):
            for choice in variables[0].__constraints__ if variables else [None]:
                compiled.compile(tuple(_numba_type(hint, choice) for hint in hints))
        compiled.disable_compile()

    cache.enable(compiled)
    if compiling.state.put_off is None:
        compile_()
    else:
        compiling.state.put_off.setdefault(function.__module__, []).append(compile_)
    return cast(F, compiled)


def summing_kernel(function: F) -> F:
    """A kernel whose float sums may be reordered, so that they vectorise."""
    return kernel(function, reorder_sums=True)


def _numba_type(hint: Any, choice: Any) -> Any:
    """`choice` stands for the hint's type variable."""
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if isinstance(hint, TypeVar):
        return _numba_type(choice, None)
    if origin is Annotated:
        return _numba_type(arguments[0], choice).copy(ndim=arguments[1])
    if origin is np.ndarray:
        return from_dtype(get_args(arguments[1])[0])[::1]
    if issubclass(origin, tuple):
        own = arguments[0] if arguments and not isinstance(arguments[0], TypeVar) else choice
        fields = [_numba_type(each, own) for each in origin.__annotations__.values()]
        return types.BaseTuple.from_types(fields, origin)
    return typeof(hint())


def helper(function: F) -> F:
    """Compile a function that only kernels call. It is cached as a part of them."""
    compile_ = njit(nogil=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(F, compile_(function))


@helper
def random_below(limit: int) -> int:
    return np.random.randint(limit)  # noqa: NPY002 (numba's own generator)
