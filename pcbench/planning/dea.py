"""Which alternatives are efficient, and how they rank (Shih, section 6).

`indices[alternative, index]` holds the eight indices, each the less the better. The weights v must
let the radius count as much as all the rest (18), and service as much as cost (19).
"""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats
from pcbench.solvers.backend import SolverError, solve
from pcbench.solvers.model import Model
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


def assess(indices: Floats) -> list[Assessment]:
    used = indices.max(axis=0) > 0  # an index that is zero throughout says nothing
    scaled = indices[:, used] / indices.max(axis=0)[used]
    return [_assess(scaled, own, _PRIORITIES[:, used] * own) for own in scaled]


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
    lower, upper = (
        np.append(np.full(count, -np.inf), [0, 0]),
        np.append(np.full(count, 100), [np.inf] * 2),
    )
    return Assessment(100.0, True, _maximum(own, np.vstack([z, priorities]), lower, upper))


def _maximum(gains: Floats, rows: Floats, lower: Floats, upper: Floats) -> float:
    model = Model()
    x = model.add_variables(len(gains), cost=-gains, upper=np.inf, integer=False)
    model.add_rows(len(rows), (np.arange(len(rows))[:, None], x, rows), lower=lower, upper=upper)
    outcome = solve(model, Settings("glop"))
    if not outcome.optimal:
        raise SolverError("an LP of the efficiency analysis has no optimum")
    return -outcome.bound
