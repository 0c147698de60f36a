"""Files as people save them give the clean file's instance, or a message."""

import csv
import gzip
import io
import re
import warnings
from itertools import product

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcbench
from pcbench import InputError
from pcbench.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::pcbench.errors.InputWarning")

TABLES = {
    "points.csv": "name,x,y,weight\nCôte,0,0.5,1\nOld Mill,10.25,3,2.5\nEbene,-4.75,1250.5,1\n",
    "degrees.csv": "name,lat,lon\nCôte,48.853,2.349\nOld Mill,-20.879,55.448\nEbene,51.5,-0.12\n",
    "edges.csv": "from,to,length\nCôte,Old Mill,4.5\nOld Mill,Ebene,1200\nEbene,Côte,3\n",
    "matrix.csv": "name,süd,nord\nCôte,0,4.5\nOld Mill,3,inf\nEbene,7.25,2\n",
    "bare.csv": "0,4.5,1200,2\n3,0,8,1\n7.25,2,0,6\n",
    "trips.csv": "from_id,to_id,travel_time,weight\nCôte,Old Mill,4.5,2\nCôte,Ebene,1200,2\n"
    "Old Mill,Old Mill,0,1.5\nOld Mill,Ebene,,1.5\n",
    "roads.csv": "u,v,key,length\n7,8,0,4.5\n7,8,1,6\n8,19,0,1200\n",
}
LIBRARY = {
    "pmed.txt": "4 4 2\n1 2 30.5\n2 3 1200\n3 4 5\n4 1 7\n",
    "pmedcap.txt": "1\n1 713\n3 2 120\n1 2 62.5 3\n2 80 25 14\n3 36 1200 1\n",
    "sjc.dat": "3 2\n409154 435528.5 720 50\n409151 435683 720 4\n409277 435420 720 33\n",
    "points.tsp": "NAME : t\nCOMMENT : Côte\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 10.5 3\n3 1200 -4.25\nEOF\n",
    "matrix.tsp": "NAME : t\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT : UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 9.5\n3\nEOF\n",
    "roads.gr": "c Côte\np sp 3 3\na 1 2 10.5\na 2 3 1200\na 3 1 4\n",
    "loads.vrp": "NAME : t\nDIMENSION : 2\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 10.5 3\nDEMAND_SECTION\n2 4.5\n1 0\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "pace.gr": "c Côte\np ds 4 3\n1 2\n2 3\n3 4\n",
    "roads.mtx": "%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n2 1 4.5\n4 3 1200\n",
    "scp.txt": "2 4\n1 1 7 1\n2\n1 2\n1\n3\n",
    "counted.dat": "3 2\n0 4.5 6\n4 0 1200\n6 7 0\n",
    "s1.txt": "3 2\n0 4.5 6\n4 0 1200\n6 7 0\n1 2 3\n7 8 9\n",
    "s2.txt": "3 2\n7.0 8.0 9.0\n1.0 2.0 3.0\n0 4.5 6\n4 0 1200\n6 7 0\n",
}
JSON = {
    "osrm.json": '{"code": "Ok",\n"distances": [[0, 4.5, null],\n[3, 0, 8]]}\n',
    "points.geojson": '{"type": "FeatureCollection", "features": [\n{"type": "Feature", '
    '"properties": {"name": "Côte", "weight": 1.5},\n'
    '"geometry": {"type": "Point", "coordinates": [2.349, 48.853]}}]}\n',
}
SAMPLES = TABLES | LIBRARY | JSON
ANY_TEXT = ["byte-order mark", "utf-16", "unmarked utf-16", "windows-1252", "crlf", "cr", "gzip"]


def delimiter_of(name):
    return "," if name in TABLES else " "


def delimited(text, old, new):
    return "".join(
        line if old == " " and (line[0].isalpha() or line[0] == "%") else line.replace(old, new)
        for line in text.splitlines(keepends=True)
    )


def decimal_commas(text):
    return re.sub(r"(?<=[0-9])\.(?=[0-9])", ",", text)


def other_case(text, old):
    if old == " ":
        return text.lower()
    first, rest = text.split("\n", 1)
    return f"{first if 'süd' in first else first.upper()}\n{rest.replace('inf', 'INF')}"


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([float(c) if re.fullmatch(r"-?[0-9.]+", c) else c for c in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def cells(text, old):
    return [
        [line] if old == " " and line[0].isalpha() else line.split(old)
        for line in text.splitlines()
    ]


def quoted(text, old):
    csv.writer(out := io.StringIO(), delimiter=old, quoting=csv.QUOTE_ALL).writerows(
        cells(text, old)
    )
    return out.getvalue() if old == "," else text


FORMS = {
    "byte-order mark": lambda text, _: text.encode("utf-8-sig"),
    "utf-16": lambda text, _: text.encode("utf-16"),
    "unmarked utf-16": lambda text, _: text.encode("utf-16-be"),
    "windows-1252": lambda text, _: text.encode("cp1252"),
    "crlf": lambda text, _: text.replace("\n", "\r\n"),
    "cr": lambda text, _: text.replace("\n", "\r"),
    "no last line end": lambda text, _: text.rstrip(),
    "semicolons": lambda text, old: delimited(text, old, ";"),
    "tabs": lambda text, old: delimited(text, old, "\t"),
    "decimal commas": lambda text, old: decimal_commas(delimited(text, old, ";")),
    "trailing commas": lambda text, _: re.sub(r"(?m)^([^A-Z].*|.*,.*)$", r"\1,", text.rstrip()),
    "quotes": quoted,
    "letter case": other_case,
    "stray spaces": lambda text, old: delimited(text, old, f" {old} ").replace("\n", "  \n "),
    "hard spaces": lambda text, _: text.replace("Old Mill", "Old\u00a0Mill", 1),
    "decomposed accents": lambda text, _: text.replace("ô", "o\u0302", 1),
    "empty rows": lambda text, _: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text, _: "Our region\n\n" + text,
    "gzip": lambda text, _: gzip.compress(text.encode()),
    "xlsx": lambda text, old: workbook(cells(text, old)),
}


def load(folder, name, content, **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    layout = "matrix" if name in ("matrix.csv", "bare.csv") else None
    return pcbench.load(folder / name, **{"layout": layout} | options)


@pytest.mark.parametrize(
    ("name", "form"), [*product(TABLES | LIBRARY, FORMS), *product(JSON, ANY_TEXT)]
)
def test_every_format_in_every_form(tmp_path, name, form):
    clean = load(tmp_path, name, SAMPLES[name])
    saved = load(tmp_path, name, FORMS[form](SAMPLES[name], delimiter_of(name)))
    assert (saved.checksum, saved.p) == (clean.checksum, clean.p)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("attributes", "name,weight\nCôte,1.5\nOld Mill,2\nEbene,1200\n"),
        ("sites", "name\nOld Mill\nCôte\n"),
    ],
)
def test_side_files_in_every_form(tmp_path, option, text, form):
    def checksum(content):
        (tmp_path / "side").write_bytes(content if isinstance(content, bytes) else content.encode())
        side = {option: tmp_path / "side"}
        return load(tmp_path, "edges.csv", TABLES["edges.csv"], **side).checksum

    assert checksum(FORMS[form](text, ",")) == checksum(text)


def test_the_clean_files_are_read_as_written(tmp_path):
    points, degrees, edges, matrix, bare, trips, roads = (
        load(tmp_path, *each) for each in TABLES.items()
    )
    assert points.client_labels == edges.client_labels == ("Côte", "Old Mill", "Ebene")
    assert points.matrix[0, 1] == pytest.approx(np.hypot(10.25, 2.5))
    assert points.weights.tolist() == [1, 2.5, 1]
    assert degrees.matrix[0, 2] == pytest.approx(343, abs=1)  # Paris to London
    assert edges.matrix[1].tolist() == [4.5, 0, 7.5]
    assert (matrix.site_labels, matrix.matrix[1].tolist()) == (("süd", "nord"), [3, np.inf])
    assert bare.matrix.shape == (3, 4)
    assert (trips.matrix.tolist(), trips.weights.tolist()) == ([[4.5, 1200], [0, np.inf]], [2, 1.5])
    assert roads.matrix[0].tolist() == [0, 4.5, 1204.5]
    names = "roads.gr", "loads.vrp", "s1.txt", "s2.txt", *JSON
    arcs, vrp, s1, s2, osrm, geojson = (load(tmp_path, name, SAMPLES[name]) for name in names)
    assert arcs.matrix[1].tolist() == [1204, 0, 1200]
    assert (vrp.demands.tolist(), vrp.capacities.tolist()) == ([0, 4.5], [9, 9])
    assert (s1.demands.tolist(), s1.capacities.tolist(), s1.matrix[0, 1]) == (
        [1, 2, 3],
        [7, 8, 9],
        4.5,
    )
    assert (s2.checksum, s2.p) == (s1.checksum, 2)
    assert osrm.matrix.tolist() == [[0, 4.5, np.inf], [3, 0, 8]]
    assert (geojson.distances.clients.tolist(), geojson.weights[0]) == ([[48.853, 2.349]], 1.5)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("z,1,", "line 33, row z, column y: the cell is blank"),
        ("z,1,2,5", "line 33: there are 4 cells"),
        ("z,1,1e999", "past the limit"),
        (",1,2", "line 33: a label is blank"),
    ],
)
def test_a_fault_far_into_a_file_is_named(tmp_path, last, message):
    with pytest.raises(InputError, match=message):
        load(
            tmp_path,
            "a.csv",
            "name,x,y\n" + "".join(f"p{k},{k},0\n" for k in range(30)) + f"\n{last}\n",
        )


def test_a_hidden_sheet_is_skipped(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook([["notes"]], cells(TABLES["bare.csv"], ","))))
    book.worksheets[0].sheet_state = "hidden"
    book.active = 1
    book.save(tmp_path / "a.xlsx")
    assert pcbench.load(tmp_path / "a.xlsx", layout="matrix").matrix.shape == (3, 4)


@pytest.mark.parametrize("name", ["towns.csv", "towns-spreadsheet.csv"])
def test_towns(command, inputs, name):
    (record,) = command.records(inputs / name, "-p", 2)
    assert (record["objective"], sorted(record["centers"])) == (14, ["Côte", "Ebene"])


def test_a_blank_cell_is_not_taken_for_unreachable(command, inputs):
    message = command.refusal("run", inputs / "blank-cell.csv", "-p", 2, "--layout", "matrix")
    assert "row b, column east" in message
    assert '`inf` for "unreachable"' in message


def test_too_much_demand(inputs):
    instance = pcbench.load(inputs / "too-much-demand.csv")
    single = pcbench.solve(instance, 2, "capacitated")
    assert single.status == "infeasible"
    assert "client b" in single.message
    assert pcbench.solve(instance, 2, "capacitated", allocation="multiple").objective == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,x,y\na,0,NaN\nb,1,1\n", "line 2, row a, column y: 'NaN' is not a number"),
        ("name,a,b\na,0,0\na,1,1\nb,1,0", "line 3: the label 'a' is a duplicate of line 2"),
        ("from_id,to_id,cost\na,s,\nb,s,\n", "the column cost is empty"),
        ("name,x,y,X\na,0,0,0\n", "line 1: there are two columns for x"),
        (
            "from_id,to_id,cost\na,s,0\na,b,1\na,b,2\n",
            "line 4: the trip from 'a' to 'b' has another",
        ),
        ("from_id,to_id,cost,weight\na,s,0,1\na,t,1,2\n", "line 3: this client (from) has another"),
        ("from_id,to_id,cost\na,b,1\nb,c,1\n", "give --layout od or --layout edges"),
        ("OriginID,DestinationID,Total_Time,Total_Distance\n1,1,2,3\n", "length=Total_Time or"),
        ("from_id,to_id,cost,x,y\na,s,1,0,0\n", "columns for points and for pairs"),
        ("i,j,c\n1,1,0\n1,2,5\n1,3,6\n2,1,5\n2,2,0\n2,3,7\n", "line 1 is `i, j, c`"),
        ("a_id,b_id,c\n1,2,5\n3,4,6\n5,6,7\n", "line 1 is `a_id, b_id, c`"),
        ('{"rows": [1, 2]}', "neither GeoJSON points nor a table of OSRM"),
        ('[{"x": 1, "y": 2}]', "neither GeoJSON points nor a table of OSRM"),
        ('{"code": "Ok",\n"durations": [[0, 1]', "line 2: this is not one whole JSON text"),
        ('{"code":"Ok","durations":[[0]],"distances":[[0]]}', "length=durations or"),
        (JSON["points.geojson"].replace('"Point"', '"Polygon"'), "feature 1 is a Polygon"),
        (JSON["points.geojson"].replace("48.853", "148.8"), "feature 1, row Côte, column lat"),
        (b"\0\0\x27\x0a" + bytes(96), "save a binary file as CSV"),
        (b"SQLite format 3\0" + bytes(96), "save a binary file as CSV"),
        ("p sp 2 2\na 1 2 5\n", "the data ends after 1 of 2 arcs"),
        (
            workbook([["name", "x", "y"], ["a", "1", "=B2*2"]]),
            "column y: the cell is an uncalculated",
        ),
        ("name,x,y\na,0,inf\nb,1,1\n", "is not finite"),
        ("name,x,y\na,0,1e999\nb,1,1\n", "past the limit"),
        ("name,x,y\na,0,1e-200\nb,0,0\n", "nearer to 0 than the limit"),
        ("name,x,y\na,0,1,5\nb,1,1\n", "line 2: there are 4 cells, not 3"),
        ("name,x,y\n", "a header, but no data"),
        ("name,x\na,1\nb,2\nc,3\n", "--columns x=HEADER,y=HEADER"),
        ("name,x,y,weight\na,0,0,-1\n", "column weight: -1 is negative"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: this is a row of totals"),
        ("name,lat,lon\na,91,0\n", "latitude past 90"),
        ("name;x;y\na;1.234;0\nb;2;5\n", "'1.234' could be 1234 or have three decimals"),
        ("name;x;y\na;1.5;0\nb;2,5;5\n", "another decimal mark"),
        ("from,to,length\na,b,-1\n", "column length: -1 is negative"),
        ("from,to,metres\na,b,5\n", "no column is headed as the length"),
        ("from,length\na,1\nb,2\nc,3\n", "--columns from=HEADER,to=HEADER"),
        (",a,b\na,0,1\nb,1\n", "is blank"),
        (",a,b\na,0,#DIV/0!\nb,1,0\n", "'#DIV/0!' is not a number"),
        (
            "name,x,y\n{},0,0\n{},1,1\n".format("Москва", "Тверь").encode("cp1251"),
            "give --encoding",
        ),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "line 1"),
        (gzip.compress(b"name,x,y\n", mtime=0)[:-6], "gzip data is damaged"),
        (" \n\n", "empty"),
    ],
)
def test_bad_or_ambiguous_tables_name_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"bad\.csv: .*{re.escape(message)}"):
        load(tmp_path, "bad.csv", content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("u,v,length\n1.01E+02,7,1\n7,101,5\n", "'1.01E+02' and '101' differ only"),
        ("from_id,to_id,cost\n1,1,0\n01,1,5\n", "'1' and '01' differ only in case or punctuation"),
    ],
)
def test_data_that_looks_wrong_is_warned_of(tmp_path, content, message):
    with pytest.warns(InputWarning, match=rf"odd\.csv: .*{re.escape(message)}"):
        load(tmp_path, "odd.csv", content)


def test_a_place_may_be_called_total(tmp_path):
    with warnings.catch_warnings(action="error"):
        assert load(tmp_path, "a.csv", "name,x,y\na,1,2\nb,3,4\nTotal,5,1\n").n == 3


def test_one_of_several_sheets_must_be_picked(tmp_path):
    sheets = workbook(cells(TABLES["points.csv"], ","), cells(TABLES["bare.csv"], ","))
    with pytest.raises(InputError, match="several sheets hold data"):
        load(tmp_path, "a.xlsx", sheets)
    assert pcbench.load(f"{tmp_path}/a.xlsx#2", layout="matrix").matrix.shape == (3, 4)


@pytest.mark.parametrize(
    "content",
    [b"0," * 9000, gzip.compress(b"0," * 9000), workbook([["0"] * 300])],
    ids=["plain", "gzip", "xlsx"],
)
def test_the_size_limit_holds_packed_or_not(tmp_path, monkeypatch, content):
    for module in "files", "workbook":
        monkeypatch.setattr(f"pcbench.instances.readers.{module}.MAX_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match="past the limit"):
        load(tmp_path, "big.csv", content)


INSERTS = st.one_of(
    st.binary(max_size=3),
    st.sampled_from(
        [*(bytes([byte]) for byte in b'\n,;\t "-.:#0'), b"9" * 25, b"nan", b"inf", b"e999", b"EOF"]
    ),
)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=120)
@given(edits=st.lists(st.tuples(st.integers(0, 200), st.integers(0, 12), INSERTS), max_size=4))
def test_a_mutated_file_loads_or_raises_our_own_error(tmp_path_factory, name, edits):
    content = SAMPLES[name].encode()
    for at, cut, insert in edits:
        at %= len(content) + 1
        content = content[:at] + insert + content[at + cut :]
    try:
        instance = load(tmp_path_factory.getbasetemp(), name, content)
    except InputError as error:
        assert name in str(error)
    else:
        assert (instance.distances.block(np.array([0]), slice(None)) >= 0).all()


def test_every_digit_is_kept(tmp_path):
    points = np.random.default_rng(0).normal(size=(60_000, 2)) * 10.0 ** (
        np.arange(60_000)[:, None] % 20 - 9
    )
    text = "x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in points.tolist())
    assert (load(tmp_path, "a.csv", text).distances.clients == points).all()


def test_labels_are_kept_as_typed(tmp_path):
    clients = tuple(f"0607{k}.10" for k in range(30))
    text = "from_id,to_id,travel_time\n" + "".join(f"{c},007,1\n{c},8.0,2\n" for c in clients)
    trips = load(tmp_path, "a.csv", text)
    assert (trips.client_labels, trips.site_labels) == (clients, ("007", "8.0"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["€1", "Б", "תל", "★", "Œuf", "東京"])
def test_unicode_is_never_taken_for_windows_1252(tmp_path, name, encoding):
    content = f"name,x,y\n{name},14,0.45\n".encode(encoding)
    assert load(tmp_path, "a.csv", content).client_labels == (name,)
