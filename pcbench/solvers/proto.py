"""A Model as MathOpt takes it."""

from typing import Any

import numpy as np
from ortools.math_opt import model_pb2

from pcbench.solvers.model import Model


def model_proto(model: Model) -> Any:
    proto = model_pb2.ModelProto()
    rows, variables, values = model.entries()
    proto.variables.ids.extend(range(len(model.cost)))
    proto.variables.lower_bounds.extend(model.lower.tolist())
    proto.variables.upper_bounds.extend(model.upper.tolist())
    proto.variables.integers.extend(model.integer.tolist())
    proto.objective.linear_coefficients.ids.extend(np.flatnonzero(model.cost).tolist())
    proto.objective.linear_coefficients.values.extend(model.cost[model.cost != 0].tolist())
    proto.linear_constraints.ids.extend(range(len(model.row_lower)))
    proto.linear_constraints.lower_bounds.extend(model.row_lower.tolist())
    proto.linear_constraints.upper_bounds.extend(model.row_upper.tolist())
    proto.linear_constraint_matrix.row_ids.extend(rows.tolist())
    proto.linear_constraint_matrix.column_ids.extend(variables.tolist())
    proto.linear_constraint_matrix.coefficients.extend(values.tolist())
    return proto
