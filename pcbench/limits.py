"""Sizes past which input is refused before anything is allocated."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from pcbench.errors import InputError

MAX_NODES = 10_000_000
MAX_FILE_BYTES = 2**30
MAX_RUNS = 1_000_000
LARGEST_NUMBER = 1e100
"""Squares, weighted products and their sums stay finite up to this."""
SMALLEST_COORDINATE = 1e-100
"""Other than 0. Far below it, the square of a gap between two points would become 0."""

# The matrix itself, its weighted copy, and the sorted copy that gives the radii.
_BYTES_PER_ENTRY = 3 * 8
# The address space of Numba, OR-Tools and their threads, before any data.
_LIBRARIES_BYTES = 2**30
_own_limits: list[tuple[float, str]] = []


def check_node_count(count: int, where: str) -> None:
    if count < 1:
        raise InputError(f"{where}: there must be at least one node, not {count}")
    if count > MAX_NODES:
        raise InputError(f"{where}: {count:,} nodes is past the limit of {MAX_NODES:,}")


@cache
def usable_memory() -> tuple[float, str]:
    """The least of what is free at first, a container's limit and `ulimit`; and which it is."""
    import psutil

    free = psutil.virtual_memory().available + psutil.Process().memory_info().rss
    caps: list[tuple[float, str]] = [(free, "this machine has free")]
    caps += ((cap, "this container may use") for cap in _control_group_limits())
    with suppress(ImportError):  # Windows has no such limits
        import resource

        for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                caps.append((max(cap - _LIBRARIES_BYTES, cap / 8), "the limit on a process leaves"))
    return min(caps)


def _control_group_limits(root: Path = Path("/")) -> Iterator[int]:
    """Of this process's group and those above it, in either version of Linux's control groups."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers and "memory" not in controllers:
                continue
            base, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            for folder in (own := Path(group.lstrip("/")), *own.parents):
                with suppress(OSError, ValueError):
                    yield int((root / "sys/fs/cgroup" / base / folder / name).read_text())


@contextmanager
def within_limit(megabytes: float | None) -> Iterator[None]:
    """Let `memory_shortfall` count a run's own limit on memory, during this block."""
    if megabytes is not None:
        import psutil

        left = megabytes * 2**20 - psutil.Process().memory_info().rss
        _own_limits.append((max(left, 0), "the run's memory limit leaves"))
    try:
        yield
    finally:
        _own_limits.clear()


def memory_shortfall(needed_bytes: float) -> str | None:
    """How the need compares with the memory that can be used, if it does not fit."""
    memory, whose = min([usable_memory(), *_own_limits])
    if needed_bytes <= memory:
        return None
    return f"about {needed_bytes / 2**30:,.1f} GB, and {whose} {memory / 2**30:,.1f} GB"


def check_memory(needed_bytes: float, work: str) -> None:
    if shortfall := memory_shortfall(needed_bytes):
        raise InputError(f"{work} takes {shortfall}")


def matrix_shortfall(clients: int, sites: int) -> str | None:
    return memory_shortfall(clients * sites * _BYTES_PER_ENTRY)
