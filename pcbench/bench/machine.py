"""The hardware and versions that a record names."""

import os
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pcbench.version import __version__


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def describe() -> dict[str, Any]:
    return {
        "pcbench": __version__,
        "python": platform.python_version(),
        **{package: version(package) for package in ("ortools", "numpy", "numba")},
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu(),
        "cores": core_count(),
    }


def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
