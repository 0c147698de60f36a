"""Tables as other tools write them. None may give another optimum in silence."""

import json
import shutil
import warnings
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pyproj
import pytest
from cases import brute_force_radius, solve_on

import pcbench
from pcbench import InputError, Instance, limits
from pcbench.bench.record import digest
from pcbench.runs.route import Route

TRIPS = "sf-distances.csv --columns from=DestinationName,to=name,length=distance"
SAVED = [
    ("helsinki-car.csv -p 3", 6, 19),
    ("helsinki-grid.geojson -p 3", 1.2397147, 92),
    (f"{TRIPS} --layout od -p 4", 7403.06381, 205),
    (f"{TRIPS},weight=demand --layout od -p 4 --problem median", 2848268129.71, 205),
    (f"{TRIPS} --layout od --problem cover --radius 5000", 8, 205),
    (f"{TRIPS} --layout od --problem max-cover --radius 5000 -p 4", 79866, 205),
    ("A-n32-k5.vrp -p 5", 29, 32),
]


@pytest.fixture
def here(command, inputs, tmp_path):
    shutil.copytree(inputs / "layouts", tmp_path, dirs_exist_ok=True)
    return command


@pytest.mark.parametrize(("arguments", "objective", "n"), SAVED)
def test_files_that_people_saved(saved, arguments, objective, n):
    (record,) = saved.records(*arguments.split())
    assert (record["objective"], record["n"]) == (pytest.approx(objective, rel=1e-7), n)


def test_unknown_headers_are_shown_and_labels_stay_as_typed(saved, tmp_path):
    refusal = saved.refusal("run", "sf-distances.csv")
    assert "DestinationName" in refusal and "--columns from=HEADER" in refusal
    tracts = pcbench.load(
        tmp_path / "sf-tracts.csv", sites=tmp_path / "sf-stores.csv", columns={"weight": "POP2000"}
    )
    assert pcbench.load(tmp_path / "german-places.csv").n == 3000
    assert (tracts.client_labels[0], tracts.weights[0], tracts.site_count) == (
        "060816029.00",
        4135,
        16,
    )


def written(rng):
    """One instance as (its layout, rows), in every layout that can hold it."""
    n = int(rng.integers(3, 9))
    xy = rng.permutation(900)[: 2 * n].reshape(n, 2)
    d = Instance.from_points(xy).matrix.tolist()
    tables = []
    for names in [str(k) for k in rng.permutation(90)[:n]], [f"town{k}" for k in range(n)]:
        places = [[name, *at] for name, at in zip(names, xy.tolist(), strict=True)]
        trips = [[names[i], names[j], d[i][j]] for i, j in product(range(n), repeat=2)]
        trips = [trips[k] for k in rng.permutation(n * n)]
        roads = [[names[i], names[j], d[i][j]] for i in range(n) for j in range(i)]
        rows = [[name, *row] for name, row in zip(names, d, strict=True)]
        for layout, body, headers in (
            ("points", places, ["name x y", "id Easting Northing", "who alpha beta", ""]),
            ("points", xy.tolist(), ["x y", "alpha beta", ""]),
            ("od", trips, ["from_id to_id travel_time", "from to distance", "a b c", ""]),
            ("edges", roads, ["from to length", "u v length", "a b c", ""]),
            ("matrix", rows, [" ".join([corner, *names]) for corner in ("name", "zone", "who")]),
            ("matrix", d, [""]),
        ):
            tables += [(layout, [header.split()] * bool(header) + body) for header in headers]
    upper = [row[k + 1 :] for k, row in enumerate(d[:-1])]
    numbered = [[k + 1, *at] for k, at in enumerate(xy.tolist())]
    return Instance.from_matrix(d), [
        *tables,
        ("points", numbered),
        ("points", [[n], *numbered]),
        ("points", [[n, 2], *xy.tolist()]),
        ("matrix", [[n, 2], *d]),
        ("matrix", [[n], *d]),
        ("triangle", np.triu(d).tolist()),
        ("triangle", [row[: k + 1] for k, row in enumerate(d)]),
        ("triangle", upper),
        ("condensed", [[cell] for row in upper for cell in row]),
        ("condensed", [[cell for row in upper for cell in row]]),
    ]


def read_or_refused(path, rows, **options):
    """Return the instance of these rows, or None if they are refused."""
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    try:
        with warnings.catch_warnings(action="ignore"):
            return pcbench.load(path, **options)
    except InputError:
        return None


def test_no_layout_leads_to_another_optimum(tmp_path):
    outcomes = Counter()
    for seed in range(12):
        instance, tables = written(np.random.default_rng(seed))
        optimum = pytest.approx(brute_force_radius(instance, 2))
        for (layout, rows), told in product(tables, (False, True)):
            read = read_or_refused(tmp_path / "table.csv", rows, layout=layout if told else None)
            assert not read or brute_force_radius(read, 2) == optimum, (seed, told, rows[:3])
            outcomes[told, bool(read)] += 1
    assert outcomes[True, True] > 5 * outcomes[True, False]
    assert min(outcomes[False, True], outcomes[False, False]) > 100


def meaning(instance):
    """Return the distances by their labels, in which the order of the rows plays no part."""
    if instance is None:
        return None
    clients = [str(instance.client_label(k)).lower() for k in range(instance.n)]
    sites = [str(instance.site_label(k)).lower() for k in range(instance.site_count)]
    return dict(zip(product(clients, sites), instance.matrix.round(6).ravel(), strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_the_rows_and_the_case_of_the_headers_change_nothing(tmp_path, seed):
    rng, path, compared = np.random.default_rng(seed), tmp_path / "table.csv", 0
    tables = written(rng)[1]
    ends = rng.integers(0, 5, (14, 2))  # with parallel edges, and both directions
    roads = [[f"n{a}", f"n{b}", rng.integers(1, 9), rng.choice(["yes", "no"])] for a, b in ends]
    tables.append(("edges", [["from", "to", "length", "oneway"], *roads]))
    tables.append(("edges", [["from", "to", "length"], *(road[:3] for road in roads)]))
    for (layout, (header, *rows)), told in product(tables, (False, True)):
        if not str(header[0]).isalpha() and header[0] != "from_id":
            continue  # without a header, a row's place is its label
        if header[0] in ("x", "alpha") or not all(isinstance(cell, str) for cell in header):
            continue  # likewise without a column of labels
        options = {"layout": layout} if told else {}
        expected = meaning(read_or_refused(path, [header, *rows], **options))
        for case in str.upper, str.title, str:
            shuffled = [rows[k] for k in rng.permutation(len(rows))]
            read = read_or_refused(path, [list(map(case, header)), *shuffled], **options)
            assert meaning(read) == expected, (header, told, case)
            compared += expected is not None
    assert compared > 80


@pytest.mark.parametrize("algorithm", ["auto", "dbr2"])
def test_one_way_edges_agree_with_brute_force(algorithm):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        ends = np.unique([(a, b) for a, b in rng.integers(0, 8, (22, 2)) if a != b], axis=0)
        arcs = np.column_stack([ends, rng.integers(1, 20, len(ends))])
        instance = Instance.from_edges(arcs, directed=True)
        paths = np.where(np.eye(8), 0, np.inf)
        paths[ends[:, 0], ends[:, 1]] = arcs[:, 2]
        for via in range(8):
            paths = np.minimum(paths, paths[:, [via]] + paths[via])
        nodes = list(instance.client_labels)
        optimum = brute_force_radius(Instance.from_matrix(paths[nodes][:, nodes]), 2)
        result = solve_on(Route.ROWS, instance, 2, algorithm=algorithm)
        assert result.objective == (None if optimum == np.inf else optimum)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("point-x.csv --columns weight=people", "weight=people: no file has that column"),
        ("point-x.csv --columns wieght=POINT_X", "did you mean weight"),
        ("point-x.csv --columns weight", "write ROLE=HEADER"),
        ("point-x.csv --directed", "--directed is for an edge list"),
        ("example20 --layout od", "--layout is for a table of your own"),
        ("od-long-qneat.csv --layout points", "say which is which with --columns x=HEADER"),
        ("od-one-way.csv --directed --problem absolute", "needs two-way edges"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(here, arguments, message):
    assert message in here.refusal("run", *arguments.split(), "-p", 1)


def test_the_options_reach_side_files_table_configs_and_plan(here, tmp_path):
    (tmp_path / "depots.csv").write_text("depot,east,north\nnear,3,0\nfar,100,104\nmid,9,9\n")
    (tmp_path / "people.csv").write_text("count,who\n1,A\n2,B\n1,C\n1,D\n")
    (tmp_path / "open.txt").write_text("far\n")
    (tmp_path / "mine.toml").write_text(
        '[[rows]]\ninstances = "point-x.csv"\np = 2\nsites = "depots.csv"\nopen = "open.txt"\n'
        'attributes = "people.csv"\n[runs.auto]\n'
        'columns = { x = "east", y = "north", weight = "count", label = "who" }\n'
    )
    done = here("table", "mine.toml", "--format", "csv")
    assert done.stdout.splitlines()[1].startswith("point-x,4,2,8,")
    assert "depots.csv is read as sites at 3 points" in done.stderr
    done = here("plan", "od-from-to.csv", "--layout", "od", "--centers", "S1")
    assert "4 trips" in done.stderr and "radius 2," in done.stdout


def test_a_geodataframe_gives_its_points():
    class Points(pd.DataFrame):
        crs = pyproj.CRS(4326)
        geometry = pd.DataFrame({"geom_type": "Point", "x": [10, 10], "y": [50, 51]})

    instance = Instance.from_points(Points({"name": ["a", "b"], "area": [7, 9], "weight": [1, 2]}))
    assert (instance.matrix[0, 1], instance.weights[1]) == (pytest.approx(111.19508), 2)
    Points.crs = pyproj.CRS(3857)
    Points.geometry = Points.geometry.assign(x=[0, 2000], y=8399737.89)  # at 60 degrees north
    with pytest.warns(pcbench.errors.InputWarning, match="stretches distances"):
        instance = Instance.from_points(Points({"name": ["a", "b"]}))
    assert instance.matrix[0, 1] == pytest.approx(1, rel=0.01)


def test_geojson_is_cut_at_the_antimeridian_and_has_no_planar_positions(here, tmp_path):
    here("run", "fiji.csv", "utm.csv", "-p", 1, "--out", "out")
    assert "utm has planar coordinates" in here("export", "out").stderr
    fiji, utm = (
        json.loads(path.read_text())["features"]
        for path in sorted((tmp_path / "out" / "assignments").glob("*.geojson"))
    )
    (cut,) = (f["geometry"] for f in fiji if f["geometry"]["type"] == "MultiLineString")
    (start, west), (east, end) = cut["coordinates"]
    assert (start, end, west[0], east[0]) == ([-178.8, -18.2], [178.4, -18.1], -180, 180)
    assert west[1] == east[1] == pytest.approx(-18.2 + 0.1 * 1.2 / 2.8)
    assert {feature["geometry"] for feature in utm} == {None}
    assert utm[1]["properties"]["x"] == 500000


@pytest.mark.parametrize(
    ("name", "loading"),
    [
        ("od-long.csv", {"layout": "matrix", "columns": "label=none"}),
        ("tiny.vrp", {}),
        ("ids.csv", {"layout": "matrix", "columns": "label=none"}),
    ],
)
def test_records_of_release_0_1_open_as_it_read_their_files(here, tmp_path, name, loading):
    (tmp_path / "ids.csv").write_text("a_id,b_id,c\n1,2,5\n3,4,6\n5,6,7\n7,8,9\n")
    (record,) = here.records(name, "-p", 2, *(f"--{key}={value}" for key, value in loading.items()))
    old = pcbench.load(tmp_path / name, **loading)
    record["checksum"] = Instance(old.distances, site_labels=old.site_labels).checksum
    del record["read_as"], record["reading"]
    for key in "layout", "columns", "directed", "undirected":
        del record["source"][key]
    (tmp_path / "runs.jsonl").write_text(json.dumps(record | {"digest": digest(record)}))
    assert "1 of 1 records verified" in here("verify", ".").stdout


def test_a_limit_on_the_address_space_is_respected(command):
    resource = pytest.importorskip("resource")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4_096_000_000, 4_096_000_000))

    process = command.start("run", "euc30000", "--algo", "dbr2", preexec_fn=cap)
    (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 2
    assert "about 20.1 GB, and the limit on a process leaves 2.8 GB" in line


@pytest.mark.parametrize(
    ("group", "files"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "500"}),
        ("4:memory:/a\n1:cpu:/", {"memory/a/memory.limit_in_bytes": "500"}),
    ],
)
def test_a_containers_limit_is_found(tmp_path, group, files):
    for name, text in {"../../../proc/self/cgroup": group, **files}.items():
        (path := (tmp_path / "sys/fs/cgroup" / name).resolve()).parent.mkdir(
            parents=True, exist_ok=True
        )
        path.write_text(text)
    assert list(limits._control_group_limits(tmp_path)) == [500]
