"""How a solver is asked to work, and the parameters that say so to it."""

import math
from dataclasses import dataclass
from typing import Any, Literal

Family = Literal["", "cover", "levels", "allocation"]


@dataclass(frozen=True)
class Settings:
    solver: str
    seconds: float = math.inf
    threads: int = 1
    seed: int = 0
    first_solution: bool = False
    stop_at_positive_bound: bool = False
    """For a whole objective: stop once the bound is 0.0001 of the best value or more."""
    absolute_gap: float = 0.0
    quick: bool = False
    """For SCIP, on one of many small models whose LP is nearly whole: no presolve or cuts."""
    lean: bool = False
    """For CP-SAT: no probing or symmetry search, and the whole LP from the start."""
    presolve: bool = True
    """For CP-SAT. After our reduction rules it only repeats them, more slowly."""
    family: Family = ""
    """The kind of model, where one has parameters of its own."""
    trial: bool = False
    """For CP-SAT: a short try without cuts, which may end undecided."""


_NO_PROBING = {"cp_model_probing_level": 0, "symmetry_level": 0}
_LEAN = _NO_PROBING | {"add_lp_constraints_lazily": False}
_CP_SAT_FAMILIES: dict[Family, dict[str, object]] = {
    "": {},
    # Of all its cuts, only the {0, 1/2} ones pay on covers.
    "cover": {
        **_LEAN,
        **dict.fromkeys(("add_mir_cuts", "add_cg_cuts", "add_clique_cuts", "add_rlt_cuts"), False),
        "root_lp_iterations": 100_000,
        "max_cut_rounds_at_level_zero": 10,
    },
    # A cover for each radius. Most rows never bind, and the LP is only tight at a fixed radius.
    "levels": {**_NO_PROBING, "cut_level": 0, "binary_search_num_conflicts": 100},
    "allocation": {**_LEAN, "cut_level": 0, "cp_model_presolve": False},
}
# A limit on counted work, not on the clock, keeps runs reproducible.
_CP_SAT_TRIAL = {"cut_level": 0, "max_deterministic_time": 0.5}

_SCIP_NO_CUTS = {"separating/maxroundsroot": 0, "separating/maxrounds": 0}
_SCIP_FAMILIES: dict[Family, dict[str, int]] = {
    "": {},
    "cover": {
        "presolving/maxrestarts": 0,
        "separating/gomory/freq": -1,
        "separating/aggregation/freq": -1,
    },
    "levels": _SCIP_NO_CUTS,
    "allocation": {},
}


def for_scip(settings: Settings) -> dict[str, Any]:
    return {
        "limits/solutions": 1 if settings.first_solution else -1,
        "limits/gap": 1e4 if settings.stop_at_positive_bound else 0.0,
        "limits/absgap": float(settings.absolute_gap),
        "misc/catchctrlc": False,
        "timing/clocktype": 2,
        "randomization/randomseedshift": settings.seed % (2**31 - 1),
        **_SCIP_FAMILIES[settings.family],
        **({"presolving/maxrounds": 0, **_SCIP_NO_CUTS} if settings.quick else {}),
    }


def for_cp_sat(settings: Settings) -> dict[str, Any]:
    values: dict[str, Any] = {
        "num_workers": settings.threads,
        "random_seed": settings.seed % (2**31 - 1),
        "linearization_level": 2,
        "stop_after_first_solution": settings.first_solution,
        "relative_gap_limit": 1 - 1e-7 if settings.stop_at_positive_bound else 0,
        "absolute_gap_limit": settings.absolute_gap,
        "cp_model_presolve": settings.presolve,
        "mip_max_bound": 1e16,  # by default, larger bounds are silently cut to 1e7
        "catch_sigint_signal": False,
        **(_LEAN if settings.lean else {}),
        **_CP_SAT_FAMILIES[settings.family],
        **(_CP_SAT_TRIAL if settings.trial else {}),
    }
    if settings.threads > 1 and settings.family:
        values["extra_subsolvers"] = ["max_lp"]  # the first ones leave covering rows out of the LP
    return values
