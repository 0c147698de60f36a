"""The algorithms for the general forms of center, cover and max-cover."""

from pcbench.runs.options import BUILT_IN
from pcbench.runs.spec import ON_LISTS, Algorithm, Problem

_SOLVERS = "scip", "cp-sat"
_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto", "Ours: local search, then a proof", (BUILT_IN, *_SOLVERS), ON_LISTS
    ),
    "mip": Algorithm(
        "mip:mip", "The plain model; for center, at each radius of a bisection", _SOLVERS
    ),
}


def general(*variants: str) -> Problem:
    return Problem(
        "pcbench.problems.general_cover",
        _ALGORITHMS,
        variants,
        requirements="requirements:check",
        describe="evaluate:describe",
        no_solution="requirements:no_solution",
    )
