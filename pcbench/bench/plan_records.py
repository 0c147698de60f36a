"""A plan's designs as records, so that its folder can be plotted, exported and verified."""

from dataclasses import replace

from pcbench.bench.jobs import Job
from pcbench.bench.record import best_of, make_record, signed
from pcbench.bench.store import Store
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.planning.plan import Alternative
from pcbench.runs.events import Share
from pcbench.runs.options import Options
from pcbench.solving.settling import settle


def store_alternative(
    store: Store,
    source: Source,
    instance: Instance,
    options: Options,
    alternative: Alternative,
    is_interrupted: bool = False,
) -> None:
    """Append the record of one value of p. An interrupted one never hides a finished one."""
    result, own = alternative.result, settle(instance, replace(options, p=alternative.p))
    if (design := alternative.design) is not None and result.status != "error":
        centers, radius = tuple(design.centers.tolist()), float(design.indices[0])
        result = replace(
            result,
            status="optimal" if radius == result.lower_bound else "feasible",
            objective=radius,
            centers=centers,
            labels=tuple(map(instance.site_label, centers)),
            assignment=tuple(map(Share, range(instance.n), design.site_of.tolist())),
            details={**result.details, "total_cost": design.cost},
        )
    record = make_record(Job.of(source, instance, own), instance, result, store.resolved_folder)
    # Bounds were passed to it, so it must not count as the run that `run` would make.
    record["id"] = f"plan-{record['id']}"
    if is_interrupted:
        if store.is_finished(record["id"]):
            return
        record["interrupted"] = True
        if earlier := store.interrupted(record["id"]):
            record = best_of(earlier, record)
    store.append(signed(record))
