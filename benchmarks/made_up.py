"""Large instances of the kinds that planners have, from a fixed seed."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay


def clustered_degrees(n, seed=1, towns=300, widest=0.9):
    """Return latitudes and longitudes around towns of very different sizes, in an area like Europe.

    `widest` is the largest standard deviation of a town, in degrees.
    """
    rng = np.random.default_rng(seed)
    middles, sizes = rng.uniform([38, -5], [58, 28], (towns, 2)), rng.pareto(1.2, towns) + 1
    town = rng.choice(towns, n, p=sizes / sizes.sum())
    offsets = rng.normal(size=(n, 2)) * rng.uniform(0.1, widest, towns)[town, None]
    return (middles[town] + offsets).round(5)


def clustered_places(path, n=100_000, **layout):
    pd.DataFrame(clustered_degrees(n, **layout), columns=["lat", "lon"]).to_csv(path, index=False)


def equal_clusters(n=30_000, clusters=40):
    """Return points in clusters of equal size and width, in a square of side 1,000."""
    rng = np.random.default_rng(1)
    middles = rng.uniform(0, 1000, (clusters, 2))
    return (middles[rng.integers(clusters, size=n)] + rng.normal(0, 17, (n, 2))).round(2)


def with_capacities(places, path, centers, room):
    """Demands from 1 to 19, and equal capacities that hold `room` times their sum in all."""
    table = pd.read_csv(places).drop(columns="population", errors="ignore")
    table["demand"] = np.random.default_rng(0).integers(1, 20, len(table))
    table["capacity"] = int(table["demand"].sum() / centers * room)
    table.to_csv(path, index=False)


def roads(path, n=50_000, seed=1):
    """Write a spanning tree of a triangulation and a quarter of its other edges, at various speeds.

    Returns the nodes' coordinates.
    """
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100_000, (n, 2))
    triangles = Delaunay(points).simplices
    pairs = np.unique(np.sort(np.r_[triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=0)
    lengths = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    tree = minimum_spanning_tree(coo_array((lengths, pairs.T), (n, n))).tocsr()
    kept = (tree[pairs[:, 0], pairs[:, 1]] > 0) | (rng.random(len(pairs)) < 0.25)
    times = np.ceil(lengths * rng.choice([0.4, 1, 1, 1.5], len(pairs))).astype(int)
    table = pd.DataFrame({"from": pairs[:, 0], "to": pairs[:, 1], "length": times})
    table[kept].to_csv(path, index=False)
    return points
