"""How given centers compare with the best for that many."""

from dataclasses import replace

from pcbench.output.table import Cell, Figure, Table, show
from pcbench.planning.design import Design, Economics
from pcbench.planning.tables import radius_name, rounded
from pcbench.runs.options import Options
from pcbench.solving.execute import solve_here
from pcbench.solving.result import Result

DEFAULT_SECONDS = 10.0


def standing(economics: Economics, nearest: Design, options: Options) -> Table:
    """The mean is per unit of demand, over all clients."""
    instance, demands = economics.instance, economics.demands
    options = replace(
        options, p=len(nearest.centers), time_limit=options.time_limit or DEFAULT_SECONDS
    )
    total = float(demands.sum()) or 1.0
    median = replace(options, problem="median", algorithm="auto")
    least_total = solve_here(replace(instance, weights=instance.demands), median)
    rows = [
        _row(radius_name(instance), nearest.indices[0], solve_here(instance, options), 1),
        _row("mean distance", float(demands @ nearest.distances), least_total, total),
    ]
    count = f"{options.p} center{'s' * (options.p > 1)}"
    notes = [
        "The mean is per unit of demand, with each client at its nearest center. "
        "Each best has centers of its own.",
        *["Distances are in kilometres."] * instance.distances.is_on_earth,
    ]
    if any(" to " in str(row[2]) for row in rows):
        notes.append(
            f"A range is what {show(options.time_limit)} s could prove; --time-limit sets that."
        )
    headers = ["measure", "these centers", "best possible", "above the best"]
    return Table(headers, rows, f"Against the best {count} for {instance.name}", notes=notes)


def _row(name: str, own: float, best: Result, unit: float) -> list[Cell]:
    upper = own if best.objective is None else min(own, best.objective)
    bounds = min(best.lower_bound or 0, upper), upper
    values = (show(rounded(each / unit)) for each in bounds)
    excesses = (
        f"{own / each - 1:.1%}" if each else "0.0%" if not own else "any" for each in bounds[::-1]
    )
    ranges = (Figure(" to ".join(dict.fromkeys(each))) for each in (values, excesses))
    return [name, rounded(float(own) / unit), *ranges]
