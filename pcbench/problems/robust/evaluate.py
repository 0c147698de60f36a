"""The robust objectives, from the instance alone. No algorithm shares this code."""

import numpy as np

from pcbench.instances.instance import Instance
from pcbench.runs.evaluation import checked_links, checked_sites, weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    assert instance.deviations is not None and options.gamma is not None
    centers = checked_sites(instance, options.p, solution.centers)
    if solution.assignment is None:
        distance, center = instance.distances.nearest(centers)
    else:
        links = checked_links(instance, solution, may_split=False)
        distance, center = links.farthest(instance), np.empty(instance.n, np.int64)
        center[links.client] = (links.site[:, None] == centers).argmax(axis=1)
    nominal, extra = weighted(instance, distance), instance.deviations * distance
    if options.robust_model == "per-client":
        return float((nominal + min(options.gamma, 1) * extra).max())
    worst = sorted((extra[center == k].max(initial=0) for k in range(len(centers))), reverse=True)
    return float(
        nominal.max() + sum(q * min(1, max(0, options.gamma - k)) for k, q in enumerate(worst))
    )
