"""The algorithms for the median and simple location problems, with one type or several."""

from dataclasses import replace

from pcbench.runs.options import BUILT_IN
from pcbench.runs.spec import ON_LISTS, Algorithm, Problem, Setting

_SCIP_FIRST = "scip", "cp-sat"
_AUTO = Algorithm(
    "auto:auto",
    "Ours: swaps, the LP and branching, on lists of near sites",
    (BUILT_IN, *_SCIP_FIRST),
    ON_LISTS,
    dense_on_or_tools="dense:dense",
)
_AUTO_FOR_TYPES = Algorithm(
    "by_types:auto",
    "Ours: swaps, Lagrangian bounds and fixing, then a small model",
    _SCIP_FIRST,
    ON_LISTS,
)
_MIP = Algorithm("mip:mip", "The plain assignment model", _SCIP_FIRST)
_DUAL_ASCENT = Algorithm(
    "dual_ascent:dual_ascent", "Boffey and Karkazis: dual ascent, then branching", ()
)
_SEARCH_FOR_G = Setting(
    "bisection", "for the fixed cost g; the paper's is fibonacci", ("bisection", "fibonacci")
)
_WITH_P = {"mip": _MIP, "dual-ascent": replace(_DUAL_ASCENT, settings={"search": _SEARCH_FOR_G})}
_WITHOUT_P = {"mip": _MIP, "dual-ascent": _DUAL_ASCENT}
_SUBGRADIENT = Algorithm(
    "narula:subgradient", "Narula et al.: subgradient steps, then branching", ()
)

MEDIAN = Problem(
    "pcbench.problems.median",
    {"auto": _AUTO, **_WITH_P, "subgradient": _SUBGRADIENT},
    requirements="requirements:check",
    is_sum=True,
)
MULTI_MEDIAN = replace(MEDIAN, algorithms={"auto": _AUTO_FOR_TYPES, **_WITH_P})
SIMPLE_LOCATION = replace(
    MEDIAN,
    algorithms={"auto": _AUTO, **_WITHOUT_P},
    reads={"setup_costs": ""},
    describe="evaluate:describe",
)
MULTI_LOCATION = replace(SIMPLE_LOCATION, algorithms={"auto": _AUTO_FOR_TYPES, **_WITHOUT_P})
