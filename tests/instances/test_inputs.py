"""Each file in tests/inputs gives its right result, or a refusal that names the cause."""

import shutil
from dataclasses import replace

import pytest
from conftest import stored

import pcbench

COVER = "--problem cover --radius"
PUPILS = "--layout matrix --columns label="
ZONES = "pivot-numeric-ids.csv -p 1 --layout matrix --columns label=zone"
# The arguments, the optimum, and words that the command must print.
READ = [
    ("od-long.csv -p 1", 15, "9 trips from 3 clients to 3 sites"),
    ("od-long-qneat.csv -p 1", 15, "length = total_cost; unused: entry_cost"),
    ("od-long-null.csv -p 1", 10, "warning: od-long-null.csv: a pair with no cost has no"),
    ("osrm-table.json -p 1", 5, "in seconds"),
    ("osrm-null.csv -p 1", 7, "a matrix of 3 clients"),
    ("od-from-to.csv -p 1 --layout od", 2, "S1"),
    ("od-one-way.csv -p 1 --directed", 5, "one-way edges"),
    ("edges-uv.csv -p 1", 250, "317"),
    ("edges-typo.csv -p 1", 39, "warning: edges-typo.csv: 'Dale' and 'DALE' differ only in case"),
    ("tiny.gr -p 1", 15, ""),
    (ZONES, 70, "South"),
    (f"{ZONES} --attributes pivot-weights.csv", 100, "label = zone"),
    ("point-x.csv -p 2", 5, "x = POINT_X, y = POINT_Y"),
    ("unknown-headers.csv -p 2 --layout matrix", 103, ""),
    ("unknown-headers.csv -p 2 --columns x=alpha,y=beta", 61.3269924, "label = place"),
    ("bare-xy.csv -p 2 --layout matrix", 103, ""),
    ("bare-xy.csv -p 2 --layout points", 5, "4 points"),
    ("xy-degrees.csv -p 1", 2, "warning: xy-degrees.csv: X and Y are a plane, but may be degrees"),
    ("xy-degrees.csv -p 1 --columns lon=X,lat=Y", 166.7926, "kilometres"),
    ("median-demand.csv -p 1 --problem median --columns weight=demand", 50, "weight = demand"),
    ("median-demand.csv -p 1 --problem median --columns weight=none", 30, ""),
    ("same-name.csv -p 1", 111.19508, "Milltown (2)"),
    ("points.geojson -p 1", 111.19508, "label = name"),
    ("tiny.vrp -p 2 --problem capacitated", 90, ""),
    ("condensed-column.txt -p 2 --layout condensed", 40, ""),
    ("triangle-upper.csv -p 1 --layout triangle", 60, ""),
    (f"covers-01.csv {COVER} 1 --layout covers", 4, ""),
    (f"pivot-pupil.csv -p 1 {PUPILS}pupil", 78, ""),
    ("pgr-cost-matrix.csv -p 2", 10, "0 from a place to itself"),
    ("edges-two-columns.txt -p 1 --layout edges", 2, "shortest paths in edges"),
    ("n-p-matrix-4.dat", 40, "line 1 gives the size and p"),
    ("n-p-matrix.dat", 8, ""),
    ("n-p-points.txt -p 2 --layout points", 10, "line 1 gives the size and p"),
    ("mercator-north.geojson -p 1", 5.5597, "warning: mercator-north.geojson: WGS 84"),
    (f"sirgas.geojson {COVER} 100", 3, ""),
    ("osmnx-undirected.csv -p 1", 101, ""),
    ("pgr-one-way.csv -p 1", 11, ""),
    ("pgr-minus-one.csv -p 1", 8, ""),
    ("no-route-pandana.csv -p 1", 4294967.295, "warning: no-route-pandana"),
    ("null-island.csv -p 2", 13.2065, "warning: null-island"),
    (f"cover-costs.csv {COVER} 5", 1, "warning: cover-costs.csv: setup_cost is not used"),
    (f"cover-costs.csv {COVER} 5 --minimise cost", 2, "unused: nothing"),
    ("clients.csv --sites sites-open.csv -p 2", 111.41977, "Old"),
    ("hint-reversed.csv -p 1 --layout od --columns from=pupil,to=school,length=time", 78, ""),
    ("hint-street-name.csv -p 1", 9, ""),
    ("hint-degrees.csv -p 1 --columns lat=V1,lon=V2", 46.49947, "label = Nombre"),
    ("two-decimals-semicolons.csv -p 1", 50.2936, ""),
    ("id-x-y.txt -p 2 --layout points", 705.9752, ""),
    ("id-x-y.txt -p 2 --columns x=#2,y=#3", 705.9752, "label = #1"),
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
    ("position-edges.txt -p 1 --layout edges --columns from=#1,to=#2,length=#3", 19, ""),
    ("french-xy.csv -p 2 --columns x=Abscisse,y=Ordonnee", 22.2036033, ""),
    (f"pivot-capital.csv -p 1 {PUPILS}Pupil", 58, ""),
    ("two-columns.txt -p 2 --layout points", 5, ""),
    ("points-on-a-line.txt -p 1 --layout points", 4, ""),
    ("sorted-matrix.csv -p 2 --layout matrix", 18, ""),
    ("xyz.csv -p 2", 13, "z = z"),
    ("parallel-roads.csv -p 1", 1, ""),
    ("one-way-flag.csv -p 1", 460, "oneway = oneway"),
    ("one-way-flag.csv -p 1 --undirected", 240, "two-way edges"),
    ("trips-no-self.csv -p 1", 5, "0 from a place to itself"),
    ("weight-only.csv -p 1 --problem max-cover --radius 5 --columns demand=weight", 3, ""),
    ("open-towns.csv -p 2 --open open-flags.csv", 10, ""),
    ("zero-no-route.json -p 1", 0, "warning: zero-no-route"),
]
UNKNOWN = "which does not say what the table is"
REFUSED = [
    ("od-from-to.csv", "give --layout od or --layout edges"),
    ("od-one-way.csv", "--directed"),
    ("pivot-numeric-ids.csv", UNKNOWN),
    ("unknown-headers.csv", f"`place, alpha, beta`, {UNKNOWN}"),
    ("bare-xy.csv", UNKNOWN),
    ("median-demand.csv --problem median", "give --columns weight=demand"),
    ("condensed-column.txt", "--layout condensed"),
    ("triangle-upper.csv", "--layout triangle"),
    ("covers-01.csv", "--layout covers"),
    ("pivot-pupil.csv", UNKNOWN),
    ("edges-two-columns.txt", "--layout edges"),
    ("n-p-points.txt", "--layout points"),
    ("id-x-y.txt", "--layout points"),
    ("formulas-xlsxwriter.xlsx", "uncalculated"),
    ("hint-reversed.csv", UNKNOWN),
    ("hint-degrees.csv", UNKNOWN),
    ("wkt.csv", "give --columns lat=geometry,lon=geometry"),
    ("osrm-toobig.json", "TooBig, not Ok: Too many table coordinates"),
    ("french-xy.csv", UNKNOWN),
    ("summary-table.csv", UNKNOWN),
    ("pivot-capital.csv", UNKNOWN),
    ("pivot-capital.csv --layout matrix", "give --columns label=Pupil"),
    (f"pivot-blank.csv {PUPILS}pupil", "the cell is blank; write `inf`"),
    ("features-8.csv", UNKNOWN),
    ("bare-trips.csv", UNKNOWN),
    ("two-columns.txt", UNKNOWN),
    ("points-on-a-line.txt", "--layout points"),
    ("n-p-best.txt", "line 1"),
    ("pmed-from-zero.txt", "its nodes start at 0"),
    ("weight-only.csv --problem max-cover --radius 5", "give --columns demand=weight"),
    ("kind-sop.sop", "TYPE SOP"),
    ("keyed-matrix.txt", ""),
    ("line7.zip", "a zip file"),
]


@pytest.fixture
def here(command, inputs, tmp_path):
    for folder in "layouts", "misread", "ambiguous":
        shutil.copytree(inputs / folder, tmp_path, dirs_exist_ok=True)
    return command


@pytest.mark.parametrize(("arguments", "objective", "said"), READ)
def test_each_input_gives_its_result(here, tmp_path, arguments, objective, said):
    done = here("run", *arguments.split(), "--out", "out")
    (record,) = stored(tmp_path / "out")
    assert record["status"] == "optimal"
    assert record["objective"] == pytest.approx(objective, rel=1e-5)
    assert said in done.stderr + done.stdout
    assert ("warning" in done.stderr) == ("warning" in said)
    assert "1 of 1 records verified" in here("verify", "out").stdout


@pytest.mark.parametrize(("arguments", "said"), REFUSED)
def test_each_refusal_names_the_cause(here, arguments, said):
    assert said in here.refusal("run", *arguments.split(), "-p", 1)


def test_evaluate_takes_no_label_for_a_row_number(here):
    assert "label=client_id" in here.refusal("evaluate", "client-id.csv", "client-id.centers")
    told = "--columns", "label=client_id", "--format", "csv"
    assert ",40," in here("evaluate", "client-id.csv", "client-id.centers", *told).stdout


def test_evaluate_takes_no_count_for_a_center(here):
    assert "the instance's p is" in here.refusal("evaluate", "line7.txt", "count-first.centers")


def test_evaluate_reads_a_python_list(here):
    done = here("evaluate", "line7.txt", "python-list.centers", "--from-zero", "--format", "csv")
    assert ",20," in done.stdout


@pytest.mark.parametrize("odd", [0, 1])
def test_costs_of_hundreds_of_millions_are_proved(inputs, odd):
    towns = pcbench.load(inputs / "variants" / "large-costs.csv")
    towns = replace(towns, setup_costs=towns.setup_costs + odd)
    result = pcbench.solve(towns, problem="cover", radius=10, minimise="cost")
    assert (result.status, result.objective) == ("optimal", 230_000_000 + 2 * odd)


@pytest.mark.parametrize("algorithm", ["auto", "mip"])
def test_huge_demands_give_the_result_of_small_ones(inputs, algorithm):
    huge = pcbench.load(inputs / "variants" / "huge-demands.csv")
    asked = {"problem": "cover", "algorithm": algorithm, "radius": 10, "share": 0.9}
    results = (
        pcbench.solve(each, **asked) for each in (huge, replace(huge, demands=[1, 2, 3, 4, 4]))
    )
    assert [(result.status, result.objective) for result in results] == [("optimal", 2)] * 2


def test_a_share_of_no_demand_is_refused(command, inputs, tmp_path):
    (tmp_path / "centers").write_text("A")
    towns, asked = inputs / "variants" / "no-demand.csv", ("-p", 1, "--share", 0.9, "--alpha", 2)
    assert "no demand" in command.refusal("run", towns, *asked)
    assert "no demand" in command.refusal("evaluate", towns, "centers", *asked)
