"""The algorithms for the robust p-center problem."""

from pcbench.runs.spec import AS_CENTER, BY_SIZE, Algorithm, Problem, Setting

_SCIP_FIRST = "scip", "cp-sat"
TABU_SETTINGS = {
    "tabu_size": Setting(BY_SIZE, "moves that stay tabu; default n"),
    "low_bound": Setting(0.5, "a site is rare below this share of the solutions seen"),
    "diversifications": Setting(BY_SIZE, "how many end the search; default n"),
    "patience": Setting(BY_SIZE, "moves without a gain before diversifying; default 10 n"),
}

_ALGORITHMS = {
    "auto": Algorithm(
        "auto:auto", "Ours: branching on two thresholds, with set covers", _SCIP_FIRST, AS_CENTER
    ),
    "mip": Algorithm("mip:mip", "Taghavi and Shavandi: the robust counterpart", _SCIP_FIRST),
    "tabu": Algorithm(
        "tabu:tabu", "Taghavi and Shavandi: tabu search (heuristic)", (), settings=TABU_SETTINGS
    ),
}
ROBUST = Problem(
    "pcbench.problems.robust",
    _ALGORITHMS,
    variants=("gamma", "robust_model"),
    requirements="requirements:check",
    reads={"deviations": ""},
    assigns=True,
)
