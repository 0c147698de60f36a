"""The algorithms for the absolute p-center problem."""

from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import AS_CENTER, Algorithm, Problem

_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto",
        "Ours: only the points that matter at each radius",
        (BUILT_IN, *SOLVERS),
        AS_CENTER,
    ),
    "dbr2": Algorithm(
        "double_bound:dbr2",
        "Calik: all intersection points, then dbr2",
        (*SOLVERS, BUILT_IN),
        warm_starts=True,
        takes_users_solver=True,
    ),
}
ABSOLUTE = Problem(
    "pcbench.problems.absolute",
    _ALGORITHMS,
    requirements="requirements:check",
    back_up="auto:back_up",
)
