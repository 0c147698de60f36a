"""The papers' question at one radius: reduce the cover, and hand it to the run's solver."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pcbench import clock
from pcbench.arrays import Bits, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.bits import pack
from pcbench.cover.models import CoverMethod
from pcbench.cover.reduce import Reduced, reduce_bits, unreached_client
from pcbench.cover.solvers import Cover, CoverSolver, directly, or_tools
from pcbench.runs.options import BUILT_IN
from pcbench.runs.run import Run
from pcbench.search.bracket import Reply


def solver_for(run: Run, model: CoverMethod) -> CoverSolver:
    """Imported here, so that a run loads only the kernels that it uses."""
    if run.options.solver == BUILT_IN:
        from pcbench.cover.built_in import built_in

        return partial(built_in, run.new_step_log)
    asks_directly = run.options.parameters.get("large") == "solver"
    solver = run.users_solver or (directly if asks_directly else or_tools)(model)
    if run.options.warm_start:
        from pcbench.cover.warm_start import warm

        return warm(solver)
    return solver


class CoverQuestion:
    """Gives each cover that is found to `offer`, and starts the next search from it."""

    def __init__(
        self,
        run: Run,
        name: str,
        solver: CoverSolver,
        site_count: int,
        p: int,
        offer: Callable[[Ints], object],
        reduce: Callable[[Bits, int, bool], Reduced] = reduce_bits,
    ) -> None:
        self.run = run
        self.name = name.replace("_", "-")
        self.solver = solver
        self.site_count, self.p, self.offer, self.reduce = site_count, p, offer, reduce
        self._last_sites = np.empty(0, np.int64)

    def ask(self, radius: float, by_client: Bits) -> Reply:
        run, start = self.run, clock.now()
        log = run.stopwatch()
        name, size, reduction_seconds = "reductions", (len(by_client), self.site_count), 0.0
        if unreached := unreached_client(by_client):
            reply = Reply(Verdict.NO, unreached)
        else:
            reduced = self.reduce(by_client, self.site_count, run.options.reduce)
            reduction_seconds = clock.now() - start if run.options.reduce else 0.0
            size, budget = (len(reduced.clients), len(reduced.sites)), self.p - len(reduced.forced)
            if (answer := reduced.evident_answer(budget)) is None:
                cover = Cover(reduced, budget, self._reach_of_last(by_client, reduced.clients))
                answer = self.solver(cover, run.solver_settings())
                name = answer.by or self.name
            if answer.sites is not None:
                self._last_sites = reduced.with_forced(answer.sites)
                self.offer(self._last_sites)
            reply = Reply(answer.verdict, reduced.refutation(answer))
        log(name, radius, size, reply.verdict, reduction_seconds)
        return reply

    def _reach_of_last(self, by_client: Bits, clients: Ints) -> Bits:
        sites = self._last_sites[:, None]
        return pack((by_client[clients, sites >> 6] >> (sites & 63).astype(np.uint64)) & 1 > 0)
