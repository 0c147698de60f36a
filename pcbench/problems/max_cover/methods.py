"""The algorithms for the maximal covering problem."""

from pcbench.runs.spec import Algorithm, Problem

MAX_COVER = Problem(
    "pcbench.problems.max_cover",
    {
        "auto": Algorithm(
            "auto:auto",
            "Ours: as a p-median problem, on lists of near sites",
            (),
            needs_matrix=False,
            preload="auto:preload",
        ),
        "mip": Algorithm("mip:mip", "Church and ReVelle: the plain model", ("scip", "cp-sat")),
    },
    variants=("radius",),
    requirements="evaluate:check",
    describe="evaluate:describe",
)
