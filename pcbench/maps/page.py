"""A solution as a page to zoom and hover, by Bokeh. It needs no other file."""

from typing import Any

import numpy as np
from bokeh.embed import components
from bokeh.models import ColumnDataSource, HoverTool, WMTSTileSource
from bokeh.plotting import figure
from bokeh.resources import Resources
from matplotlib.colors import to_hex

from pcbench.arrays import Floats
from pcbench.errors import InputError, warn
from pcbench.maps.caption import title_lines
from pcbench.maps.positions import center_positions, positions
from pcbench.maps.solutions import Solved
from pcbench.maps.style import center_colours, client_areas
from pcbench.output.pages import render_page
from pcbench.output.table import show

# Open data of Germany's mapping agency, for the whole earth. It needs neither a key, as CARTO's
# tiles do, nor a referrer, which OpenStreetMap's do and a page that is opened as a file lacks.
_DEFAULT_TILES = (
    "https://sgx.geodatenzentrum.de/wmts_topplus_open/tile/1.0.0/web_grau/default/WEBMERCATOR"
    "/{z}/{y}/{x}.png"
)
_DEFAULT_CREDIT = (
    'Map: TopPlusOpen, © <a href="https://www.bkg.bund.de">BKG</a>, '
    '<a href="https://www.govdata.de/dl-de/by-2-0">dl-de/by-2-0</a>'
)
_MERCATOR_METRES = 6_378_137
_MERCATOR_LATITUDE = 85.05
_MOST_LINKS = 20_000


def solution_page(solved: Solved, tiles: str | None = None) -> str:
    """Return the page. It contacts a server only if `tiles` is "default" or an address of tiles."""
    instance, service = solved.instance, solved.service
    clients, sites = positions(instance)
    if on_earth := bool(instance.places and instance.places.is_on_earth):
        clients, sites = _mercator(clients), _mercator(sites)
    centers = center_positions(instance, service.centers, sites)
    colours = np.array([to_hex(colour) for colour in center_colours(centers)])
    axis = "mercator" if on_earth else "linear" if instance.places else None
    how: dict[str, Any] = {"x_axis_type": axis, "y_axis_type": axis, "active_scroll": "wheel_zoom"}
    plot = figure(
        tools="pan,wheel_zoom,reset", sizing_mode="stretch_both", match_aspect=True, **how
    )
    plot.grid.visible = False
    plot.toolbar.logo = None
    if tiles is not None and on_earth:
        plot.add_tile(_tile_source(tiles), alpha=0.45)
    elif tiles is not None:
        warn(f"{instance.name} has no latitudes and longitudes, so its map has no tiles")

    is_served = np.ones(len(service.client), bool) if service.covered is None else service.covered
    at, colour = clients[service.client], np.where(is_served, colours[service.center], "#777777")
    if len(at) <= _MOST_LINKS:
        ends = *at[is_served].T, *centers[service.center[is_served]].T
        plot.segment(*ends, color=colour[is_served].tolist(), alpha=0.4)
    if not instance.same_nodes:
        names = [{"site": instance.site_label(site)} for site in range(len(sites))]
        _add(plot, "candidate site", sites, names, marker="square", size=7, colour="#ffffff")
    size = np.maximum(1.5 * np.sqrt(client_areas(instance))[service.client], 3)
    marker = np.where(is_served, "circle", "x")
    _add(plot, "client", at, service.rows(instance), marker=marker, size=size, colour=colour)
    rows = service.center_rows(instance)
    is_new = np.array([row["new"] for row in rows])
    for chosen, label, shape in (is_new, "new center", "star"), (~is_new, "already open", "square"):
        if own := [row for row, is_own in zip(rows, chosen, strict=True) if is_own]:
            size = np.array(22 if shape == "star" else 14)
            _add(plot, label, centers[chosen], own, marker=shape, size=size, colour=colours[chosen])
    plot.legend.click_policy = "hide"

    script, element = components(plot)
    library = Resources("inline", components=["bokeh"]).render()
    notes = ["Laid out from the distances, so not to scale."] * (instance.places is None)
    title, *lines = title_lines(solved)
    return render_page(
        "pcbench.maps",
        title=title,
        lines=lines + notes,
        library=library,
        script=script,
        element=element,
    )


def _tile_source(tiles: str) -> Any:
    if tiles == "default":
        return WMTSTileSource(url=_DEFAULT_TILES, attribution=_DEFAULT_CREDIT, max_zoom=18)
    if not all(f"{{{axis}}}" in tiles.lower() for axis in "zxy"):
        raise InputError(f"--tiles {tiles}: an address of tiles holds {{z}}, {{x}} and {{y}}")
    return WMTSTileSource(url=tiles)


def _mercator(degrees: Floats) -> Floats:
    latitude = np.radians(degrees[:, 1].clip(-_MERCATOR_LATITUDE, _MERCATOR_LATITUDE))
    east, north = np.radians(degrees[:, 0]), np.arcsinh(np.tan(latitude))
    return np.asarray(_MERCATOR_METRES * np.column_stack([east, north]))


def _add(plot: Any, label: str, at: Floats, rows: list[dict[str, Any]], **style: Any) -> None:
    """Bokeh shows a column's values as text, whatever they hold."""
    told = {name: [_text(row[name]) for row in rows] for name in rows[0]}
    looks = {name: np.broadcast_to(value, len(at)).tolist() for name, value in style.items()}
    outline = looks["colour"] if label == "client" else ["#000000"] * len(at)
    source = ColumnDataSource({"x": at[:, 0], "y": at[:, 1], "outline": outline, **looks, **told})
    drawn = plot.scatter(
        "x",
        "y",
        size="size",
        marker="marker",
        fill_color="colour",
        line_color="outline",
        fill_alpha=0.85,
        source=source,
        legend_label=label,
    )
    tips = [(name.replace("_", " "), f"@{name}") for name in told]
    plot.add_tools(HoverTool(renderers=[drawn], tooltips=tips, visible=False))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return show(float(f"{value:.6g}") if isinstance(value, float) else value)
