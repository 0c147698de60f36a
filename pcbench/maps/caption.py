"""What a solution is worth, and what its status holds for, in words."""

import math

from pcbench.bench.record import given_text, run_name
from pcbench.checks.faults import found
from pcbench.maps.solutions import Solved
from pcbench.output.table import show
from pcbench.solving import registry


def title_lines(solved: Solved) -> list[str]:
    record, instance = solved.record, solved.instance
    problem, status = record["problem"], record["status"]
    if record["p"] is not None and len(instance.open_sites) == record["p"]:
        status = "for these centers as given; none was chosen"
    elif given := given_text(record):
        status += f", given {given}"
    worth = f"{problem}: {_worth(solved)}"
    last = [f"{worth}, {status}"] if len(worth + status) < 70 else [worth, status]
    return [show(run_name(record))[:70], *last]


def _worth(solved: Solved) -> str:
    record, instance = solved.record, solved.instance
    problem, objective, details = record["problem"], found(record), record.get("details", {})
    weighted = "weighted " * (instance.weights is not None or problem == "robust")
    km = " km" * instance.distances.is_on_earth
    unit = f" (weight \u00d7{km})" if weighted and km else km
    if registry.problem(problem).is_sum:
        weights = instance.n if instance.weights is None else instance.weights.sum()
        mean = (
            objective
            / (weights or 1)
            / (len(record["p"]) if isinstance(record["p"], list | tuple) else 1)
        )
        mean = float(f"{mean:.4g}")
        return f"mean trip {mean:g}{km}, total {weighted}distance {objective:.7g}{unit}"
    if "radius" not in record:
        return f"{weighted}radius {objective:.7g}{unit}"
    count = len(solved.service.centers)
    worth = f"{count} center{'s' * (count != 1)}"
    if problem == "max-cover":
        worth = f"{math.floor(1e4 * details['covered_share'] + 1e-9) / 1e4:.2%} of the demand"
    if "total_cost" in details:
        worth += f" at a cost of {details['total_cost']:.7g}"
    return f"{worth}, {weighted}radius {record['radius']:.7g}{unit}"
