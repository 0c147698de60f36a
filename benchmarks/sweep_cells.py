"""The cells of the sweep: every problem and variant, on every kind and size of instance."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path

import made_up
import numpy as np
import pandas as pd
import simple_answers as simple
from scipy.spatial.distance import cdist

import pcbench
from pcbench.instances.distances.metrics import on_unit_sphere

KINDS = "points", "degrees", "matrix", "roads"
CENTERS = {300: (6, 30), 30_000: (20, 1000), 300_000: (20, 3000)}
"""Few and many, for each number of nodes."""
MATRIX_SITES, MATRIX_CENTERS = 500, (10, 100)
"""Of the matrix with 30,000 clients, as a square one would take 7 GB."""
SHARE, GAMMA = 0.95, 3
ROOM, ROOM_IN_CLUSTERS = 1.25, 1.1
"""All the centers' capacity, over all the demand."""


@dataclass(frozen=True)
class Setting:
    """One instance, and the number of centers that its questions are scaled to."""

    kind: str
    nodes: int
    p: int
    folder: Path

    @property
    def file(self):
        return _written(self.kind, self.nodes, self.folder)[0]

    @cached_property
    def ground(self):
        """The instance with every column that any problem reads."""
        ground = _written(self.kind, self.nodes, self.folder)[1]
        (n, m), rng = ground.instance.distances.shape, np.random.default_rng(0)
        demands = rng.integers(1, 101, n)
        room = ROOM_IN_CLUSTERS if self.kind == "clusters" else ROOM
        instance = replace(
            ground.instance,
            demands=demands,
            deviations=rng.uniform(0, 0.3, n).round(2),
            setup_costs=rng.integers(10, 101, m),
            capacities=np.full(m, int(demands.sum() * room / self.p)),
        )
        return replace(ground, instance=instance)

    @cached_property
    def location_ground(self):
        """The same with setup costs at which about p centers are best."""
        instance = self.ground.instance
        unit = simple.median(self.ground, self.p) / (2 * self.p)
        costs = np.ceil(unit * (0.8 + instance.setup_costs / 100))
        return replace(self.ground, instance=replace(instance, setup_costs=costs))

    @cached_property
    def radius(self):
        """A radius that about p centers cover, and within which every client has two sites."""
        ground = self.ground
        if self.kind == "clusters":
            return 40
        least = 0 if ground.instance.same_nodes else ground.paid(range(MATRIX_SITES), 2).max()
        return float(f"{max(0.8 * simple.center(ground, self.p), 1.01 * least):.3g}")


@cache
def _written(kind, nodes, folder):
    """Write an instance's file, and return its path and what it holds."""
    path = folder / f"{kind}{nodes}.{'npy' if kind == 'matrix' else 'csv'}"
    if kind == "roads":
        places = made_up.roads(path, nodes, seed=2)
        instance = pcbench.load(path)
        clients = sites = places[np.array(instance.client_labels).astype(int)]
    elif kind == "degrees":
        made_up.clustered_places(path, nodes, seed=2)
        instance = pcbench.load(path)
        clients = sites = on_unit_sphere(instance.distances.clients)
    elif kind == "matrix":
        clients = _national(nodes)
        sites = clients[:MATRIX_SITES]
        detours = np.random.default_rng(0).uniform(1, 1.3, (len(clients), len(sites)))
        np.save(path, np.rint(cdist(clients, sites) * detours))
        instance = pcbench.load(path, layout="matrix")
    else:
        clients = sites = made_up.equal_clusters() if kind == "clusters" else _national(nodes)
        pd.DataFrame(clients, columns=["x", "y"]).to_csv(path, index=False)
        instance = pcbench.load(path)
    return path, simple.Ground(instance, np.asfortranarray(clients), sites)


def _national(nodes):
    """Return the towns of Rwanda, Burma or China, in a random order.

    The largest file has too few, so its towns are repeated with small shifts.
    """
    name = {300: "rw1621", 30_000: "bm33708", 300_000: "ch71009"}[nodes]
    towns, rng = pcbench.load(name).distances.clients, np.random.default_rng(0)
    if nodes <= len(towns):
        return rng.permutation(towns)[:nodes]
    return (rng.choice(towns, nodes) + rng.normal(0, 30, (nodes, 2))).round(1)


@dataclass(frozen=True)
class Question:
    """The options of `run`, the columns that they read, and how the simple answer is found."""

    options: str
    columns: tuple[str, ...]
    answer: object
    """A function from a Ground and a Setting to an objective."""


def _by_p(function, **more):
    return lambda ground, setting: function(ground, setting.p, **more)


def _greedy(ground, setting, budget=None, **more):
    return simple.greedy(ground, setting.radius, budget=budget and budget * setting.p, **more)


def _longest_trip(ground, setting):
    return simple.equal_loads(ground, setting.p).max()


def _all_trips(ground, setting):
    return simple.equal_loads(ground, setting.p).sum()


_COVER, _MAX_COVER = "--problem cover --radius {radius}", "--problem max-cover --radius {radius}"
_LOADS = "demand", "capacity"
QUESTIONS = {
    "center": Question("-p {p}", (), _by_p(simple.center)),
    "center-share": Question(
        f"-p {{p}} --share {SHARE}", ("demand",), _by_p(simple.center_for_share, share=SHARE)
    ),
    "center-alpha": Question("-p {p} --alpha 2", (), _by_p(simple.doubled_centers)),
    "center-exempt": Question(
        "-p {p} --alpha 2 --exempt-centers", (), _by_p(simple.doubled_centers, exempt=True)
    ),
    "cover": Question(_COVER, (), _greedy),
    "cover-cost": Question(
        f"{_COVER} --minimise cost", ("setup_cost",), partial(_greedy, by_cost=True)
    ),
    "cover-share": Question(
        f"{_COVER} --share {SHARE}", ("demand",), partial(_greedy, share=SHARE)
    ),
    "cover-alpha": Question(
        f"{_COVER} --alpha 2 --exempt-centers", (), partial(_greedy, alpha=2, exempt=True)
    ),
    "max-cover": Question(f"{_MAX_COVER} -p {{half}}", ("demand",), partial(_greedy, budget=0.5)),
    "max-cover-cost": Question(
        f"{_MAX_COVER} --cost-limit {{budget}}",
        ("demand", "setup_cost"),
        partial(_greedy, by_cost=True, budget=4),
    ),
    "absolute": Question("--problem absolute -p {p}", (), _by_p(simple.center)),
    "robust": Question(
        f"--problem robust -p {{p}} --gamma {GAMMA}",
        ("deviation",),
        _by_p(simple.robust, gamma=GAMMA),
    ),
    "capacitated": Question("--problem capacitated -p {p}", _LOADS, _longest_trip),
    "capacitated-split": Question(
        "--problem capacitated -p {p} --allocation multiple", _LOADS, _longest_trip
    ),
    "capacitated-median": Question("--problem capacitated-median -p {p}", _LOADS, _all_trips),
    "median": Question("--problem median -p {p}", (), _by_p(simple.median)),
    "multi-median": Question(
        "--problem multi-median -p {p}+{half}", (), _by_p(simple.multi_median)
    ),
    "simple-location": Question(
        "--problem simple-location", ("setup_cost",), _by_p(simple.simple_location)
    ),
    "multi-location": Question(
        "--problem multi-location", ("setup_cost",), _by_p(simple.multi_location)
    ),
}
_ON_CLUSTERS = {
    "cover-cost": 50,
    "cover-share": 50,
    "max-cover-cost": 150,
    "capacitated-median": 50,
    "center-alpha": 50,
}
"""Five variants also run on 40 equal clusters, with these p."""


@dataclass(frozen=True)
class Cell:
    name: str
    setting: Setting

    def __str__(self):
        return f"{self.name} {self.setting.kind} n={self.setting.nodes} p={self.setting.p}"

    @property
    def ground(self):
        return self.setting.location_ground if "location" in self.name else self.setting.ground

    def arguments(self):
        """Write the file of the cell's columns, and return the arguments of `pcbench run`."""
        setting, question, instance = self.setting, QUESTIONS[self.name], self.ground.instance
        radius = setting.radius if "{radius}" in question.options else None
        p = setting.p
        options = question.options.format(p=p, half=p // 2, budget=4 * p, radius=radius)
        if setting.kind == "matrix":
            options += " --layout matrix"
        if not instance.same_nodes:
            options = options.replace(" --exempt-centers", "")
        spec = "+".join([str(setting.file)] * (2 if self.name == "multi-location" else 1))
        if not question.columns:
            return f"{spec} {options}"
        table = pd.DataFrame({"label": [instance.client_label(i) for i in range(instance.n)]})
        for column in question.columns:
            values = getattr(instance, "capacities" if column == "capacity" else f"{column}s")
            table[column] = pd.Series(values)
        table.to_csv(path := setting.folder / f"{self}.csv".replace(" ", "_"), index=False)
        return f"{spec} --attributes {path} {options}"


def cells(folder):
    for nodes, counts in CENTERS.items():
        for kind in KINDS:
            is_tall_matrix = kind == "matrix" and nodes > MATRIX_SITES
            if is_tall_matrix and nodes > 30_000:
                continue
            for p in MATRIX_CENTERS if is_tall_matrix else counts:
                setting = Setting(kind, nodes, p, folder)
                for name in QUESTIONS:
                    lacks_edges = name == "absolute" and kind != "roads"
                    if not (lacks_edges or (name == "center-exempt" and is_tall_matrix)):
                        yield Cell(name, setting)
    for name, p in _ON_CLUSTERS.items():
        yield Cell(name, Setting("clusters", 30_000, p, folder))
