"""What the solvers of a run do, counted in units that the machine's load cannot change."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Work = dict[str, float]
"""By the solver's name. docs/records.md gives the units."""

_current: ContextVar[Work | None] = ContextVar("work", default=None)
_lock = threading.Lock()


@contextmanager
def counting() -> Iterator[Work]:
    token = _current.set(work := defaultdict[str, float](float))
    try:
        yield work
    finally:
        _current.reset(token)


def count_work(amount: float, solver: str = "built-in") -> None:
    if (work := _current.get()) is not None:
        with _lock:
            work[solver] += amount


def counting_along() -> Callable[[], object]:
    """The initializer for threads whose work belongs to this run."""
    work = _current.get()
    return lambda: _current.set(work)
