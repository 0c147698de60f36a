"""The algorithms for the capacitated p-center problem."""

from typing import Any

from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import ALL_ROUTES, Algorithm, Problem, Setting

MULTIPLE_ONLY = ("mcpw1", "mcpw2", "mcpw2t", "branch-and-cut", "hybrid")


def _model(code: str, summary: str) -> Algorithm:
    solve = Setting("model", "solve the model, or only note its LP's value", ("model", "lp"))
    return Algorithm(code, f"Calik: {summary}", splitting_solver="scip", settings={"solve": solve})


def _search(code: str, summary: str, **more: Any) -> Algorithm:
    return Algorithm(code, f"Calik: {summary}", warm_starts=True, **more)


_ANY_SOLVER: dict[str, Any] = {"solvers": (*SOLVERS, BUILT_IN), "splitting_solver": "scip"}

_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto",
        "Ours: ejection search and knapsack bounds, then a small model",
        routes=ALL_ROUTES,
    ),
    "cp1": _model("direct:cp1", "the model CP1"),
    "cp2": _model("direct:cp2", "the model CP2, or with multiple allocation MCP2"),
    "cp2t": _model("direct:cp2t", "CP2, tightened"),
    "binary": _search("searches:binary", "binary search with CP2 at one radius", **_ANY_SOLVER),
    "successive": _search(
        "searches:successive",
        "choose centers, then allocate",
        settings={"max_cuts": Setting(20, "center sets to reject before turning to CP2")},
        **_ANY_SOLVER,
    ),
    "mcpw1": _model("direct:mcpw1", "CP1 in amounts (multiple allocation only)"),
    "mcpw2": _model("direct:mcpw2", "MCP2 in amounts (multiple allocation only)"),
    "mcpw2t": _model("direct:mcpw2t", "CP2T in amounts (multiple allocation only)"),
    "branch-and-cut": _search(
        "branch_and_cut:branch_and_cut",
        "lazy flow cuts (multiple allocation only)",
        solvers=("scip",),
    ),
    "hybrid": _search(
        "branch_and_cut:hybrid",
        "branch-and-cut at large radii, CP2 at small ones (multiple allocation only)",
        solvers=("scip",),
        settings={"switch_seconds": Setting(120.0, "at one radius, before turning to CP2")},
    ),
}
CAPACITATED = Problem(
    "pcbench.problems.capacitated",
    _ALGORITHMS,
    variants=("allocation", "self_assignment"),
    requirements="requirements:check",
    reads={"demands": "", "capacities": ""},
    assigns=True,
    no_solution="requirements:lack_of_capacity",
    tidy="least_travel:least_travel",
)
