"""The center problem's models as text, for another solver."""

from contextlib import suppress

import numpy as np

from pcbench.cover.files import cover_text
from pcbench.cover.reduce import reduce
from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.problems.center import direct
from pcbench.problems.center.relaxation import start_bounds
from pcbench.problems.center.task import Task, prepare
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.runs.run import Finished, Run
from pcbench.solvers.files import model_text

FORMULATIONS = {
    "p1": direct.assignment,
    "p2": direct.steps,
    "p3": direct.choice,
    "p4": direct.tightened_choice,
}


def cover_file(instance: Instance, radius: float, reduced: bool, ending: str) -> str:
    """A site that is open, or that the rules force, gets a row of its own. So the least number of
    sites, and each site's number, are the same with the rules and without."""
    covers = Costs(instance, Route.DENSE).matrix <= radius
    if not (reached := covers.any(axis=1)).all():
        client = instance.client_label(int(reached.argmin()))
        raise InputError(f"no site is within {radius:g} of client {client}, so there is no cover")
    sites = np.arange(instance.site_count)
    covers = np.vstack([covers, np.array(instance.open_sites, np.int64)[:, None] == sites])
    left = reduce(covers, reduced)
    rows = covers[left.clients] & np.isin(sites, left.sites)
    return cover_text(np.vstack([rows, left.forced[:, None] == sites]), ending)


def direct_file(instance: Instance, options: Options, ending: str) -> str:
    """Between the algorithm's starting bounds, with the radius itself as the objective."""
    run, formulation = Run(options, lambda event: None), FORMULATIONS[options.algorithm]
    task = Task(instance, run)
    with suppress(Finished):
        task = prepare(instance, run)
        if formulation is not direct.assignment:
            start_bounds(task)
    if run.lower == np.inf or not task.p:
        cause = "no p sites serve every client" if task.p else "the open sites are all p centers"
        raise InputError(f"{cause}, so there is nothing to model")
    radii = task.radii()
    model = direct.build(task, formulation, radii, radii)
    if formulation is direct.assignment:  # its last variable is the radius, which need not be whole
        model.integer[-1], model.lower[-1], model.upper[-1] = False, 0, np.inf
    return model_text(model, ending, instance.site_count)
