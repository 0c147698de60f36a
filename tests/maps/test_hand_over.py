"""What a planner hands on: pictures, pages, workbooks and the words on them."""

import csv
import json
import re

import numpy as np
import openpyxl
import pytest
from conftest import dom_in_chromium, needs_chromium, stored

import pcbench
from pcbench.maps.style import center_colours

HOSTILE = "<script>document.title='run'</script>"
BY_THE_MODEL = """
import pcbench
def solve(instance, p, options):
    return pcbench.solve(instance, **vars(options) | {"algorithm": "mip", "solver": None})
"""
PLACES = {"=1+1": (50.0, 8.0), HOSTILE: (50.1, 8.0), "c": (50.2, 8.1), "d": (51.0, 9.0)}


@pytest.fixture
def trips(tmp_path):
    """The arguments for a table of trips, with its places in files of their own."""
    at = {"north": (50.9, 9.0), "=south": (50.1, 8.1), "west": (50.5, 7.0)}
    rows = [
        [client, site, round(100 * np.hypot(*np.subtract(here, there))), 10 * (k + 1)]
        for k, (client, here) in enumerate(PLACES.items())
        for site, there in at.items()
    ]
    files = {
        "trips.csv": [["client", "site", "metres", "demand"], *rows],
        "clients.csv": [
            ["id", "code", "lat", "lon"],
            *([k, n, *p] for k, (n, p) in enumerate(PLACES.items())),
        ],
        "sites.csv": [["name", "lat", "lon"], *([name, *place] for name, place in at.items())],
    }
    for name, table in files.items():
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file).writerows(table)
    return "trips.csv", "--layout", "od", "--columns", "from=client,to=site,length=metres"


POSITIONS = "--positions", "clients.csv", "--positions", "sites.csv"


def test_positions_put_trips_on_the_map_and_change_no_result(command, trips, tmp_path):
    command("run", *trips, "-p", 2, "--open", "north", *POSITIONS, "--out", "with")
    command("run", *trips, "-p", 2, "--open", "north", "--out", "without")
    (one,), (other,) = stored(tmp_path / "with"), stored(tmp_path / "without")
    assert (one["id"], one["objective"]) == (other["id"], other["objective"])
    assert "--positions" in command.refusal("export", "without", "--format", "geojson")
    texts = [
        (tmp_path / command("export", *arguments, "--format", "geojson").stdout.strip()).read_text()
        for arguments in (["with"], ["without", *POSITIONS])
    ]
    assert texts[0] == texts[1]
    north, south = json.loads(texts[0])["features"][:2]
    assert north["geometry"]["coordinates"] == [9, 50.9]
    assert (north["properties"]["new"], north["properties"]["load"]) == (False, 40)
    told = [south["properties"][name] for name in ("new", "load", "longest_trip", "mean_trip")]
    assert told == [True, 60, 14, pytest.approx((140 + 200 + 300) / 60)]
    assert "no row for the site 'north'" in command.refusal("plot", "without", *POSITIONS[:2])
    (tmp_path / "sites.csv").unlink()
    assert "maps go without them" in command("verify", "with").stderr


def test_labels_stay_text_in_the_workbook(command, trips, tmp_path):
    command("run", *trips, "-p", 2, "--alpha", 2, "--out", "out")
    book = openpyxl.load_workbook(
        tmp_path / command("export", "out", "--format", "xlsx").stdout.strip()
    )
    assert [cell.value for cell in book["clients"]["A"]] == ["client", *PLACES]
    assert "second_center" in [cell.value for cell in book["clients"][1]]
    assert {cell.data_type for name in ("centers", "clients") for cell in book[name]["A"]} == {"s"}


@needs_chromium
def test_the_page_draws_without_a_network_and_runs_no_label(command, trips, tmp_path):
    command("run", *trips, "-p", 2, *POSITIONS, "--out", "out")
    page = tmp_path / command("plot", "out", "--format", "html").stdout.strip()
    ask = """<script>setTimeout(() => {
        const plot = Bokeh.documents[0].roots()[0];
        const data = plot.renderers.map(each => each.data_source?.data).find(each => each?.client);
        document.body.dataset.told = [Bokeh.index.roots.length > 0, data.client[1].length];
    }, 2000)</script>"""
    page.write_text(page.read_text("utf-8") + ask, "utf-8")
    dom = dom_in_chromium(page, "--virtual-time-budget=5000")
    assert "<title>trips p=2 auto</title>" in dom
    assert f'data-told="true,{len(HOSTILE)}"' in dom


def words_in(command, tmp_path, folder):
    paths = command("plot", folder, "--format", "svg").stdout.split()
    return [
        " ".join(re.findall(r">([^<]+)</text>", (tmp_path / path).read_text("utf-8")))
        for path in paths
    ]


def test_a_status_says_what_it_holds_for(command, tmp_path):
    command("plan", "example20", "--centers", "3,4,5", "--out", "given")
    (words,) = words_in(command, tmp_path, "given")
    assert "as given" in words and "optimal" not in words
    assert "1 site held open" in command("run", "example20", "--open", 5, "--out", "open").stdout
    (words,) = words_in(command, tmp_path, "open")
    assert "optimal, given 1 site held open" in words
    assert "new center" in words and "center already open" in words


def test_a_range_has_its_trade_off_and_a_median_its_mean_trip(command, tmp_path):
    command("run", "example20", "--problem", "median", "-p", "2,3", "--out", "out")
    first, _, curve = words_in(command, tmp_path, "out")
    assert f"mean trip {stored(tmp_path / 'out')[0]['objective'] / 20:.4g}," in first
    assert "all optimal" in curve and "total distance" in curve


def test_plan_leads_with_the_mean_over_everyone(command):
    said = command("plan", "example20", "--centers", "1,2,13", "--format", "md").stdout
    plain = re.search(r"\| mean distance +\| +([0-9.]+)", said)[1]
    assert said.index(f"Mean distance: {plain}.") < said.index("mean/unit")
    assert "leave out those who live at a center" in said


def test_a_table_with_a_weight_and_no_demand_is_refused_where_demand_is_counted(inputs):
    instance = pcbench.load(inputs / "ambiguous" / "weight-only.csv")
    with pytest.raises(pcbench.InputError, match="demand=weight"):
        pcbench.solve(instance, 1, "max-cover", radius=5)


def test_neighbours_differ_in_colour():
    grid = np.indices((9, 9)).reshape(2, -1).T * 1.0
    colours = center_colours(grid)
    are_neighbours = np.abs(grid[:, None] - grid).sum(axis=2) == 1
    assert (colours[:, None] != colours).any(axis=2)[are_neighbours].all()


def test_python_evaluates_plots_and_plans(tmp_path):
    instance = pcbench.load("example20")
    result = pcbench.solve(instance, 3)
    assert (
        pcbench.evaluate(instance, result.centers)
        == pcbench.evaluate(instance, ["1", "2", "13"])
        == 35
    )
    assert pcbench.evaluate(instance, [0, 1, 12], "max-cover", radius=35) == 0
    assert sum(row["clients"] for row in pcbench.catchments(instance, result)) == 20
    (axes,) = pcbench.plot(instance, result, tmp_path / "map.svg").axes
    assert "radius 35, optimal" in (tmp_path / "map.svg").read_text("utf-8")
    boxes = [text.get_window_extent() for text in axes.texts if text.get_text()]
    assert len(boxes) == 20
    assert max(box.count_overlaps(boxes) for box in boxes) == 1
    rows = pcbench.plan(instance, range(2, 5))
    assert [row["radius"] for row in rows] == [
        pcbench.solve(instance, p).objective for p in (2, 3, 4)
    ]
    assert sum(row["recommended"] for row in rows) == 1


@pytest.mark.parametrize(
    "arguments",
    [
        "euc30 -p 4 --share 0.9",
        "graph30 -p 4 --alpha 3 --exempt-centers",
        "example20 --problem cover --radius 35 --minimise cost",
        "example20 --problem max-cover --radius 30 --cost-limit 30000",
        "euc20-cap4 --problem capacitated-median",
    ],
)
def test_each_new_question_takes_a_plugin_and_is_verified_drawn_and_exported(
    command, tmp_path, arguments
):
    (tmp_path / "mine.py").write_text(BY_THE_MODEL)
    command("run", *arguments.split(), "--algo", "auto,mine.py", "--out", "out")
    ours, theirs = stored(tmp_path / "out")
    assert (ours["status"], ours["objective"]) == ("optimal", theirs["objective"])
    assert "2 of 2 records verified" in command("verify", "out").stdout
    for words in ["plot"], ["plot", "--format", "html"], ["export"], ["export", "--format", "xlsx"]:
        assert command(*words, "out", "--only", "auto").stdout
