"""pcbench's own exact method for the general forms."""

from pcbench.problems.general_cover import mip
from pcbench.problems.general_cover.attempt import Oracle
from pcbench.problems.general_cover.first_sites import offer_spread_sites
from pcbench.problems.general_cover.search import Search, improving
from pcbench.problems.general_cover.task import Task
from pcbench.runs.route import Route
from pcbench.search.descent import Descent


def auto(task: Task) -> None:
    """Solve the model of `mip`, with a local search for solutions.

    On a large instance, that search on pools of sites and a first-order bound come first. Branch
    and cut gives the proofs for `alpha`, and the median's tree those for center with a share. The
    other proofs are the solver's.
    """
    run, oracle = task.run, Oracle(task)
    if task.problem == "cover" and run.options.minimise != "cost":
        task.prove(max(1, len(task.open_sites)))
    if run.route is not Route.DENSE:
        from pcbench.problems.general_cover.sampled import narrow

        narrow(task)
    elif task.problem == "center":
        offer_spread_sites(task)
    run.checkpoint()
    if task.problem == "center" or (oracle.has_tree and run.options.minimise != "cost"):
        Descent(run, oracle).go()
    else:
        _beside_the_solver(oracle)


def _beside_the_solver(oracle: Oracle) -> None:
    """For cover and max-cover. The search and the solver take ever longer turns."""
    task, tuning = oracle.task, oracle.tuning
    lists = task.lists(task.limit)
    search = Search(
        task, lists, task.open_sites if task.run.route is Route.DENSE else task.sites, oracle.rng
    )
    effort = tuning.first_work * min(1, task.n * task.m / tuning.small_pairs)
    seconds = tuning.proof_seconds * tuning.first_work / tuning.search_share
    while True:
        work = 0
        while work < effort:
            task.run.checkpoint()
            sites, done = search.advance(improving(task), int(min(effort + 1, tuning.slice)))
            work += done + tuning.slice // 100
            if sites is not None:
                task.offer(sites)
        if mip.optimise(task, lists, seconds):
            return
        effort *= tuning.proof_growth
        seconds *= tuning.proof_growth
