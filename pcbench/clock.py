"""The clock of a run. It stands still during work that no method is charged for."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext


class _State:
    seconds_left_out = 0.0
    around_a_pause: Callable[[], AbstractContextManager[object]] = nullcontext
    """A worker sets this, to tell the process that watches its time limit about each pause."""


state = _State()


def now() -> float:
    """Return the time in seconds from an arbitrary start, without the pauses so far."""
    return time.perf_counter() - state.seconds_left_out


@contextmanager
def paused() -> Iterator[None]:
    """Leave the time spent in this block out of every run's clock."""
    with state.around_a_pause():
        start = time.perf_counter()
        try:
            yield
        finally:
            state.seconds_left_out += time.perf_counter() - start
