"""The gate's default judgement of objectives and bounds against a baseline.

A run that ended by itself may not get worse at all. What a run has when the clock stops it
depends on the machine's load, so such runs are judged together, with a tolerance.
"""

import json
import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pcbench.bench.record import Record, method_of, time_limit_of
from pcbench.checks.faults import claimed, found_in_time, is_proved, passes, proved
from pcbench.checks.gate import Case, seeded_name
from pcbench.checks.quality import Pair
from pcbench.output.table import show
from pcbench.solving.plugins.words import short_name
from pcbench.solving.result import CLAIM_TOLERANCE

_NEAR_THE_LIMIT = 0.8  # share of the time limit; a program that watches the clock stops early
_LOAD_TOLERANCE = 0.03  # the mean loss that a busy machine may cause in every run
_LUCK_TOLERANCE = 0.12  # the loss that luck may cause in one run; it averages out over many
_GROSS_LOSS = 0.5  # no single run may lose more, whatever the others do
_FAR_FROM_THE_LIMIT = 0.2  # share of the time limit; no load explains a time-out of so quick a run


class Loss(NamedTuple):
    name: str
    share: float
    """The loss as a share of the baseline's value. It is negative for a gain."""
    text: str


def was_stopped_by_the_clock(record: Record) -> bool:
    limit = time_limit_of(record) or math.inf
    is_near = (record["seconds"] or 0) >= _NEAR_THE_LIMIT * limit and not is_proved(record)
    return bool(record.get("timed_out")) or is_near


def _depends_on_the_clock(pair: Pair) -> bool:
    record, old = pair
    limit = time_limit_of(record) or 0
    was_near = any((each["seconds"] or 0) >= _FAR_FROM_THE_LIMIT * limit for each in old)
    was_stopped = any(map(was_stopped_by_the_clock, old))
    return was_stopped or (was_near and was_stopped_by_the_clock(record))


def objective_loss(pair: Pair) -> Loss:
    """Return the loss against the baseline's run. Below a --target, all values count alike."""
    record, target = pair[0], pair[0].get("options", {}).get("target") or 0
    now, before = max(found_in_time(record), target), max(*map(found_in_time, pair[1]), target)
    if now == math.inf > before:
        return Loss(seeded_name(record), math.inf, f"no solution, against {show(before)} before")
    is_same = not passes(now, before) and not passes(before, now)
    share = 0.0 if is_same else now / before - 1 if before else math.inf
    text = f"the objective {show(now)} is {share:.2%} above the baseline's {show(before)}"
    return Loss(seeded_name(record), share, text)


def bound_loss(pair: Pair) -> Loss:
    """Return the loss of the lower bound, whether that is proved or claimed."""
    now, *old = (max(proved(each), claimed(each)) for each in (pair[0], *pair[1]))
    before = min(old)
    is_same = math.isclose(now, before, rel_tol=CLAIM_TOLERANCE)
    share = 0.0 if is_same else 1 - now / before if now < before else before / now - 1
    text = f"the lower bound {show(now)} is {share:.2%} below the baseline's {show(before)}"
    return Loss(seeded_name(pair[0]), share, text)


def judged(
    pairs: Sequence[Pair],
    kind: str,
    loss_of: Callable[[Pair], Loss],
    allowed_each: float = 0.0,
    with_the_clocked: bool = True,
) -> tuple[list[Case], list[str]]:
    """Return a case for each run, one for each method's clock-stopped runs together, and notes."""
    cases, notes, clocked = [], [], defaultdict[str, list[Loss]](list)
    for pair in pairs:
        loss, is_clocked = loss_of(pair), _depends_on_the_clock(pair)
        if is_clocked and not with_the_clocked:
            continue
        if is_clocked:
            clocked[json.dumps(method_of(pair[0]), sort_keys=True)].append(loss)
        is_worse = loss.share > max(_GROSS_LOSS * is_clocked, allowed_each)
        cases.append(Case(kind, loss.name, failures=[f"worse: {loss.text}"] * is_worse))
    for method, losses in clocked.items():
        if any(loss.share for loss in losses):
            name = short_name(json.loads(method)["algorithm"])
            has_failed, text = _together(losses, kind, allowed_each)
            cases.append(Case(kind, f"{name}, all runs", failures=[f"worse: {text}"] * has_failed))
            notes += [f"{name}: {text}."] * (not has_failed)
    return cases, notes


def _together(losses: Sequence[Loss], kind: str, least_allowed: float) -> tuple[bool, str]:
    """Return whether the mean loss is too great, and that in words. No gain counts for more than
    luck could give, so that it cannot hide the losses."""
    mean = statistics.fmean(min(max(loss.share, -_LUCK_TOLERANCE), 1) for loss in losses)
    allowed = max(_LOAD_TOLERANCE + _LUCK_TOLERANCE / math.sqrt(len(losses)), least_allowed)
    text = (
        f"the {kind}s of the {len(losses)} runs that the clock stopped are on average "
        f"{abs(mean):.2%} {'worse' if mean > 0 else 'better'}, and {allowed:.1%} worse is allowed"
    )
    worst = max(losses, key=lambda loss: loss.share)
    return mean > allowed, text + f"; in {worst.name}, {worst.text}" * (mean > allowed)
