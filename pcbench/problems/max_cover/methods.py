"""The algorithms for the maximal covering problem."""

from pcbench.problems.general_cover.methods import general
from pcbench.runs.spec import ALL_ROUTES, Algorithm, Problem

_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto", "Ours: as a p-median problem, on lists of near sites", (), ALL_ROUTES
    ),
    "mip": Algorithm("mip:mip", "Church and ReVelle: the plain model", ("scip", "cp-sat")),
}
MAX_COVER = Problem(
    "pcbench.problems.max_cover",
    _ALGORITHMS,
    variants=("radius",),
    requirements="evaluate:check",
    describe="evaluate:describe",
    reads={"demands": "", "setup_costs": "cost_limit"},
    general=general("radius", "cost_limit"),
)
