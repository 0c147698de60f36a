"""The algorithms for the set covering problem."""

from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import Algorithm, Problem

COVER = Problem(
    "pcbench.problems.cover",
    {
        "auto": Algorithm(
            "auto:auto",
            "Ours: swap search and the LP on lists, then branch and cut",
            (BUILT_IN, *SOLVERS),
            needs_matrix=False,
            preload="auto:preload",
        ),
        "mip": Algorithm("mip:mip", "Toregas et al.: the plain model", ("scip", "cp-sat")),
    },
    variants=("radius",),
    requirements="requirements:check",
    describe="evaluate:describe",
)
