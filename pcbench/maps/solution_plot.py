"""A picture of one solution."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from scipy.sparse.csgraph import dijkstra

from pcbench.arrays import Floats, Ints
from pcbench.bench.record import run_name
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.metrics import FORMULAS, MEAN_EARTH_KM
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.maps.frame import caption, frame
from pcbench.maps.positions import positions
from pcbench.maps.solutions import Solved
from pcbench.output.figures import new_figure
from pcbench.output.table import show
from pcbench.runs.events import EdgePoint
from pcbench.solving.service import Service, edge_length

_MOST_NAMES = 40
_MOST_LINKS = 20_000
_MOST_EDGES = 5000
# Without the palette's red and grey, which mark the critical client and the network.
_COLOURS = np.delete(colormaps["tab10"](range(10)), [3, 7], axis=0)


def solution_figure(solved: Solved) -> Figure:
    instance, service, record = solved.instance, solved.service, solved.record
    clients, sites = positions(instance)
    if instance.distances.is_on_earth:
        clients, sites = _across_the_date_line(clients, sites)
    centers = np.array([_position(instance, center, sites) for center in service.centers])
    colours = _COLOURS[np.arange(len(centers)) % len(_COLOURS)]
    is_sum = record["problem"].endswith("median")
    with new_figure(7.5, 7) as figure:
        axes = figure.subplots()
        if service.covered is not None and not service.covered.all():
            missed = clients[service.client[~service.covered]]
            size = np.clip(3000 / instance.n, 3, 30)
            _dots(axes, missed, s=size, c="0.45", marker="x", lw=0.7, label="not covered")
            service = _covered_only(service)
        if isinstance(instance.distances, Network):
            _draw_network(axes, instance.distances, service, clients, centers, colours)
        elif len(service.client) <= _MOST_LINKS:
            links = np.stack([clients[service.client], centers[service.center]], axis=1)
            _draw_lines(axes, links, colors=colours[service.center], linewidths=0.7, alpha=0.6)
        if isinstance(instance.distances, Points) and not is_sum:
            _draw_coverage(axes, instance.distances, _radii(solved), centers, colours)
        if not instance.same_nodes:
            _dots(axes, sites, s=18, c="none", marker="s", edgecolors="0.5", label="candidate site")
        size, many = np.clip(3000 / instance.n, 0.5, 24), instance.n > _MOST_LINKS
        served = clients[service.client]
        _dots(axes, served, s=size, c=colours[service.center], linewidths=0, rasterized=many)
        axes.scatter([], [], s=20, c="0.4", label="client")
        star = np.clip(4000 / len(centers), 30, 220)
        _dots(axes, centers, s=star, c=colours, marker="*", edgecolors="k", lw=0.6, zorder=4)
        axes.scatter([], [], s=120, c="0.7", marker="*", edgecolors="k", label="center")
        if service.covered is None:
            _mark_critical(axes, instance, service, clients, centers, is_sum)
        _write_names(axes, instance, service, clients, centers)
        frame(axes, instance, clients)
        axes.set_title(f"{show(run_name(record))[:70]}\n{caption(record, instance)}")
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def _covered_only(service: Service) -> Service:
    links = {name: getattr(service, name) for name in ("client", "center", "share", "distance")}
    return replace(service, **{name: values[service.covered] for name, values in links.items()})


def _across_the_date_line(clients: Floats, sites: Floats) -> tuple[Floats, Floats]:
    """Longitudes from 0 to 360, where that makes the map much narrower."""
    both = np.vstack([clients, sites])
    if 2 * np.ptp(both[:, 0] % 360) < np.ptp(both[:, 0]):
        both[:, 0] %= 360
    return both[: len(clients)], both[len(clients) :]


def _position(instance: Instance, center: int | EdgePoint, sites: Floats) -> Floats:
    if not isinstance(center, EdgePoint):
        return np.asarray(sites[center])
    assert isinstance(instance.distances, Network)
    start, end = sites[list(center.edge)]
    part = float(center.offset) / (edge_length(instance.distances, center.edge) or 1)
    return np.asarray(start + part * (end - start))


def _dots(axes: Axes, at: Floats, **style: Any) -> None:
    axes.scatter(at[:, 0], at[:, 1], **style)


def _draw_lines(axes: Axes, lines: Any, **style: Any) -> None:
    axes.add_collection(LineCollection(lines, zorder=0.5, **style))


def _draw_network(
    axes: Axes, network: Network, service: Service, nodes: Floats, centers: Floats, colours: Floats
) -> None:
    """The edges in grey, and each center's shortest paths to its clients in its colour."""
    shortest = network.edges[np.argsort(network.lengths)[:_MOST_EDGES]]
    _draw_lines(axes, nodes[shortest], colors="0.85", linewidths=0.5)
    for k, center in enumerate(service.centers if len(service.client) <= _MOST_LINKS else ()):
        lines = _paths(network, center, service.client[service.center == k], nodes, centers[k])
        _draw_lines(axes, lines, colors=[colours[k]], linewidths=1.2)


def _paths(
    network: Network, center: int | EdgePoint, served: Ints, nodes: Floats, at: Floats
) -> list[Any]:
    if isinstance(center, EdgePoint):
        ends, offset = np.array(center.edge), float(center.offset)
        rests = np.array([offset, edge_length(network, center.edge) - offset])
    else:
        ends, rests = network.site_nodes[[center]], np.zeros(1)
    paths, previous = dijkstra(network.backwards, indices=ends, return_predecessors=True)
    way_in = (paths / (network.scale or 1) + rests[:, None]).argmin(axis=0)
    before = previous[way_in, np.arange(network.node_count)]
    on_a_path = np.zeros(network.node_count, bool)
    while len(served):
        on_a_path[served] = True
        earlier = np.unique(before[served[before[served] >= 0]])
        served = earlier[~on_a_path[earlier]]
    return [
        (nodes[node], at if before[node] < 0 else nodes[before[node]])
        for node in np.flatnonzero(on_a_path)
    ]


def _radii(solved: Solved) -> Floats:
    """The objective; or where weights give each client its own, each center's farthest client."""
    service, radii = solved.service, np.zeros(len(solved.service.centers))
    np.maximum.at(
        radii,
        service.center,
        np.where(service.covered is None or service.covered, service.distance, 0),
    )
    is_plain = solved.instance.weights is None and solved.record["problem"] != "robust"
    return np.full_like(radii, solved.record.get("radius", radii.max())) if is_plain else radii


def _draw_coverage(
    axes: Axes, points: Points, radii: Floats, centers: Floats, colours: Floats
) -> None:
    if points.clients.shape[1] != 2:
        return
    angle = np.linspace(0, 2 * np.pi, 121)
    if points.is_on_earth:
        outlines = _circles_on_earth(centers, radii, angle)
    else:  # the metric's own circle, which may be a square
        around = np.array([np.cos(angle), np.sin(angle)])
        unit = around / FORMULAS[points.metric](around[:, :, None], np.zeros((2, 1, 1)))[:, 0]
        outlines = centers[:, None] + radii[:, None, None] * unit.T
    fill = colours * [1, 1, 1, 0.06]
    style: dict[str, Any] = {"facecolors": fill, "edgecolors": colours * [1, 1, 1, 0.6]}
    axes.add_collection(PolyCollection(list(outlines), linewidths=0.8, zorder=0, **style))


def _circles_on_earth(centers: Floats, radii: Floats, bearing: Floats) -> Floats:
    (lon, lat), arc = np.radians(centers).T[:, :, None], radii[:, None] / MEAN_EARTH_KM
    sine = np.clip(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(bearing), -1, 1)
    east = np.arctan2(np.sin(bearing) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * sine)
    return np.asarray(np.degrees(np.stack([lon + east, np.arcsin(sine)], axis=-1)))


def _mark_critical(
    axes: Axes, instance: Instance, service: Service, clients: Floats, centers: Floats, is_sum: bool
) -> None:
    link = int(service.costs(instance).argmax())
    client, center = int(service.client[link]), centers[service.center[link]]
    label = (
        f"{'costliest' if is_sum else 'critical'} client: {_short(instance.client_label(client))}"
    )
    _dots(axes, clients[[client]], s=190, c="none", edgecolors="C3", lw=2, label=label, zorder=5)
    if not isinstance(instance.distances, Network):
        axes.plot(*np.column_stack([clients[client], center]), color="C3", linewidth=1.8)


def _write_names(
    axes: Axes, instance: Instance, service: Service, clients: Floats, centers: Floats
) -> None:
    named = list(zip(service.center_names(instance), centers, strict=True))
    named = named if len(named) <= _MOST_NAMES else []
    taken = {(name, *at) for name, at in named}
    others = [
        (instance.client_label(k), clients[k])
        for k in range(instance.n if instance.n <= _MOST_NAMES else 0)
        if (instance.client_label(k), *clients[k]) not in taken
    ]
    for places, weight in (named, "bold"), (others, "normal"):
        for name, at in places:
            style: dict[str, Any] = {"textcoords": "offset points", "size": 8, "weight": weight}
            axes.annotate(_short(name), at, (6, 5), zorder=6, **style)


def _short(label: object) -> str:
    return text if len(text := show(str(label))) <= 32 else text[:31] + "…"
