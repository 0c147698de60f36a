"""The algorithms for the p-median and multi-median problems."""

from pcbench.runs.options import BUILT_IN
from pcbench.runs.spec import ON_LISTS, WITHOUT_LISTS, Algorithm, Problem, Setting

_SCIP_FIRST = "scip", "cp-sat"
_SHARED = {
    "auto": Algorithm(
        "dense:dense",
        "Ours: swaps, Lagrangian bounds and fixing, then a small model",
        _SCIP_FIRST,
        WITHOUT_LISTS,
    ),
    "mip": Algorithm("mip:mip", "The plain assignment model", _SCIP_FIRST),
    "dual-ascent": Algorithm(
        "dual_ascent:dual_ascent",
        "Boffey and Karkazis: dual ascent, then branching",
        (),
        settings={
            "search": Setting(
                "bisection",
                "for the fixed cost g; the paper's is fibonacci",
                ("bisection", "fibonacci"),
            )
        },
    ),
}
_SUBGRADIENT = Algorithm(
    "narula:subgradient", "Narula et al.: subgradient steps, then branching", ()
)

_AUTO = Algorithm(
    "auto:auto",
    "Ours: swaps, the LP and branching, on lists of near sites",
    (BUILT_IN, *_SCIP_FIRST),
    ON_LISTS,
    dense_on_or_tools="dense:dense",
)

MEDIAN = Problem(
    "pcbench.problems.median", _SHARED | {"auto": _AUTO, "subgradient": _SUBGRADIENT}, is_sum=True
)
MULTI_MEDIAN = Problem(
    "pcbench.problems.median", _SHARED, requirements="requirements:check", is_sum=True
)
