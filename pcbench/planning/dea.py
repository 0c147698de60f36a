"""Which alternatives are efficient, and how they rank (Shih, section 6).

`indices[alternative, index]` holds the eight indices, each the less the better. The weights v must
let the radius count as much as all the rest (18), and service as much as cost (19).
"""

from dataclasses import dataclass, replace

import numpy as np

from pcbench.arrays import Floats
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.outcome import SolverError
from pcbench.solvers.tuning import Settings

# Rows (18) and (19), as the sign with which each index's share enters.
_PRIORITIES = np.array([[1, -1, -1, -1, -1, -1, -1, -1], [0, 1, 1, 1, 1, -1, -1, -1]])
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Assessment:
    eta: float
    """From (DPI): 100 if some weights make this the best alternative, and otherwise more."""
    efficient: bool
    pi: float | None = None
    """From (PI2), for an efficient one: its score under the worst weights. Least is best."""
    shares: tuple[float, ...] | None = None
    """From (PI), for an efficient one: each index's part in its score, under one of the
    weightings that make it the best."""


def assess(indices: Floats) -> list[Assessment]:
    used = indices.max(axis=0) > 0  # an index that is zero throughout says nothing
    scaled = indices[:, used] / indices.max(axis=0)[used]
    assessments = []
    for own in scaled:
        priorities, shares = _PRIORITIES[:, used] * own, np.zeros(len(used))
        if (found := _assess(scaled, own, priorities)).efficient:
            shares[used] = _contributions(scaled, own, priorities)
            found = replace(found, shares=tuple(shares.tolist()))
        assessments.append(found)
    return assessments


def _contributions(z: Floats, own: Floats, priorities: Floats) -> Floats:
    """(PI): the least score of this alternative, where none scores below 1."""
    lower = np.append(np.ones(len(z)), [0, 0])
    parts = own * _optimum(-own, np.vstack([z, priorities]), lower, lower + np.inf)
    return np.asarray(parts / parts.sum())


def _assess(z: Floats, own: Floats, priorities: Floats) -> Assessment:
    # (DPI) and (DP2) share their rows: z' lambda + priorities' gamma + s = own.
    count, size = z.shape
    rows = np.hstack([z.T, priorities.T, np.eye(size)])
    is_lambda, is_slack = np.arange(rows.shape[1]) < count, np.arange(rows.shape[1]) >= count + 2
    total = _maximum(is_lambda * 1.0, rows, own, own)
    if total > 1 + _TOLERANCE:
        return Assessment(100 * total, False)
    sides = np.append(own, total)
    if (
        _maximum(is_slack * 1.0, np.vstack([rows, is_lambda]), sides - 1e-10, sides)
        > 100 * _TOLERANCE
    ):
        return Assessment(100.0, False)
    lower = np.append(np.full(count, -np.inf), [0, 0])
    upper = np.append(np.full(count, 100), [np.inf] * 2)
    return Assessment(100.0, True, _maximum(own, np.vstack([z, priorities]), lower, upper))


def _maximum(gains: Floats, rows: Floats, lower: Floats, upper: Floats) -> float:
    return float(gains @ _optimum(gains, rows, lower, upper))


def _optimum(gains: Floats, rows: Floats, lower: Floats, upper: Floats) -> Floats:
    model = Model()
    x = model.add_variables(len(gains), cost=-gains, upper=np.inf, integer=False)
    model.add_rows(len(rows), (np.arange(len(rows))[:, None], x, rows), lower=lower, upper=upper)
    outcome = solve(model, Settings("glop"))
    if not outcome.optimal or outcome.values is None:
        raise SolverError("an LP of the efficiency analysis has no optimum")
    return outcome.values
