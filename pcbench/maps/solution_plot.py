"""A picture of one solution."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from scipy.sparse.csgraph import dijkstra

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.metrics import FORMULAS, MEAN_EARTH_KM
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.maps.caption import title_lines
from pcbench.maps.frame import frame
from pcbench.maps.labels import short, write_names
from pcbench.maps.positions import center_positions, positions
from pcbench.maps.solutions import Solved
from pcbench.maps.style import center_colours, client_areas
from pcbench.output.figures import new_figure
from pcbench.runs.events import EdgePoint
from pcbench.solving import registry
from pcbench.solving.service import Service, edge_length

_MOST_NAMES = 40
_MOST_LINKS = 20_000
_MOST_EDGES = 5000


def solution_figure(solved: Solved) -> Figure:
    instance, service = solved.instance, solved.service
    clients, sites = positions(instance)
    centers = center_positions(instance, service.centers, sites)
    colours, areas = center_colours(centers), client_areas(instance)
    is_sum = registry.problem(solved.record["problem"]).is_sum
    network = instance.distances if isinstance(instance.distances, Network) else None
    network = network if network and network.node_count == len(clients) else None
    with new_figure(7.5, 7) as figure:
        axes = figure.subplots()
        if service.covered is not None and not service.covered.all():
            missed = service.client[~service.covered]
            size = np.maximum(areas[missed], 3)
            _dots(axes, clients[missed], s=size, c="0.45", marker="x", lw=0.7)
            axes.scatter([], [], s=20, c="0.45", marker="x", label="not covered")
            service = _covered_only(service)
        if network:
            _draw_network(axes, network, service, clients, centers, colours)
        elif len(service.client) <= _MOST_LINKS:
            links = np.stack([clients[service.client], centers[service.center]], axis=1)
            _draw_lines(axes, links, colors=colours[service.center], linewidths=0.7, alpha=0.6)
        if instance.places and not instance.positions and not is_sum:
            _draw_coverage(axes, instance.places, _radii(solved), centers, colours)
        if not instance.same_nodes:
            _dots(axes, sites, s=18, c="none", marker="s", edgecolors="0.5", label="candidate site")
        style = {"linewidths": 0, "alpha": 0.8, "rasterized": instance.n > _MOST_LINKS}
        served = service.client
        _dots(axes, clients[served], s=areas[served], c=colours[service.center], **style)
        by_demand = ", sized by demand" * bool(np.ptp(areas))
        axes.scatter([], [], s=20, c="0.4", label=f"client{by_demand}")
        _draw_centers(axes, instance, service, centers, colours)
        if service.covered is None:
            _mark_critical(axes, instance, service, clients, centers, is_sum, network is None)
        frame(axes, instance, clients)
        axes.set_title("\n".join(title_lines(solved)))
        figure.legend(loc="outside lower center", ncols=3)
        write_names(axes, _names(instance, service, clients, centers))
    return figure


def _draw_centers(
    axes: Axes, instance: Instance, service: Service, centers: Floats, colours: Floats
) -> None:
    size = np.clip(4000 / len(centers), 30, 220)
    is_old = np.array([center in instance.open_sites for center in service.centers])
    for chosen, marker, scale, label in (
        (~is_old, "*", 1, "new center" if is_old.any() else "center"),
        (is_old, "s", 0.4, "center already open"),
    ):
        if chosen.any():
            style: dict[str, Any] = {"marker": marker, "edgecolors": "k", "lw": 0.6}
            _dots(axes, centers[chosen], s=scale * size, c=colours[chosen], zorder=4, **style)
            axes.scatter([], [], s=scale * 120, c="0.7", label=label, **style)


def _covered_only(service: Service) -> Service:
    links = {name: getattr(service, name) for name in ("client", "center", "share", "distance")}
    return replace(service, **{name: values[service.covered] for name, values in links.items()})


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
    radius = solved.record.get("radius", solved.record["objective"])
    return np.full_like(radii, radius) if is_plain else radii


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
    axes: Axes,
    instance: Instance,
    service: Service,
    clients: Floats,
    centers: Floats,
    is_sum: bool,
    with_line: bool,
) -> None:
    costs, center_of = service.costs(instance), service.center
    if service.backups is not None:  # the last of a client's centers decides
        distances, center_of = service.backups[0][:, -1], service.backups[1][:, -1]
        costs = replace(service, distance=np.where(distances < np.inf, distances, 0)).costs(
            instance
        )
    link = int(costs.argmax())
    client, center = int(service.client[link]), centers[center_of[link]]
    label = (
        f"{'costliest' if is_sum else 'critical'} client: {short(instance.client_label(client))}"
    )
    _dots(axes, clients[[client]], s=190, c="none", edgecolors="C3", lw=2, label=label, zorder=5)
    if with_line:
        axes.plot(*np.column_stack([clients[client], center]), color="C3", linewidth=1.8)


def _names(
    instance: Instance, service: Service, clients: Floats, centers: Floats
) -> list[tuple[object, Floats, bool]]:
    named = list(zip(service.center_names(instance), centers, strict=True))
    named = named if len(named) <= _MOST_NAMES else []
    taken = {(name, *at) for name, at in named}
    others = (
        (instance.client_label(k), clients[k], False)
        for k in range(instance.n if instance.n <= _MOST_NAMES else 0)
        if (instance.client_label(k), *clients[k]) not in taken
    )
    return [*((name, at, True) for name, at in named), *others]
