"""The papers' question at one radius: reduce the cover, and ask a model."""

import time
from collections.abc import Callable

import numpy as np

from pcbench.arrays import Bits, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.models import CoverMethod
from pcbench.cover.reduce import reduce_bits
from pcbench.runs.events import Subproblem
from pcbench.runs.run import Run
from pcbench.search.bracket import Reply


def ask_cover(
    run: Run,
    method: CoverMethod,
    radius: float,
    by_client: Bits,
    site_count: int,
    p: int,
    offer: Callable[[Ints], object],
) -> Reply:
    start, size, reduction_seconds = time.perf_counter(), (len(by_client), site_count), 0.0
    if not (reached := by_client.any(axis=1)).all():
        reply = Reply(Verdict.NO, np.flatnonzero(~reached)[:1], np.ones(1, np.int64))
    else:
        reduced = reduce_bits(by_client, site_count, run.options.reduce)
        reduction_seconds = time.perf_counter() - start if run.options.reduce else 0.0
        size, budget = (len(reduced.clients), len(reduced.sites)), p - len(reduced.forced)
        answer = reduced.evident_answer(budget) or method(
            reduced.covers, budget, run.solver_settings()
        )
        if answer.sites is not None:
            offer(reduced.with_forced(answer.sites))
        reply = Reply(answer.verdict, *reduced.whole_weights(answer.weights))
    name, seconds = method.__name__.replace("_", "-"), time.perf_counter() - start
    run.log(Subproblem(name, radius, *size, reply.verdict.value, seconds, reduction_seconds))
    return reply
