"""A cover as a file for another solver. Site j, counted from 1, is the variable j or `yj`."""

import numpy as np

from pcbench.arrays import Bools
from pcbench.solvers.files import WRITERS, model_text
from pcbench.solvers.model import Model, sums

ENDINGS = *WRITERS, ".wcnf", ".hgr"


def cover_text(covers: Bools, ending: str, budget: int | None = None) -> str:
    """The least number of sites that cover every client. Only MPS and LP hold the `budget`."""
    clients, sites = covers.shape
    if ending in WRITERS:
        model = Model()
        y = model.add_variables(sites, cost=1)
        model.add_rows(clients, sums(covers, y), lower=1)
        if budget is not None:
            model.add_row(y, upper=budget)
        return model_text(model, ending, sites)
    lists = [" ".join(map(str, (np.flatnonzero(row) + 1).tolist())) for row in covers]
    if ending == ".hgr":  # a hitting set, as in PACE 2025
        lines = [f"p hs {sites} {clients}", *lists]
    else:  # as in the MaxSAT Evaluations since 2022
        lines = [*(f"h {each} 0" for each in lists), *(f"1 -{j + 1} 0" for j in range(sites))]
    return "\n".join(lines) + "\n"
