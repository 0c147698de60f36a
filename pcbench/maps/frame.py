"""What surrounds a map: its axes and its scale."""

import math

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from pcbench.arrays import Floats
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.metrics import FORMULAS, MEAN_EARTH_KM
from pcbench.instances.instance import Instance


def frame(axes: Axes, instance: Instance, clients: Floats) -> None:
    distances, aspect = instance.places or instance.distances, 1.0
    axes.autoscale_view()
    if distances.is_on_earth:
        axes.set(xlabel="longitude", ylabel="latitude")
        latitude = float(clients[:, 1].mean())
        aspect = 1 / max(0.2, math.cos(math.radians(latitude)))
        per_degree = math.radians(MEAN_EARTH_KM) * math.cos(math.radians(latitude))
        is_tall = np.ptp(clients[:, 1]) > 15
        _scale(axes, per_degree, " km" + f" at latitude {latitude:.0f}" * bool(is_tall))
    elif isinstance(distances, Points):
        axes.set(xlabel="x, in the unit of the coordinates", ylabel="y")
        if distances.clients.shape[1] == 2:
            step = FORMULAS[distances.metric](np.eye(2)[0, :, None, None], np.zeros((2, 1, 1)))
            _scale(axes, float(step[0, 0]), " units")
    else:
        words = "Laid out from the distances, so not to scale. Figures are in the file's unit."
        axes.set(xticks=[], yticks=[], xlabel=words)
        axes.spines[:].set_visible(False)
    axes.set_aspect(aspect, adjustable="datalim")


def _scale(axes: Axes, per_unit: float, unit: str) -> None:
    """A round distance, of at most a quarter of the width."""
    if not (most := per_unit * np.ptp(axes.get_xlim()) / 4) > 0:
        return
    power = 10.0 ** math.floor(math.log10(most))
    length = max(each for each in (1, 2, 5) if each * power <= most or each == 1) * power
    bar = AnchoredSizeBar(
        axes.transData, length / per_unit, f"{length:g}{unit}", "lower left", 0.4, sep=4
    )
    bar.patch.set(alpha=0.8, linewidth=0)
    axes.add_artist(bar)
