"""The algorithms for the absolute p-center problem."""

from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import Algorithm, Problem

ABSOLUTE = Problem(
    "pcbench.problems.absolute",
    {
        "auto": Algorithm(
            "auto:auto", "Ours: only the points that matter at each radius", (BUILT_IN, *SOLVERS)
        ),
        "dbr2": Algorithm(
            "double_bound:dbr2",
            "Calik: all intersection points, then dbr2",
            (*SOLVERS, BUILT_IN),
            warm_starts=True,
        ),
    },
    requirements="requirements:check",
    back_up="auto:back_up",
)
