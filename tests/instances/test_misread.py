"""Tables that could pass for something else, and answers that rest on a stand-in."""

import gzip
import io
import json
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from conftest import stored

import pcbench
from pcbench import InputError, Instance
from pcbench.bench.record import digest
from pcbench.errors import InputWarning
from pcbench.instances.readers import grid

COVER = "--problem cover --radius"
READ = [
    ("condensed-column.txt -p 2 --layout condensed", 40, ""),
    ("triangle-upper.csv -p 1 --layout triangle", 60, ""),
    (f"covers-01.csv {COVER} 1 --layout covers", 4, ""),
    ("pivot-pupil.csv -p 1 --columns label=pupil", 78, ""),
    ("pgr-cost-matrix.csv -p 2", 10, "pgRouting leaves out"),
    ("edges-two-columns.txt -p 1", 14, "warning: edges-two-columns.txt: this is read as a matrix"),
    ("edges-two-columns.txt -p 1 --layout edges", 2, "each edge has the length 1"),
    ("n-p-matrix-4.dat", 40, "line 1 gives the size and p"),
    ("n-p-matrix.dat", 8, ""),
    ("n-p-points.txt -p 2 --layout points", 10, "line 1 is read as n and p"),
    ("mercator-north.geojson -p 1", 5.5597, "in kilometres"),
    (f"sirgas.geojson {COVER} 100", 3, ""),
    ("osmnx-undirected.csv -p 1", 101, ""),
    ("pgr-one-way.csv -p 1", 11, ""),
    ("pgr-minus-one.csv -p 1", 8, ""),
    ("no-route-pandana.csv -p 1", 4294967.295, 'may stand for "no route", and it decides'),
    ("null-island.csv -p 2", 13.2065, "Dale is at 0, 0"),
    (f"cover-costs.csv {COVER} 5", 1, "warning: setup_cost is not used"),
    (f"cover-costs.csv {COVER} 5 --minimise cost", 2, "unused: nothing"),
    ("clients.csv --sites sites-open.csv -p 2", 55.5975, "give --open Old"),
    ("hint-reversed.csv -p 1 --layout od --columns from=pupil,to=school,length=time", 78, ""),
    ("hint-street-name.csv -p 1", 9, ""),
    ("hint-degrees.csv -p 1 --columns lat=V1,lon=V2", 46.49947, "label = Nombre"),
    ("two-decimals-semicolons.csv -p 1", 50.2936, ""),
    ("id-x-y.txt -p 2 --layout points", 705.9752, ""),
    ("id-x-y.txt -p 2 --columns x=#2,y=#3", 705.9752, "label = column 1"),
    (f"pace.gr {COVER} 1", 2, ""),
    (f"scp.txt {COVER} 1", 2, ""),
    ("path.mtx -p 1", 9, ""),
    ("snap.txt -p 1", 3, ""),
    ("ors.json -p 1", 80, ""),
    ("valhalla.json -p 1", 300, "unused: distances"),
    ("wkt.csv -p 1 --columns lon=geometry,lat=geometry", 111.1951, ""),
    ("r-write-table.txt -p 1", 111.1951, "label = name"),
    ("korean-cp949.csv -p 1 --encoding cp949", 111.1951, "나루"),
    ("blank-names.csv -p 1", 5, "label = node_id"),
    ("null-id.geojson -p 1", 16.0207, "label = id"),
    ("fixed-width.txt -p 1", 1323.851, ""),
]
REFUSED = [
    ("condensed-column.txt", "give --layout condensed"),
    ("triangle-upper.csv", "give --layout triangle"),
    ("covers-01.csv", "give --layout covers"),
    ("pivot-pupil.csv", "give --columns label=pupil"),
    ("n-p-points.txt", "give --layout points"),
    ("id-x-y.txt", "give --layout points"),
    ("formulas-xlsxwriter.xlsx", "uncalculated"),
    ("hint-reversed.csv", "from=school,to=pupil,length=time for 7 clients and 3 sites"),
    ("hint-reversed.csv", "from=pupil,to=school,length=time for 3 clients and 7 sites"),
    ("hint-degrees.csv", "give --columns lat=V1,lon=V2"),
    ("wkt.csv", "give --columns lat=geometry,lon=geometry"),
    ("osrm-toobig.json", "TooBig, not Ok: Too many table coordinates"),
]


@pytest.fixture
def here(command, inputs, tmp_path):
    shutil.copytree(inputs / "misread", tmp_path, dirs_exist_ok=True)
    return command


@pytest.fixture
def load(tmp_path):
    """Any warning is an error, unless the test expects it."""

    def loaded(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return pcbench.load(tmp_path / name, **options)

    with warnings.catch_warnings(action="error", category=InputWarning):
        yield loaded


@pytest.mark.parametrize(("arguments", "objective", "said"), READ)
def test_each_input_gives_its_result(here, tmp_path, arguments, objective, said):
    done = here("run", *arguments.split(), "--out", "out")
    (record,) = stored(tmp_path / "out")
    assert (record["status"], record["objective"]) == (
        "optimal",
        pytest.approx(objective, rel=1e-5),
    )
    assert said in done.stderr + done.stdout
    assert "1 of 1 records verified" in here("verify", "out").stdout


@pytest.mark.parametrize(("name", "said"), REFUSED)
def test_each_refusal_shows_the_way(here, name, said):
    assert said in here.refusal("run", name, "-p", 1)


HALVES = [
    "0,10,100,60\n0,0,95,55\n0,0,0,40\n0,0,0,0",
    "0\n10 0\n100 95 0\n60 55 40 0",
    "10\n100 95\n60 55 40",
    "10 100 60\n95 55\n40",
    "0 10 100 60\n0 95 55\n0 40\n0",
    "4\n0\n10 0\n100 95 0\n60 55 40 0",
    ",a,b,c,d\na,,10,100,60\nb,,,95,55\nc,,,,40\nd,,,,",
    ",a,b,c,d\na,0,NA,NA,NA\nb,10,0,NA,NA\nc,100,95,0,NA\nd,60,55,40,0",
    ",a,b,c\nb,10\nc,100,95\nd,60,55,40",
    ",b,c,d\na,10,100,60\nb,,95,55\nc,,,40",
]
CONDENSED = ["10 100 60 95 55 40", "x\n10\n100\n60\n95\n55\n40", "4\n10\n100\n60\n95\n55\n40"]
CONDENSED += [",0\n" + "\n".join(f"{k},{d}" for k, d in enumerate([10, 100, 60, 95, 55, 40]))]
WHOLE = [[0, 10, 100, 60], [10, 0, 95, 55], [100, 95, 0, 40], [60, 55, 40, 0]]


@pytest.mark.parametrize("text", HALVES + CONDENSED)
def test_halves_of_a_matrix(load, text):
    layout = "triangle" if text in HALVES else "condensed"
    with pytest.raises(InputError, match=f"give --layout {layout} for 4 clients"):
        load(text, "table.txt")
    instance = load(text, "table.txt", layout=layout)
    assert instance.matrix.tolist() == WHOLE
    assert instance.client_labels == (tuple("abcd") if "a" in text else None)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0,4,0,0\n4,0,5,0\n0,5,0,6\n0,0,6,0", "--layout adjacency for a network of 4 nodes"),
        ("0,1,0\n1,0,1\n0,1,0", "--layout adjacency"),
        ("name,North,South,population\na,1,2,900\nb,3,1,700", "population would be a site"),
        ("town,North,South,Total\na,1,2,3\nb,3,1,4", "Total would be a site"),
        ("nr,A,B,C\n1,5,9,8\n2,7,3,6\n3,4,4,9", "--columns label=nr for 3 clients and 3 sites"),
        ("1,5,9,8,3\n2,7,3,6,3\n3,4,4,9,1", "--columns label=#1"),
        ("PLZ,Nord,West\n10115,5,9\n80331,7,3\n20095,4,4", "--columns label=PLZ"),
        ("3\n5 9\n7 3\n4 4", "--layout points for 3 points"),
        ("a,b,c\nk,l,4\nl,m,5\nm,n,6", "--layout edges --columns from=a,to=b,length=c"),
        ("Ort,Breite Nord,Ost\na,50.5,-3.25\nb,51.5,-2.5", "'lat=Breite Nord,lon=Ost'"),
        ("name,lat,Longitude\na,5,400.50", "row a, column Longitude: 400.50 is a longitude"),
        ("name,geom\na,LINESTRING (0 0)", "is no POINT"),
        ("City Name lat lon pop\nAsh 50 10 7\nBirch 51 10 8", "fixed-width"),
        ("*Vertices 3\n", "this is a Pajek network"),
        ('{"rows": [], "origin_addresses": []}', "Google's Distance Matrix"),
        ('{"error": {"code": 6004, "message": "Too many routes"}}', "Too many routes"),
        ("2 3\n1 1 1\n2\n1 2\n", "it has 1 whole rows, and not 2"),
    ],
)
def test_what_cannot_be_a_matrix_is_refused(load, text, said):
    with pytest.raises(InputError) as refusal:
        load(text, "table.txt")
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("name,North,South\nAsh,3,9\nBirch,8,2\nCedar,5,5", (3, 2)),
        (",east,west\na,3,9\nb,8,2", (2, 2)),
        ("town,Depot\nAsh,3\nBirch,8", (2, 1)),
        ("name,S1,S2,City\n4,3,9,1\n2,8,2,4", (2, 3)),
        ("0,0,5\n0,0,5\n5,5,0", (3, 3)),
        ("3\n0 4 5\n4 0 6\n5 6 0", (3, 3)),
        ("2 7 1\n1 4 5 9 8 7 6\n4 3 6 2 2 2 2", (2, 7)),
    ],
)
def test_a_good_matrix_gets_no_warning(load, text, shape):
    assert load(text, "table.txt").matrix.shape == shape


@pytest.mark.parametrize("name", ["condensed-column.txt", "triangle-upper.csv", "covers-01.csv"])
def test_layout_matrix_insists_and_a_releases_record_still_opens(here, tmp_path, name):
    (record,) = here.records(name, "-p", 1, "--layout", "matrix")
    record["source"]["layout"] = None
    del record["source"]["encoding"]
    (tmp_path / "runs.jsonl").write_text(json.dumps(record | {"digest": digest(record)}))
    assert "1 of 1 records verified" in here("verify", ".").stdout


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Ort,Rechts,Hoch\na,501,5403\nb,509,5401\nc,503,5407\nd,505,5400", "x=Rechts,y=Hoch"),
        ("u,v,key,oneway,length\n1,2,0,True,5\n2,3,0,False,4", "'oneway' tells of one-way roads"),
        ("# Directed graph\n# FromNodeId ToNodeId length\n1 2 5\n2 3 4", "see --directed"),
        ("source,target,length,cost,reverse_cost\n1,2,5,5,-1", "give --columns length=cost"),
        ("name,x,y,size\na,0,0,\nb,1,1,7", "'size' is not used"),
    ],
)  # fmt: skip
def test_what_may_change_the_answer_is_warned_of(load, text, said):
    with pytest.warns(InputWarning, match=said):
        load(text)


def test_only_a_stand_in_that_decides_is_warned_of():
    matrix = Instance.from_matrix([[300, 99999], [99999, 200]], client_labels=["a", "b"])
    roads = Instance.from_edges([("a", "b", 4), ("b", "c", 1e9), ("c", "d", 5)])
    utm = Instance.from_points([[5e5, 54e5], [5e5 + 9, 54e5], [5e5, 54e5 + 9], [0, 0]])
    for instance, said in (matrix, "[ab] is served"), (roads, "no route"), (utm, "4 is at 0, 0"):
        with pytest.warns(InputWarning, match=said):
            pcbench.solve(instance, 1)
    with warnings.catch_warnings(action="error"):
        for instance in matrix, roads, Instance.from_points([[0, 0], [3, 4], [9, 9], [7, 1]]):
            pcbench.solve(instance, 2)


def features(points, code):
    places = [{"geometry": {"type": "Point", "coordinates": at}} for at in points]
    crs = {"crs": {"type": "name", "properties": {"name": f"EPSG:{code}"}}} if code else {}
    return json.dumps({"type": "FeatureCollection", **crs, "features": places})


def test_coordinate_systems(load, tmp_path):
    clients = features([[500000, 5540000], [503000, 5544000]], 25832)
    utm = load(clients)
    assert (utm.matrix[0, 1], "in metre, of ETRS89 / UTM zone 32N" in utm.reading) == (5000, True)
    (tmp_path / "sites.json").write_text(features([[9, 50.0123]], None))
    assert load(clients, sites=tmp_path / "sites.json").matrix[0, 0] < 10
    in_grads = load(features([[0, 50], [0, 51]], 4807))
    assert in_grads.matrix[0, 1] == pytest.approx(100.07, abs=0.02)
    ewkt = load("name,geom\na,SRID=4326;POINT(10 50)\nb,SRID=4326;POINT Z (10 51 7)")
    assert ewkt.matrix[0, 1] == pytest.approx(111.1951)


def test_arrays(load):
    def saved(values):
        np.save(content := io.BytesIO(), values)
        return content.getvalue()

    assert load(gzip.compress(saved(WHOLE))).matrix.tolist() == WHOLE
    assert load(saved([10, 100, 60, 95, 55, 40]), layout="condensed").matrix.tolist() == WHOLE
    assert load(saved([[2, 1], [5, 5], [0, 0]]), layout="points").matrix[0, 1] == 5
    with pytest.raises(InputError, match="cannot read it as an array of numbers"):
        load(saved(np.array([{}])))
    dense = load("%%MatrixMarket matrix array real general\n2 2\n0\n3\n7\n0")
    assert dense.matrix.tolist() == [[0, 7], [3, 0]]
    ring = load("%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3\n3 1")
    assert ring.matrix[0].tolist() == [0, 1, 2]


def test_more_of_the_formats(load):
    pairs = [
        [{"time": 0, "distance": 0}, {"time": None}],
        [{"time": 9, "distance": 2}, {"time": 0}],
    ]
    assert load(json.dumps({"sources_to_targets": pairs})).matrix.tolist() == [[0, np.inf], [9, 0]]
    assert load("c sets\np hs 3 2\n1 3\n2").matrix.tolist() == [[0, np.inf, 0], [np.inf, 0, np.inf]]
    vrp = (
        "DIMENSION : 2\nCAPACITY : 9\nDISTANCE : 200\nSERVICE_TIME : 10\nEDGE_WEIGHT_TYPE : EUC_2D"
    )
    vrp += "\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 0\n2 4"
    assert load(vrp).capacities.tolist() == [9, 9]


CELLS = [
    "1",
    "0",
    "2.5",
    "",
    " ",
    "\u00a0",
    "NA",
    " NA ",
    "TRUE",
    "false",
    "nan",
    "inf",
    "-1",
    "1e3",
]
CELLS += ["1,5", '"1,500"', "0x10", "1_0", "null", '""', "+.5", "1 000"]


@pytest.mark.parametrize("header", ["name,x,y", "from_id,to_id,travel_time", "u,v,length"])
def test_a_csv_has_one_meaning_at_any_size(tmp_path, monkeypatch, header):
    def outcome(large_from):
        monkeypatch.setattr(grid, "_LARGE_TEXT", large_from)
        try:
            with warnings.catch_warnings(action="ignore"):
                return pcbench.load(path, layout="od" * ("time" in header) or None).checksum
        except InputError as error:
            return str(error)

    path, rng = tmp_path / "table.csv", np.random.default_rng(0)
    for case in range(150):
        rows = [[f"n{k}", str(k % 3), str(k + 2)] for k in range(12)]
        odd = rng.choice(CELLS, 4).tolist()
        if case % 3 == 0:
            rows.insert(rng.integers(6, 13), odd[: rng.integers(1, 5)])
        elif case % 3 == 1:
            rows[rng.integers(6, 12)][rng.integers(3)] = odd[0]
        else:
            rows = [[*row[:2], odd[0]] for row in rows]
        path.write_text("\n".join([header, *map(",".join, rows)]) + "\n", "utf-8")
        assert outcome(70) == outcome(10**6), rows


def test_open_sites_as_labels_and_masks():
    towns = pd.DataFrame({"x": [0, 5, 9], "y": [0, 0, 0], "old": [False, False, True]}, list("abc"))
    xy = towns[["x", "y"]]
    for sites in towns.old, towns.old[::-1], towns.old.to_numpy(), ["c"], "c", [2], towns.index[2:]:
        assert Instance.from_points(xy, open_sites=sites).open_sites == (2,)
    for sites, said in ([True], "must be 3"), ([0, 0, 1], "look like a mask"), (["d"], "no site"):
        with pytest.raises(InputError, match=said):
            Instance.from_points(xy, open_sites=sites)


def test_a_dataframe_of_trips():
    trips = pd.DataFrame({"from_id": list("aabb"), "to_id": list("STST"), "time": [0.1, 9, 4, 2]})
    for table in trips, trips.set_index(["from_id", "to_id"]), trips[::-1][::-1]:
        instance = pcbench.load(table)
        assert (instance.matrix.tolist(), instance.site_labels) == ([[0.1, 9], [4, 2]], ("S", "T"))


@pytest.mark.library("pmed1", "pr226")
def test_a_library_run_imports_neither_pandas_nor_pyproj(tmp_path):
    program = (
        "import sys; from pcbench.cli.commands import run_command;"
        "run_command(['run', 'pmed1', 'pr226', '-p', '5', '--algo', 'gonzalez']);"
        "sys.exit(bool({'pandas', 'pyproj'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("word", ["Total", "#DIV/0!", "NaN", "inf", "\uff12"])
def test_one_word_among_numbered_nodes_is_told(tmp_path, word):
    path = tmp_path / "roads.csv"
    path.write_text(f"source,target,cost\n1,2,4\n2,3,5\n3,4,6\n{word},1,7\n", "utf-8")
    with pytest.warns(InputWarning, match=f"line 5: '{word}' is read as a node.* under source"):
        assert pcbench.load(path).n == 5


@pytest.mark.filterwarnings("ignore::pcbench.errors.InputWarning")
@pytest.mark.parametrize("large_from", [0, 2**21])
@pytest.mark.parametrize(
    "text",
    [
        "from,to,length\n1,2,4\n2,3,5\n3,4,6\nTotal,9,15\n",
        "from,to,length\na,b,4\nb,c,5\nc,d,6\nSumme,Summe,15\n",
        "source,target,cost,reverse_cost\na,b,4,4\nb,c,5,-1\nc,d,6,6\nTotal,0,15,9\n",
        "id,source,target,cost\n1,1,2,4\n2,2,3,5\n3,3,4,6\nTotal,6,9,15\n",
        "district,name,x,y\nN,a,1,2\nN,b,3,4\nS,c,5,0\nTotal,3 places,9,6\n",
        "origin,destination,minutes\na,x,4\na,y,5\nb,x,6\nGrand total,all,15\n",
    ],
)
def test_a_row_of_totals_is_no_edge_trip_or_point(tmp_path, monkeypatch, text, large_from):
    monkeypatch.setattr(grid, "_LARGE_TEXT", large_from)
    path = tmp_path / "table.csv"
    path.write_text(text)
    with pytest.raises(InputError, match="line 5: this is a row of totals"):
        pcbench.load(path)


def test_a_place_called_total_has_its_road(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text("from,to,length\na,b,4\nb,c,5\nc,d,6\nTotal,d,2\n")
    assert pcbench.load(path).matrix[0].tolist() == [0, 4, 9, 15, 17]


def test_a_named_depot_among_numbered_nodes_is_not_told(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text("source,target,cost\n1,2,4\n2,3,5\n3,4,6\nDepot,1,7\nDepot,3,2\n")
    with warnings.catch_warnings(action="error"):
        assert pcbench.load(path).n == 5
