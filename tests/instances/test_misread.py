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

import pcbench
from pcbench import InputError, Instance
from pcbench.bench.record import digest
from pcbench.errors import InputWarning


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
    with pytest.raises(InputError, match=f"--layout {layout}|'NA' is not a number"):
        load(text, "table.txt")
    instance = load(text, "table.txt", layout=layout)
    assert instance.matrix.tolist() == WHOLE
    assert instance.client_labels == (tuple("abcd") if "a" in text else None)


UNKNOWN = "does not say what the table is"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0,4,0,0\n4,0,5,0\n0,5,0,6\n0,0,6,0", "--layout adjacency"),
        (",0,1\n0,5,9\n1,7,3\n2,4,4", UNKNOWN),
        ("name,North,South,population\na,1,2,900\nb,3,1,700", UNKNOWN),
        ("nr,A,B,C\n1,5,9,8\n2,7,3,6\n3,4,4,9", UNKNOWN),
        ("1,5,9,8,3\n2,7,3,6,3\n3,4,4,9,1", "line 1 is `1, 5, 9, 8, 3`"),
        ("3\n5 9\n7 3\n4 4", "--layout points"),
        ("a,b,c\nk,l,4\nl,m,5\nm,n,6", UNKNOWN),
        ("Ort,Breite Nord,Ost\na,50.5,-3.25\nb,51.5,-2.5", "`Ort, Breite Nord, Ost`"),
        ("name,lat,Longitude\na,5,400.50", "row a, column Longitude: 400.50 is a longitude"),
        ("name,geom\na,LINESTRING (0 0)", "is no POINT"),
        ("City Name lat lon pop\nAsh 50 10 7\nBirch 51 10 8", "fixed-width"),
        ("*Vertices 3\n", UNKNOWN),
        ('{"error": {"code": 6004, "message": "Too many routes"}}', "Too many routes"),
        ("2 3\n1 1 1\n2\n1 2\n", "it has 1 whole rows, and not 2"),
        ("# Directed graph\n# FromNodeId ToNodeId length\n1 2 5\n2 3 4", "give --directed or"),
        ("source,target,length,cost,reverse_cost\n1,2,5,5,-1", "reverse=reverse_cost"),
        ("from,to,length\na,b,1\nb,a,2\n", "both directions, with two lengths"),
        ("u,v,length\n1,2,5\n2,1,5\n2,3,4\n", "give --directed if each row is one-way"),
        (",A,B,C\nA,0,0,0\nB,5,0,0\nC,9,7,0", "many of its cells are 0"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0", "--layout adjacency"),
        (",A,B,C\nA,0,5,9\nB,5,0,7\nC,9,7,0\nAll,14,12,16", "a row of totals"),
        (",A,B,C\nA,0,5,9\nB,5,0,7\nC,9,7,0\ndemand,100,200,50", "demand is no place"),
        ("name;x;y\nA;0;1\nB;3;4\nC;6;8\nGesamtergebnis;9;13", "a row of totals"),
        ("name,x,y,open\nA,0,0,tak\nB,3,4,nie", "'tak' is neither yes nor no"),
        ("source,target,cost,rcost\n1,2,5,50\n2,3,7,7", "reverse=rcost"),
        ("Source,Target,Type,Weight\n1,2,Directed,5\n2,3,Directed,7", "give --directed or"),
        ("name,x,y,fixed\na,0,0,yes\nb,1,1,no", "open=fixed if they are open already"),
    ],
)
def test_a_table_that_does_not_say_what_it_is_is_refused(load, text, said):
    with pytest.raises(InputError) as refusal:
        load(text, "table.txt")
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "shape", "is_evident"),
    [
        ("name,North,South\nAsh,3,9\nBirch,8,2\nCedar,5,5", (3, 2), False),
        (",east,west\na,3,9\nb,8,2", (2, 2), False),
        ("town,Depot\nAsh,3\nBirch,8", (2, 1), False),
        ("name,S1,S2,City\n4,3,9,1\n2,8,2,4", (2, 3), False),
        ("2 7 1\n1 4 5 9 8 7 6\n4 3 6 2 2 2 2", (2, 7), False),
        ("town,Ash,Cedar\nAsh,0,9\nBirch,8,2\nCedar,5,0", (3, 2), True),
        (",40,90\n40,0,3\n90,3,0\n", (2, 2), True),
        ("0,0,5\n0,0,5\n5,5,0", (3, 3), True),
        ("3\n0 4 5\n4 0 6\n5 6 0", (3, 3), True),
    ],
)
def test_a_matrix_needs_its_layout_unless_it_is_evident(load, text, shape, is_evident):
    assert load(text, "table.txt", layout="matrix").matrix.shape == shape
    if is_evident:
        assert load(text, "table.txt").matrix.shape == shape
    else:
        with pytest.raises(InputError, match="--layout matrix"):
            load(text, "table.txt")


@pytest.mark.parametrize("name", ["condensed-column.txt", "triangle-upper.csv", "covers-01.csv"])
def test_layout_matrix_insists_and_a_releases_record_still_opens(here, tmp_path, name):
    (record,) = here.records(name, "-p", 1, "--layout", "matrix")
    record["source"]["layout"] = None
    del record["source"]["encoding"], record["read_as"]
    (tmp_path / "runs.jsonl").write_text(json.dumps(record | {"digest": digest(record)}))
    assert "1 of 1 records verified" in here("verify", ".").stdout


def test_yes_and_no_in_a_spreadsheets_own_language(load):
    assert load("name;x;y;open\nA;0;0;FALSCH\nB;3;4;WAHR").open_sites == (1,)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Sum of time,Column Labels,\nRow Labels,S,T\nA,4,5\nB,6,3", None),
        (",zone,S,T\n0,A,4,5\n1,B,6,3", "label=zone"),
    ],
)
def test_what_surrounds_a_pivot_table_is_no_site(load, text, columns):
    pivot = load(text, layout="matrix", columns=columns)
    assert (pivot.site_labels, pivot.matrix.tolist()) == (("S", "T"), [[4, 5], [6, 3]])


def test_pandas_numbering_of_columns_is_no_client(load):
    with pytest.raises(InputError, match="may be site numbers"):
        load("0,1,2\n4,5,8\n6,3,2\n9,7,1\n5,5,5", layout="matrix")


def test_undirected_reads_no_column_of_directions(load):
    roads = load("from,to,length,oneway\nA,B,5,F\nB,C,7,B", undirected=True)
    assert roads.matrix[2].tolist() == [12, 7, 0]


def test_the_nodes_of_osmnx_keep_their_ids(load):
    nodes = load("osmid,y,x,geometry\n11,520,130,POINT (130 520)\n12,526,135,POINT (135 526)")
    assert nodes.client_labels == ("11", "12")


def test_side_files_are_matched_by_the_right_column(load, tmp_path):
    def with_side_file(option, text, **more):
        (tmp_path / "side.csv").write_text(text)
        return load("id,x,y\n3,0,0\n1,3,4\n2,6,8", **{option: tmp_path / "side.csv"}, **more)

    numbered = ",id,weight\n1,3,30\n2,1,10\n3,2,20"
    with pytest.raises(InputError, match="label=id or label=#1"):
        with_side_file("attributes", numbered)
    weighted = with_side_file("attributes", numbered, columns="label=id")
    assert weighted.weights.tolist() == [30, 10, 20]
    assert with_side_file("attributes", "id,open\n1,no\n2,yes\n3,no").open_sites == (2,)
    assert with_side_file("open", ",name\n0,1\n1,2").open_sites == (1, 2)
    with pytest.raises(InputError, match="give --columns open=status"):
        with_side_file("open", "name,status\n1,built\n2,planned")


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
def test_a_row_of_totals_is_no_edge_trip_or_point(tmp_path, text):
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
