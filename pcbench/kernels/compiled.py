"""How kernels are compiled.

A kernel's annotations are its signature, so it is compiled (or read from numba's cache) when its
module is imported. That keeps compilation outside every clock. Kernels release the GIL.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numpy as np
from numba import config, njit, typeof
from numba.extending import register_jitable

from pcbench.kernels import cache, compiling

F = TypeVar("F", bound=Callable[..., Any])

whole = cast(Callable[[Any], int], np.int64)
"""In a kernel `int` leaves an unsigned number or a constant as it is, and this does not."""


def kernel(function: F, reorder_sums: bool = False) -> F:
    """Compile a function that Python calls: once, or for each constraint of its type variable."""
    fastmath = {"reassoc", "contract", "nsz"} if reorder_sums else False
    jit = partial(njit, nogil=True, fastmath=fastmath, error_model="numpy")
    if compiling.state.put_off is None:
        return cast(F, _load_or_compile(function, jit))
    later = partial(_load_or_compile, function, jit)
    compiling.state.put_off.setdefault(function.__module__, []).append(later)
    return cast(F, jit(function))


def summing_kernel(function: F) -> F:
    """A kernel whose float sums may be reordered, so that they vectorise."""
    return kernel(function, reorder_sums=True)


def helper(function: F) -> F:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return cast(F, register_jitable(error_model="numpy")(function))


def _load_or_compile(function: Callable[..., Any], jit: Callable[..., Any]) -> Any:
    """Return the compiled kernel. A cache that is damaged or full costs only the compiling."""
    signatures, root = _signatures(function), cache.root_folder()
    if root is None:
        compiling.on_cache_miss()
        return jit(signatures)(function)
    folder, cached_jit = cache.KernelFolder(root, function), jit(signatures, cache=True)
    if folder.is_sealed():
        return _with_cache_in(folder.path, cached_jit, function)
    compiling.on_cache_miss()
    with compiling.alone_with(folder.path.name):
        if not folder.is_sealed():  # another process may have compiled it in the meantime
            folder.clear()
        try:
            folder.path.mkdir(exist_ok=True)
            compiled = _with_cache_in(folder.path, cached_jit, function)
            folder.seal()
        except OSError as error:
            cache.warn_once(f"{root}: {error.strerror}, so the next run compiles anew")
            return jit(signatures)(function)
    return compiled


def _with_cache_in(folder: Path, cached_jit: Callable[..., Any], function: Any) -> Any:
    """Apply Numba's decorator, and leave the cache of the user's own Numba code where it was."""
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return cached_jit(function)
    finally:
        config.CACHE_DIR = usual


def _signatures(function: Callable[..., Any]) -> list[tuple[Any, ...]]:
    """Return the Numba types of the arguments, for each constraint of their type variable."""
    hints = [hint for name, hint in function.__annotations__.items() if name != "return"]
    variables = [each for hint in hints for each in getattr(hint, "__parameters__", ())]
    choices = variables[0].__constraints__ if variables else [None]
    return [tuple(typeof(_example(hint, choice)) for hint in hints) for choice in choices]


def _example(hint: Any, choice: Any) -> Any:
    """Return a value of the annotated type, with `choice` in place of its type variable."""
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if isinstance(hint, TypeVar):
        return _example(choice, None)
    if origin is Annotated:  # an array, with its number of dimensions
        return _example(arguments[0], choice).reshape((0,) * arguments[1])
    if origin is np.ndarray:
        return np.empty(0, get_args(arguments[1])[0])
    if issubclass(origin, tuple):  # a named tuple
        own = arguments[0] if arguments and not isinstance(arguments[0], TypeVar) else choice
        return origin(*(_example(each, own) for each in origin.__annotations__.values()))
    return hint()


@helper
def random_below(limit: int) -> int:
    return np.random.randint(limit)  # noqa: NPY002 (numba's own generator)
