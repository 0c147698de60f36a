"""The benchmarks of the median, capacitated, covering and planning commands at real sizes.

The capacitated sets of Kramer, Iori and Vidal are looked for in PCBENCH_DATA/capacitated, and
german-places.csv (GeoNames) in PCBENCH_SAVED_FILES. Without them, those rows are left out.
"""

import os
import sys
import tempfile
from collections import defaultdict
from functools import reduce
from operator import add
from pathlib import Path

import made_up
from measure import measure

from pcbench.published.printed import printed_rows


def quick_for_benders():
    """The rows up to rl5934 that Duran-Mateluna, Alès and Elloumi prove within 100 s."""
    rows = defaultdict(list)
    for row in printed_rows("optima-median-tsplib") + printed_rows("optima-median-large"):
        if float(row["benders_2023_seconds"]) <= 100 and row["instance"] not in (
            "usa13509",
            "pla85900",
        ):
            rows[row["instance"]].append(row["p"])
    return rows


def median(b):
    yield "median, pmed1-40", measure("pmed1-40 --problem median")
    yield "median, pmed1-10, dual-ascent", measure("pmed1-10 --problem median --algo dual-ascent")
    floor = "--problem median --rounding floor --time-limit"
    for name, ps in quick_for_benders().items():
        work = f"{name} -p {','.join(ps)} {floor} {b / 2}"
        yield f"median, {name}, {len(ps)} rows, B/2 each", measure(work)
    for p in 25, 1000, 5000:
        yield f"median, usa13509, p = {p}, B/3", measure(f"usa13509 -p {p} {floor} {b / 3}")
    yield "median, pla85900, p = 10000, B", measure(f"pla85900 -p 10000 {floor} {b}")


def capacitated_sets(b):
    for name, share in ("S1", 3), ("S2", 3), ("S4", 2), ("KIV", 2):
        if folder := found("PCBENCH_DATA", f"capacitated/{name}"):
            files = sorted(folder.iterdir())
            limit = f"--problem capacitated --time-limit {b / share}"
            parts = (" ".join(map(str, files[k : k + 40])) for k in range(0, len(files), 40))
            runs = (measure(f"{part} {limit}") for part in parts)
            yield f"capacitated, {name}, B/{share} each", reduce(add, runs)


def covers(b):
    if places := found("PCBENCH_SAVED_FILES", "german-places.csv"):
        common = f"{places} --radius 30 --time-limit {b / 10 - 1.5}"
        yield "cover, 3,000 places, 30 km", measure(f"{common} --problem cover")
        yield "max-cover, the same, p = 50", measure(f"{common} --problem max-cover -p 50")


def at_100_000(b):
    with tempfile.TemporaryDirectory() as folder:
        made_up.clustered_places(places := Path(folder, "places.csv"))
        made_up.with_capacities(places, capacitated := Path(folder, "capacitated.csv"), 500, 1.25)
        for name, work in (
            ("median, p = 50", f"{places} --problem median -p 50"),
            ("capacitated, p = 500", f"{capacitated} --problem capacitated -p 500"),
        ):
            yield f"100,000 clustered places, {name}, B/2", measure(f"{work} --time-limit {b / 2}")


def large_covers(b):
    """Three layouts of places, each with a small radius and a large one."""
    layouts = (
        (100_000, 1, 300, 0.9, (40, 110)),
        (120_000, 7, 40, 1.5, (25, 150)),
        (110_000, 8, 2000, 0.3, (15, 70)),
    )
    with tempfile.TemporaryDirectory() as folder:
        for n, seed, towns, widest, radii in layouts:
            path = Path(folder, "places.csv")
            made_up.clustered_places(path, n, seed=seed, towns=towns, widest=widest)
            for radius in radii:
                work = f"{path} --problem cover --radius {radius} --time-limit {b / 2}"
                yield f"cover, {n:,} places around {towns:,} towns, {radius} km, B/2", measure(work)


def warehouses(b):
    names = [f"cap{tens}{unit}" for tens in (7, 10, 13) for unit in range(1, 5)]
    work = f"{' '.join(names)} capa capb capc --problem simple-location --time-limit {b}"
    for algorithm in "auto", "dual-ascent", "mip":
        yield f"the 15 warehouse files, {algorithm}, B each", measure(f"{work} --algo {algorithm}")


def general_forms(b):
    for flags in "--alpha 2 --exempt-centers", "--share 0.95":
        yield f"{flags}, pmed1-40, B/2 each", measure(f"pmed1-40 {flags} --time-limit {b / 2}")
    if places := found("PCBENCH_SAVED_FILES", "german-places.csv"):
        work = f"{places} --columns demand=population --share 0.95 -p 20 --time-limit {b / 2}"
        yield "--share 0.95, 3,000 places by population, p = 20, B/2", measure(work)


def capacitated_median(b):
    problem = "--problem capacitated-median --time-limit"
    work = f"pmedcap1-20 --rounding floor {problem} {b}"
    yield "capacitated median, pmedcap1-20, B each", measure(work)
    if places := found("PCBENCH_SAVED_FILES", "german-places.csv"):
        with tempfile.TemporaryDirectory() as folder:
            made_up.with_capacities(places, path := Path(folder, "places.csv"), 50, 1.1)
            yield (
                "capacitated median, 3,000 places, p = 50, B/2",
                measure(f"{path} -p 50 {problem} {b / 2}"),
            )


def plans(b):
    if places := found("PCBENCH_SAVED_FILES", "german-places.csv"):
        common = f"-p 1-10 --columns demand=population --time-limit {b / 8}"
        with tempfile.TemporaryDirectory() as folder:
            first = Path(folder, "first.csv")
            first.write_bytes(b"".join(places.read_bytes().splitlines(keepends=True)[:301]))
            yield "plan, 300 places, p = 1 to 10", measure(f"{first} {common}", command="plan")
        yield "plan, 3,000 places, p = 1 to 10", measure(f"{places} {common}", command="plan")


def found(variable, name):
    if (path := Path(os.environ.get(variable, "instances"), name)).exists():
        return path
    print(f"left out: there is no {name} in {variable}", file=sys.stderr)
    return None
