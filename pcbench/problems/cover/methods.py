"""The algorithms for the set covering problem."""

from pcbench.problems.general_cover.methods import general
from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import ALL_ROUTES, Algorithm, Problem

_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto",
        "Ours: swap search and the LP on lists, then branch and cut",
        (BUILT_IN, *SOLVERS),
        ALL_ROUTES,
    ),
    "mip": Algorithm("mip:mip", "Toregas et al.: the plain model", ("scip", "cp-sat")),
}
COVER = Problem(
    "pcbench.problems.cover",
    _ALGORITHMS,
    variants=("radius",),
    requirements="requirements:check",
    describe="evaluate:describe",
    reads={"demands": "share", "setup_costs": "minimise"},
    no_solution="requirements:no_solution",
    general=general("radius", "share", "alpha", "exempt_centers", "minimise"),
)
