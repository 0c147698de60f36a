"""Radius and cost against p."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pcbench.instances.instance import Instance
from pcbench.output.figures import new_figure
from pcbench.output.table import show
from pcbench.planning.plan import Alternative
from pcbench.planning.tables import radius_name, recommended


def plan_figure(instance: Instance, alternatives: Sequence[Alternative]) -> Figure:
    solved = [(each, each.design) for each in alternatives if each.design is not None]
    ps, best = [each.p for each, _ in solved], recommended(alternatives)
    series = {
        radius_name(instance)
        + ", km" * (instance.distances.is_on_earth and instance.weights is None): [
            d.indices[0] for _, d in solved
        ],
        "total cost": [d.cost for _, d in solved],
    }
    efficient = [k for k, (each, _) in enumerate(solved) if each.rank]
    with new_figure(7, 5.5) as figure:
        panels = figure.subplots(2, sharex=True)
        for axes, (label, values) in zip(panels, series.items(), strict=True):
            axes.plot(ps, values, marker=".")
            marked = [ps[k] for k in efficient], [values[k] for k in efficient]
            axes.plot(*marked, "o", color="C1", markersize=9, fillstyle="none", label="efficient")
            if best is not None:
                axes.axvline(best.p, color="C1", linestyle=":", label="recommended")
            axes.set_ylabel(label)
        panels[0].set_title(f"Choosing p for {show(instance.name)}")
        panels[0].legend()
        panels[1].set_xlabel("p")
        panels[1].xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
