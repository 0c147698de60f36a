"""Hand a model of small whole numbers straight to CP-SAT.

Through MathOpt its work shows only in its log, and writing that slows easy covers by a third.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from pcbench.solvers.model import Model
from pcbench.solvers.outcome import Outcome, SolverError
from pcbench.solvers.tuning import Settings, for_cp_sat
from pcbench.work import count_model, count_statistics, count_work

_LARGEST = 2**15  # of any number in the model
_NO_BOUND = 2**58  # beyond the activity of a row of such numbers


def is_small_and_whole(model: Model) -> bool:
    sides = np.append(model.row_lower, model.row_upper)
    numbers = [model.lower, model.upper, model.cost, model.entries()[2], sides[np.isfinite(sides)]]
    is_exact = (np.array_equal(each, np.rint(each).clip(-_LARGEST, _LARGEST)) for each in numbers)
    return bool(model.integer.all()) and all(is_exact)


def solve_cover(model: Model, settings: Settings) -> Outcome:
    program, solver = cp_model.CpModel(), cp_model.CpSolver()
    values = for_cp_sat(settings) | {"max_time_in_seconds": settings.seconds}
    text = " ".join(f"{name}:{str(value).lower()}" for name, value in values.items())
    if not solver.parameters.parse_text_format(text):
        raise SolverError(f"cp-sat does not take the parameters {text}")
    _fill(program.proto, model)
    solver.solve(program)
    response = solver.response_proto
    count_work(response.deterministic_time, "cp-sat")
    count_statistics(nodes=response.num_branches, lp_iterations=response.num_lp_iterations)
    if response.status == cp_model.INFEASIBLE:
        return Outcome(infeasible=True, bound=math.inf)
    if response.status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        solution = np.array(list(response.solution), np.float64)
        is_optimal = response.status == cp_model.OPTIMAL
        return Outcome(solution, is_optimal, bound=response.best_objective_bound)
    if response.status == cp_model.UNKNOWN and (settings.trial or math.isfinite(settings.seconds)):
        return Outcome()
    raise SolverError(f"cp-sat ended with {response.status.name}: {response.solution_info}")


def _fill(proto: Any, model: Model) -> None:
    """Write the model into CP-SAT's protocol buffer, which takes a whole row at a time."""
    rows, variables, values = model.entries()
    count_model(len(model.cost), len(model.row_lower), len(values))
    starts = np.searchsorted(rows, np.arange(len(model.row_lower) + 1))
    for domain in _whole(np.column_stack([model.lower, model.upper])):
        proto.variables.add().domain.extend(domain)
    columns, entries = variables.tolist(), _whole(values)
    domains = _whole(np.column_stack([model.row_lower, model.row_upper]))
    for (start, end), domain in zip(pairwise(starts.tolist()), domains, strict=True):
        row = proto.constraints.add().linear
        row.vars.extend(columns[start:end])
        row.coeffs.extend(entries[start:end])
        row.domain.extend(domain)
    if len(costly := np.flatnonzero(model.cost)):
        proto.objective.vars.extend(costly.tolist())
        proto.objective.coeffs.extend(_whole(model.cost[costly]))


def _whole(values: Any) -> Any:
    return values.clip(-_NO_BOUND, _NO_BOUND).astype(np.int64).tolist()
