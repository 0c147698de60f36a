"""The algorithms for the capacitated p-center problem."""

from pcbench.runs.spec import Algorithm, Problem, Setting

MULTIPLE_ONLY = ("mcpw2", "branch-and-cut")


def _model(code: str, summary: str) -> Algorithm:
    return Algorithm(code, f"Calik: {summary}", splitting_solver="scip")


CAPACITATED = Problem(
    "pcbench.problems.capacitated",
    {
        "auto": Algorithm(
            "auto:auto", "Ours: search and proof on the centers alone, with flow cuts"
        ),
        "cp1": _model("direct:cp1", "the model CP1"),
        "cp2": _model("direct:cp2", "the model CP2, or with multiple allocation MCP2"),
        "cp2t": _model("direct:cp2t", "CP2, tightened"),
        "binary": _model("searches:binary", "binary search with CP2 at one radius"),
        "successive": Algorithm(
            "searches:successive",
            "Calik: choose centers, then allocate",
            settings={"max_cuts": Setting(20, "center sets to reject before turning to CP2")},
            splitting_solver="scip",
        ),
        "mcpw2": _model("direct:mcpw2", "MCP2 in amounts (multiple allocation only)"),
        "branch-and-cut": Algorithm(
            "branch_and_cut:branch_and_cut",
            "Calik: lazy flow cuts (multiple allocation only)",
            ("scip",),
        ),
    },
    variants=("allocation", "self_assignment"),
    requirements="requirements:check",
)
