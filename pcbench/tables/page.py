"""tables.html: all the tables of one command, each with a plot of our times against the paper's."""

from collections.abc import Sequence

import numpy as np

from pcbench.output.pages import render_page
from pcbench.output.panels import Ruler
from pcbench.output.table import show
from pcbench.tables.overview import HEADING, HOW_TO_READ
from pcbench.tables.reproduction import Reproduction
from pcbench.tables.setting import TIMES

_RULER = Ruler(len, gap=2, page=200)  # characters; a wider table would scroll
_LEAST_SECONDS = 1e-3


def page(reproductions: Sequence[Reproduction], command: str) -> str:
    parts = [
        (each, [piece.within(_RULER) for piece in each.pieces], times_plot(each))
        for each in reproductions
    ]
    return render_page(
        "pcbench.tables", heading=HEADING, how_to_read=HOW_TO_READ, command=command, parts=parts
    )


def time_pairs(reproduction: Reproduction) -> dict[str, list[tuple[float, float, bool]]]:
    """For each column that has both: the paper's time, ours, and whether ours was cut short."""
    times = [each for each in reproduction.columns if each.section == TIMES and not each.is_detail]
    printed = {each.header: each.values for each in times if each.is_printed}
    pairs = {
        each.header.removesuffix(" s") + f", {each.made_by}" * bool(each.solver): [
            (theirs.number, own.number, own.timed_out)
            for theirs, own in zip(printed[each.header], each.values, strict=True)
            if theirs.number is not None and own.number is not None
        ]
        for each in times
        if not each.is_printed and each.header in printed
    }
    return {name: points for name, points in pairs.items() if points}


def times_plot(reproduction: Reproduction) -> bytes | None:
    if not (pairs := time_pairs(reproduction)):
        return None
    from pcbench.output.figures import logarithmic, new_figure, rendered, series_style

    everything = np.array([point[:2] for points in pairs.values() for point in points])
    low, high = np.maximum([everything.min(), everything.max()], _LEAST_SECONDS) * [0.5, 2]
    with new_figure(6.4, 4.4) as figure:
        axes, handles = figure.subplots(), []
        for number, points in enumerate(map(np.array, pairs.values())):
            style, at = series_style(number), np.maximum(points, _LEAST_SECONDS)
            style["linestyle"] = ""
            handles += axes.plot(*at[points[:, 2] == 0, :2].T, **style)
            style["fillstyle"] = "full"
            axes.plot(*at[points[:, 2] == 1, :2].T, **style)
        handles += axes.plot([low, high], [low, high], color="0.6", linewidth=0.8, zorder=0)
        axes.set(xlim=(low, high), ylim=(low, high), xlabel="the paper's seconds", ylabel="ours")
        logarithmic(axes, "x")
        logarithmic(axes, "y")
        names = [show(name).lstrip("_") for name in pairs]
        figure.legend(handles, [*names, "equal times"], loc="outside right upper")
    return rendered(figure, "png")
