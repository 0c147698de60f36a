"""Points in a named coordinate system, by pyproj: as degrees, or on a plane that is true enough."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, warn

DEGREES = "OGC:CRS84"
# How far a projection's scale may be from 1. National grids and UTM stay below 0.002.
_TRUE_ENOUGH = 0.01
_FALSE = 0.05
_MOST_PROBED = 1000  # points
_STEP_METRES = 100.0  # short enough for the scale to be constant, and far above PROJ's errors


class Located(NamedTuple):
    xy: Floats
    """On the earth, longitude and latitude."""
    is_on_earth: bool
    unit: str | None = None

    @property
    def headers(self) -> tuple[str, str]:
        return ("lon", "lat") if self.is_on_earth else ("x", "y")


def located(xy: Floats, system: Any, earlier: list[Any], may_be_unknown: bool = False) -> Located:
    """Return the points as they are to be measured.

    `earlier` holds the system of the instance's clients, or gets this one. If the system
    `may_be_unknown`, such a one is taken for a plane.
    """
    if system == DEGREES and earlier in ([], [DEGREES]):  # spares the import
        earlier[:] = [DEGREES]
        return Located(xy, True)
    import pyproj

    try:
        own = pyproj.CRS.from_user_input(system)
    except pyproj.exceptions.CRSError:
        if is_on_earth := bool(getattr(system, "is_geographic", False)):
            return Located(xy, is_on_earth)
        if may_be_unknown:
            return Located(xy, False)
        raise InputError(
            f"the coordinate system {str(system)[:60]!r} is unknown; save the points as degrees, "
            "or give --layout points to take them for a plane"
        ) from None
    if own.is_geocentric:
        raise InputError(f"{own.name} is centred on the earth's middle; save the points as degrees")
    wanted = pyproj.CRS(earlier[0]) if earlier else _measured_in(own, xy)
    earlier[:] = [wanted]
    if wanted != own and not (_is_in_degrees(own) and wanted.is_geographic):
        try:
            change = pyproj.Transformer.from_crs(own, wanted, always_xy=True)
            xy = np.column_stack(change.transform(xy[:, 0], xy[:, 1], errcheck=True))
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"the points do not fit {own.name}: {error}") from None
    unit = None if wanted.is_geographic else f"{wanted.axis_info[0].unit_name}, of {wanted.name}"
    return Located(xy, wanted.is_geographic, unit)


def _is_in_degrees(system: Any) -> bool:
    is_from_greenwich = system.is_geographic and not system.prime_meridian.longitude
    return bool(is_from_greenwich and system.axis_info[0].unit_name == "degree")


def _measured_in(own: Any, xy: Floats) -> Any:
    import pyproj

    error = _error_of_scale(own, xy) if own.is_projected else 0.0
    cause = f"{own.name} stretches distances here by up to {error:.0%}"
    if error > _FALSE:
        warn(f"{cause}, so they are taken on the earth, in kilometres")
    elif error > _TRUE_ENOUGH:
        warn(f"{cause}; for true ones, save the points as degrees")
    return pyproj.CRS(DEGREES) if own.is_geographic or error > _FALSE else own


def _error_of_scale(own: Any, xy: Floats) -> float:
    """Return the largest relative error of a short step on the map, against the earth.

    The steps are measured, because PROJ's own scale factors are wrong for systems whose prime
    meridian is not Greenwich.
    """
    import pyproj

    angles = np.radians([0, 45, 90, 135])[:, None]
    step = _STEP_METRES / own.axis_info[0].unit_conversion_factor
    x, y = (np.tile(axis, (len(angles), 1)) for axis in xy[:: 1 + len(xy) // _MOST_PROBED].T)
    with suppress(pyproj.exceptions.ProjError):
        projection = pyproj.Proj(own)
        starts = projection(x, y, inverse=True)
        ends = projection(x + step * np.cos(angles), y + step * np.sin(angles), inverse=True)
        on_earth = own.get_geod().inv(*starts, *ends)[2]
        return float(np.abs(_STEP_METRES / on_earth[on_earth > 0] - 1).max(initial=0))
    return 0.0
