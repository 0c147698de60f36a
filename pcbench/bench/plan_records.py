"""A plan's designs as records, so that its folder can be plotted, exported and verified."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from pcbench.bench.jobs import Job
from pcbench.bench.record import digest, make_record
from pcbench.bench.store import Store
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.planning.plan import Alternative
from pcbench.runs.events import Share
from pcbench.runs.options import Options
from pcbench.solving.settling import settle


def store_plan(
    folder: Path, source: Source, instance: Instance, options: Options, plan: Iterable[Alternative]
) -> None:
    with Store(folder) as store:
        for each in plan:
            result, own = each.result, settle(instance, replace(options, p=each.p))
            if (design := each.design) is not None and result.status != "error":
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
            record = make_record(Job.of(source, instance, own), instance, result)
            # Bounds were passed to it, so it must not count as the run that `run` would make.
            record["id"] = f"plan-{record['id']}"
            store.append(record | {"digest": digest(record)})
