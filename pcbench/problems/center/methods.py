"""The algorithms for the vertex p-center problem."""

from pcbench.runs.spec import BUILT_IN, SOLVERS, Algorithm, Problem, Setting

_BOUNDS = {
    "bounds": Setting(
        "quick",
        "start from LB2 and UB2, also from val(RP3), or from none",
        ("quick", "rp3", "none"),
    )
}


def _double_bound(name: str, summary: str) -> Algorithm:
    return Algorithm(f"double_bound:{name}", f"Calik: {summary}", settings=_BOUNDS)


CENTER = Problem(
    "pcbench.problems.center",
    {
        "auto": Algorithm(
            "auto:auto",
            "Ours, and the fastest: local search, then a proof by LP or branch and cut",
            (BUILT_IN, *SOLVERS),
            needs_matrix=False,
        ),
        "dbr1": _double_bound("dbr1", "a set cover at the middle radius"),
        "dbr2": _double_bound("dbr2", "set covers at the middle radius and just below the top"),
        "dbr3": _double_bound("dbr3", "set covers at one and two thirds"),
        "db1": _double_bound("db1", "dbr1's two radii in one model"),
        "db2": _double_bound("db2", "dbr2's two radii in one model"),
        "db3": _double_bound("db3", "dbr3's two radii in one model"),
        "sbsearch": Algorithm("sbsearch:sbsearch", "Shih: binary search with the model PC-SC2"),
        "p1": Algorithm("direct:p1", "Daskin's assignment model, in one piece"),
        "p2": Algorithm("direct:p2", "Elloumi et al.'s model, in one piece", settings=_BOUNDS),
        "p3": Algorithm("direct:p3", "Calik's model, in one piece", settings=_BOUNDS),
        "p4": Algorithm("direct:p4", "Calik's tightened model, in one piece", settings=_BOUNDS),
        "daskin": Algorithm("daskin:daskin", "Daskin: bisection on maximal covering"),
        "ilhan-pinar": Algorithm(
            "ilhan_pinar:ilhan_pinar", "Ilhan and Pinar: LPs, then IPs upwards"
        ),
        "elloumi": Algorithm("elloumi:elloumi", "Elloumi et al.: LB*, UB*, then binary search"),
        "benders": Algorithm("benders:benders", "Calik: Benders decomposition", settings=_BOUNDS),
        "local-search": Algorithm(
            "auto:local_search",
            "Heuristic: weighted swap search at falling radii",
            (),
            needs_matrix=False,
            settings={"patience": Setting(0.0, "work at one radius, in about seconds; 0 chooses")},
        ),
        "gonzalez": Algorithm("bounds:gonzalez", "Heuristic: farthest first (UB1 and LB2)", ()),
        "ub2": Algorithm("bounds:ub2", "Heuristic: UB1, then a 1-center per cluster", ()),
        "lb1": Algorithm("bounds:lb1", "Bound only: from nearest neighbours", ()),
        "rp3": Algorithm("relaxation:rp3", "Bound: val(RP3), by binary search on LPs", ()),
    },
)
