"""The algorithms for the vertex p-center problem."""

from pcbench.problems.general_cover.methods import general
from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import AS_CENTER, WITHOUT_LISTS, Algorithm, Problem, Setting

_BOUNDS = {
    "bounds": Setting(
        "quick",
        "start from LB2 and UB2, also from val(RP3), or from none",
        ("quick", "rp3", "none"),
    )
}


_OBJECTIVE = {
    "objective": Setting(
        "sites",
        "guide the solver by the number of sites, or not, as in the paper",
        ("sites", "paper"),
    )
}
_LP = {"lp": Setting("built-in", "who solves the bound's LPs", ("built-in", "glop"))}
_LARGE = {"large": Setting("greedy", "who first tries a very large cover", ("greedy", "solver"))}
_RAYS = {
    "rays": Setting(
        "read", "read several rays off the cover, or solve DF and MDF for one", ("read", "paper")
    )
}


def _by_covers(code: str, summary: str, settings: dict[str, Setting] | None = None) -> Algorithm:
    """Its subproblem is a yes-or-no cover, so the built-in solver can answer it."""
    settings = (settings or {}) | _LARGE
    solvers = *SOLVERS, BUILT_IN
    return Algorithm(
        code, summary, solvers, settings=settings, warm_starts=True, takes_users_solver=True
    )


def _by_model(code: str, summary: str, settings: dict[str, Setting] | None = None) -> Algorithm:
    return Algorithm(code, summary, settings=settings or {}, warm_starts=True)


def _dbr(number: int, radii: str) -> Algorithm:
    return _by_covers(f"double_bound:dbr{number}", f"Calik: {radii}", _BOUNDS | _OBJECTIVE | _LP)


def _db(number: int) -> Algorithm:
    summary = f"Calik: dbr{number}'s two radii in one model"
    return _by_model(f"double_bound:db{number}", summary, _BOUNDS | _OBJECTIVE)


_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto",
        "Ours, and the fastest: local search, then a proof by LP or branch and cut",
        (BUILT_IN, *SOLVERS),
        AS_CENTER,
    ),
    "dbr1": _dbr(1, "a set cover at the middle radius"),
    "dbr2": _dbr(2, "set covers at the middle radius and just below the top"),
    "dbr3": _dbr(3, "set covers at one and two thirds"),
    **{f"db{k}": _db(k) for k in (1, 2, 3)},
    "sbsearch": _by_covers("sbsearch:sbsearch", "Shih: binary search with the model PC-SC2"),
    "p1": _by_model("direct:p1", "Daskin's assignment model, in one piece"),
    "p2": _by_model("direct:p2", "Elloumi et al.'s model, in one piece", _BOUNDS),
    "p3": _by_model("direct:p3", "Calik's model, in one piece", _BOUNDS),
    "p4": _by_model("direct:p4", "Calik's tightened model, in one piece", _BOUNDS),
    "daskin": _by_covers("daskin:daskin", "Daskin: bisection on maximal covering"),
    "ilhan-pinar": _by_covers(
        "ilhan_pinar:ilhan_pinar", "Ilhan and Pinar: LPs, then IPs upwards", _OBJECTIVE | _LP
    ),
    "elloumi": _by_covers(
        "elloumi:elloumi", "Elloumi et al.: LB*, UB*, then binary search", _OBJECTIVE | _LP
    ),
    "benders": _by_model("benders:benders", "Calik: Benders decomposition", _BOUNDS | _RAYS),
    "local-search": Algorithm(
        "auto:local_search",
        "Heuristic: weighted swap search at falling radii",
        (),
        WITHOUT_LISTS,
        settings={"patience": Setting(0.0, "work at one radius, in about seconds; 0 chooses")},
    ),
    "gonzalez": Algorithm("bounds:gonzalez", "Heuristic: farthest first (UB1 and LB2)", ()),
    "ub2": Algorithm("bounds:ub2", "Heuristic: UB1, then a 1-center per cluster", ()),
    "lb1": Algorithm("bounds:lb1", "Bound only: from nearest neighbours", ()),
    "rp3": Algorithm(
        "relaxation:rp3", "Bound: val(RP3), by binary search on LPs", (), settings=_LP
    ),
    **{
        f"lp{k}": Algorithm(f"linear:lp{k}", f"Bound only: the LP of p{k}", ())
        for k in (1, 2, 3, 4)
    },
}
CENTER = Problem(
    "pcbench.problems.center",
    _ALGORITHMS,
    back_up="auto:back_up",
    reads={"demands": "share"},
    general=general("share", "alpha", "exempt_centers"),
)
