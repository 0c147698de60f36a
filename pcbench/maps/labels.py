"""Names on a map, none of which covers another."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from pcbench.arrays import Floats
from pcbench.output.table import show

_SIDES = (1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1)
_DISTANCES = 5, 14, 26  # points from the place; past the first, a line leads there
_LONGEST = 32


def short(label: object) -> str:
    return text if len(text := show(str(label))) <= _LONGEST else text[: _LONGEST - 1] + "…"


def write_names(axes: Axes, names: Iterable[tuple[object, Floats, bool]]) -> None:
    """Each name, its place, and whether it is bold. One that fits nowhere is left out."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
    figure.draw_without_rendering()
    taken: list[Bbox] = []
    for name, at, is_bold in names:
        weight = "bold" if is_bold else "normal"
        for distance, (right, up) in ((d, side) for d in _DISTANCES for side in _SIDES):
            text = axes.annotate(
                short(name),
                (at[0], at[1]),
                (distance * right, distance * up),
                textcoords="offset points",
                size=8,
                weight=weight,
                zorder=6,
                in_layout=False,
                ha=("center", "left", "right")[right],
                va="bottom" if up > 0 else "top",
            )
            box = text.get_window_extent(renderer)
            if not box.count_overlaps(taken) and all(axes.bbox.containsx(x) for x in box.intervalx):
                taken.append(box)
                if distance > _DISTANCES[0]:
                    line = {"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0}
                    axes.annotate(
                        "", text.xy, text.xyann, textcoords="offset points", arrowprops=line
                    )
                break
            text.remove()
