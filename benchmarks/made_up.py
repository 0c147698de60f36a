"""Large instances of the kinds that planners have, from a fixed seed."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay


def clustered_places(path, n=100_000):
    """Latitudes and longitudes around 300 towns of very different sizes, in an area like Europe."""
    rng = np.random.default_rng(1)
    towns, sizes = rng.uniform([38, -5], [58, 28], (300, 2)), rng.pareto(1.2, 300) + 1
    town = rng.choice(300, n, p=sizes / sizes.sum())
    places = towns[town] + rng.normal(size=(n, 2)) * rng.uniform(0.1, 0.9, 300)[town, None]
    pd.DataFrame(places.round(5), columns=["lat", "lon"]).to_csv(path, index=False)


def with_capacities(places, path, centers, room):
    """Demands from 1 to 19, and equal capacities that hold `room` times their sum in all."""
    table = pd.read_csv(places).drop(columns="population", errors="ignore")
    table["demand"] = np.random.default_rng(0).integers(1, 20, len(table))
    table["capacity"] = int(table["demand"].sum() / centers * room)
    table.to_csv(path, index=False)


def roads(path, n=50_000):
    """A spanning tree of a triangulation and a quarter of its other edges, at various speeds."""
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 100_000, (n, 2))
    triangles = Delaunay(points).simplices
    pairs = np.unique(np.sort(np.r_[triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=0)
    lengths = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    tree = minimum_spanning_tree(coo_array((lengths, pairs.T), (n, n))).tocsr()
    kept = (tree[pairs[:, 0], pairs[:, 1]] > 0) | (rng.random(len(pairs)) < 0.25)
    times = np.ceil(lengths * rng.choice([0.4, 1, 1, 1.5], len(pairs))).astype(int)
    table = pd.DataFrame({"from": pairs[:, 0], "to": pairs[:, 1], "length": times})
    table[kept].to_csv(path, index=False)
