"""Spare a worker two imports that its libraries make and that none of our methods needs.

Together they take a tenth of the time of `pcbench run pmed1-40`. This is only for a process that
runs no code of the user's. If a library changes, it is imported as usual, and only time is lost.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import SimpleNamespace
from typing import Any


def import_numba_without_blas() -> None:
    """Numba imports SciPy's linear algebra to choose how it convolves, which no kernel does."""
    with _standing_in("scipy.linalg.cython_blas", None), suppress(ImportError):
        import_module("numba.np.arraymath")


@contextmanager
def without_pandas() -> Iterator[None]:
    """CP-SAT's module imports pandas for its functions on Series, which we do not call."""
    with _standing_in("pandas", SimpleNamespace(Index=list, Series=list, DataFrame=list)):
        yield


@contextmanager
def _standing_in(module: str, stand_in: Any) -> Iterator[None]:
    """Let `import module` give the stand-in meanwhile; for None it raises ImportError."""
    is_absent = sys.modules.setdefault(module, stand_in) is stand_in
    try:
        yield
    finally:
        if is_absent:
            del sys.modules[module]
