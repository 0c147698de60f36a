"""The tables and the recommendation of `pcbench plan`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pcbench.instances.instance import Instance
from pcbench.output.table import Cell, Figure, Table, show
from pcbench.planning.design import INDICES, Design, Economics
from pcbench.planning.plan import Alternative

_HEADERS = (
    "radius",
    "mean/unit",
    "CV/unit %",
    "mean/site",
    "CV/site %",
    "setup",
    "construction",
    "transport",
)
_MEAN = "mean distance"
_THE_MEANS = (
    "The mean distance is over all the demand. Shih's mean/unit and mean/site, and their CVs, "
    "leave out those who live at a center."
)
_DEFAULTS = {
    "demands": "a demand of 1",
    "setup_costs": "a setup cost of 1",
    "construction_costs": "no construction cost",
    "transport_costs": "a transport cost of 1",
}


def rounded(value: float | None) -> Cell:
    """Two decimals, or four digits of a small number."""
    if value is None or value == round(value):
        return value
    return Figure(f"{value:.2f}" if abs(value) >= 1 else f"{value:.4g}")


def names(instance: Instance, design: Design) -> str:
    return ", ".join(str(instance.site_label(site)) for site in design.centers)


def radius_name(instance: Instance) -> str:
    return "radius" if instance.weights is None else "weighted radius"


def plan_table(instance: Instance, alternatives: Sequence[Alternative]) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for each in alternatives:
        if each.design is None:
            rows.append([each.p, each.result.status, *[None] * (len(INDICES) + 5)])
            continue
        eta, pi = (each.assessment.eta, each.assessment.pi) if each.assessment else (None, None)
        figures = map(rounded, [*each.design.indices.tolist(), each.design.cost, eta, pi])
        rows.append(
            [
                each.p,
                *figures,
                each.rank,
                names(instance, each.design),
                rounded(each.design.mean_distance),
            ]
        )
        if each.result.status != "optimal":
            notes.append(f"p = {each.p}: not proved; the bound is {show(each.result.lower_bound)}.")
        notes += [
            f"p = {each.p}: {why}." for why in (each.result.message, each.design.doubt) if why
        ]
    headers = ["p", *_HEADERS, "total cost", "eta", "pi", "rank", "centers", _MEAN]
    notes.append(
        "A p with a rank is efficient: eta is 100. The least pi, its worst-case score, ranks first."
    )
    notes += [_THE_MEANS, *_assumptions(instance)]
    order = [0, 1, len(headers) - 1, *range(2, len(headers) - 1)]  # the plain mean leads
    return Table(
        [radius_name(instance) if headers[k] == "radius" else headers[k] for k in order],
        [[row[k] for k in order] for row in rows],
        f"Choosing p for {instance.name}",
        notes=[*notes, recommendation(instance, alternatives)],
        label="plan",
        for_programs=Table(headers, rows),
    )


def plan_rows(instance: Instance, alternatives: Sequence[Alternative]) -> list[dict[str, Any]]:
    best = recommended(alternatives)
    return [
        {
            "p": each.p,
            "status": each.result.status,
            "mean_distance": design.mean_distance,
            **dict(zip(INDICES, design.indices.tolist(), strict=True)),
            "total_cost": design.cost,
            "rank": each.rank,
            "recommended": each is best,
            "centers": [instance.site_label(site) for site in design.centers],
        }
        for each in alternatives
        if (design := each.design) is not None
    ]


def _assumptions(instance: Instance) -> list[str]:
    assumed = [text for field, text in _DEFAULTS.items() if getattr(instance, field) is None]
    notes = [f"Assumed, for want of the columns: {', '.join(assumed)}."] if assumed else []
    if count := len(instance.open_sites):
        notes.append(
            f"Each radius and cost is the best with {count} site{'s' * (count > 1)} held open."
        )
    notes += ["Distances are in kilometres."] * instance.distances.is_on_earth
    return notes + ["Capacities play no part here."] * (instance.capacities is not None)


def recommended(alternatives: Sequence[Alternative]) -> Alternative | None:
    """The first in rank; with nothing to rank, the least p that has a solution."""
    solved = [each for each in alternatives if each.design is not None]
    return min(solved, key=lambda each: (each.rank or np.inf, each.p), default=None)


def recommendation(instance: Instance, alternatives: Sequence[Alternative]) -> str:
    best = recommended(alternatives)
    if best is None or best.design is None:
        return "Recommendation: none, since no p that was tried serves every client."

    def described(each: Alternative) -> str:
        assert each.design is not None
        return "{} {}, total cost {}".format(
            radius_name(instance),
            *(show(rounded(x)) for x in (each.design.indices[0], each.design.cost)),
        )

    others = [each for each in alternatives if each.rank and each is not best]
    also = "; ".join(f"p = {each.p} ({described(each)})" for each in others)
    return (
        f"Recommendation: p = {best.p} ({described(best)}), "
        f"with centers at {names(instance, best.design)}."
        + (f" The ranking puts distance before cost; also efficient: {also}." if others else "")
    )


def allocation_table(economics: Economics, design: Design, title: str) -> Table:
    """As Shih's Tables 6 and 7."""
    instance = economics.instance
    rows: list[list[Cell]] = []
    served = np.arange(instance.n), design.site_of
    costs = economics.construction(*served), economics.transport(*served, design.distances)
    columns = design.distances, economics.demands, *costs
    for client in np.argsort(design.site_of, kind="stable").tolist():
        site = int(design.site_of[client])
        rows.append(
            [
                instance.site_label(site),
                instance.client_label(client),
                *(rounded(float(column[client])) for column in columns),
            ]
        )
    totals = economics.demands.sum(), *design.indices[6:]
    indices = ", ".join(
        f"{name} {show(rounded(float(x)))}"
        for name, x in zip((radius_name(instance), *_HEADERS[1:]), design.indices, strict=True)
    )
    notes = [
        f"Mean distance: {show(rounded(design.mean_distance))}.",
        f"Total variable cost: {show(rounded(float(design.indices[6:].sum())))}.",
        f"Indices: {indices}.",
        _THE_MEANS,
    ]
    headers = ["center", "client", "distance", "demand", "construction", "transport"]
    return Table(
        headers,
        rows,
        title,
        [["Total", None, None, *(rounded(float(x)) for x in totals)]],
        notes,
        keys=2,
    )
