"""Solve and benchmark the p-center problem and its relatives."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pcbench.errors import InputError
from pcbench.version import __version__

if TYPE_CHECKING:
    from pcbench.api import assignment, catchments, evaluate, load, plan, plot, solve
    from pcbench.instances.instance import Instance
    from pcbench.report.frame import read_runs
    from pcbench.solving.result import Result

__all__ = [
    "InputError",
    "Instance",
    "Result",
    "__version__",
    "assignment",
    "catchments",
    "evaluate",
    "load",
    "plan",
    "plot",
    "read_runs",
    "solve",
]

# Imported on first use, so that `pcbench --help` does not wait for numpy.
_HOMES = {
    "Instance": "pcbench.instances.instance",
    "Result": "pcbench.solving.result",
    "read_runs": "pcbench.report.frame",
    **dict.fromkeys(("load", "solve", "assignment", "catchments"), "pcbench.api"),
    **dict.fromkeys(("evaluate", "plot", "plan"), "pcbench.api"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pcbench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
