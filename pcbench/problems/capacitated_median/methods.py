"""The algorithms for the capacitated p-median problem."""

from pcbench.runs.spec import ON_LISTS, Algorithm, Problem

_ALGORITHMS = {
    "auto": Algorithm("auto:auto", "Ours: annealing, knapsack bounds and branching", (), ON_LISTS),
    "mip": Algorithm("mip:mip", "The plain assignment model", ("scip", "cp-sat")),
}
CAPACITATED_MEDIAN = Problem(
    "pcbench.problems.capacitated_median",
    _ALGORITHMS,
    requirements="evaluate:check",
    reads={"demands": "", "capacities": ""},
    assigns=True,
    is_sum=True,
    no_solution="evaluate:no_solution",
)
