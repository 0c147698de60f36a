"""A Model as an MPS or LP file, by OR-Tools' writers."""

import re
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder
from scipy import sparse

from pcbench.arrays import Floats
from pcbench.solvers.model import Model

WRITERS = {".mps": "export_to_mps_string", ".lp": "export_to_lp_string"}
_STAND_IN = re.compile(r"[0-9.]+e-2[0-9][0-9]\b")


def model_text(model: Model, ending: str, site_count: int) -> str:
    """Its first variables open the sites, and are named y1, y2 and so on. The others are v1 on.

    The writers keep six digits. So a longer coefficient goes through them as a tiny number of six
    digits that stands for it. Bounds must be short.
    """
    rows, variables, values = model.entries()
    matrix = sparse.csr_matrix((values, (rows, variables)), (len(model.row_lower), len(model.cost)))
    sizes = np.unique(np.abs(np.append(model.cost, matrix.data)))
    long = sizes[(sizes != np.rint(sizes)) | (sizes >= 10**6)]
    stand_ins = [float(f"{10**5 + k % 10**5}e-{210 + k // 10**5}") for k in range(len(long))]

    def shortened(values: Floats) -> Floats:
        is_long, short = np.isin(np.abs(values), long), values.copy()
        places = np.searchsorted(long, np.abs(values[is_long]))
        short[is_long] = np.sign(values[is_long]) * np.array(stand_ins)[places]
        return short

    matrix.data = shortened(matrix.data)
    text = getattr(_built(model, shortened(model.cost), matrix, site_count), WRITERS[ending])()
    exact = dict(zip(stand_ins, long.tolist(), strict=True))
    return _STAND_IN.sub(lambda match: repr(exact[float(match[0])]), text)


def _built(model: Model, cost: Floats, matrix: Any, site_count: int) -> Any:
    built = model_builder.Model().helper
    built.fill_model_from_sparse_data(
        model.lower, model.upper, cost, model.row_lower, model.row_upper, matrix
    )
    built.set_name("pcbench")
    for k in range(len(cost)):
        built.set_var_name(k, f"y{k + 1}" if k < site_count else f"v{k + 1 - site_count}")
    for k in np.flatnonzero(model.integer).tolist():
        built.set_var_integrality(k, True)
    for k in range(len(model.row_lower)):
        built.set_constraint_name(k, f"c{k + 1}")
    return built
