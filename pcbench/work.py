"""What the solvers of a run do: their work, in units that the machine's load cannot change, and
the statistics that papers print."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

Work = dict[str, float]
"""By the solver's name. docs/records.md gives the units."""


@dataclass
class Tally:
    work: Work = field(default_factory=lambda: defaultdict(float))
    statistics: dict[str, float] = field(default_factory=dict)


_current: ContextVar[Tally | None] = ContextVar("tally", default=None)
_lock = threading.Lock()


@contextmanager
def counting() -> Iterator[Tally]:
    token = _current.set(tally := Tally())
    try:
        yield tally
    finally:
        _current.reset(token)


def count_work(amount: float, solver: str = "built-in") -> None:
    if (tally := _current.get()) is not None:
        with _lock:
            tally.work[solver] += amount


def count_statistics(**amounts: float) -> None:
    """Add to statistics that are sums over the run, such as `nodes`."""
    if (tally := _current.get()) is not None:
        with _lock:
            for name, amount in amounts.items():
                tally.statistics[name] = tally.statistics.get(name, 0) + amount


def count_model(variables: int, constraints: int, nonzeros: int) -> None:
    """Keep the size of the run's largest model."""
    if (tally := _current.get()) is not None and nonzeros >= tally.statistics.get("nonzeros", 0):
        tally.statistics.update(variables=variables, constraints=constraints, nonzeros=nonzeros)


def note_statistic(name: str, value: float | None) -> None:
    """Set a statistic, or with None remove it."""
    if (tally := _current.get()) is not None:
        tally.statistics.pop(name, None)
        tally.statistics.update({} if value is None else {name: value})


def counting_along() -> Callable[[], object]:
    """The initializer for threads whose work belongs to this run."""
    tally = _current.get()
    return lambda: _current.set(tally)
