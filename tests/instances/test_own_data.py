"""--attributes, --sites and --open, DataFrames, and where a user's labels end up."""

import csv
import json
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from cases import cost_matrix, small_instance
from conftest import ROOT

import pcbench
from pcbench import InputError, Instance
from pcbench.solving import registry

SAMPLES = ROOT / "instances"
HEURISTICS = {"gonzalez", "ub2", "lb1", "rp3", "lp1", "lp2", "lp3", "lp4", "local-search"}
AWKWARD = ["=1+1", "<b>bold</b>", "R&D_50%", "[red]x[/red]", r"$\oops$", "a|b", "../up"]


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [(each, name) for each in ("center", "median") for name in registry.problem(each).algorithms],
)
def test_open_sites_stay_open_and_count_towards_p(problem, algorithm):
    total = np.max if problem == "center" else np.sum
    for seed, kind in enumerate(["weighted", "asymmetric", "ties", "fractional"]):
        instance = replace(small_instance(kind, seed), open_sites=(1, 3))
        costs = cost_matrix(instance)
        for p in 2, 3, 4:
            others = combinations(range(instance.site_count), p - 2)
            optimum = min(total(costs[:, [1, 3, *more]].min(axis=1)) for more in others)
            result = pcbench.solve(instance, p, problem, algorithm)
            assert result.lower_bound <= optimum * (1 + 1e-9), result.message
            if result.centers:
                assert {1, 3} <= set(result.centers)
                assert len(result.centers) <= p
            if algorithm not in HEURISTICS:
                assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_attributes_are_matched_by_label_and_sites_are_picked_by_label(write):
    roads = write("roads.csv", "from,to,length\na,b,1\nb,c,2\nc,d,4\n")
    people = write("people.csv", "town,weight\nd,1\nc,1\nb,1\na,10\n")
    instance = pcbench.load(roads, attributes=people, sites=write("sites.csv", "d\nb\n"), open="d")
    assert instance.weights.tolist() == [10, 1, 1, 1]
    assert (instance.site_labels, instance.open_sites) == (("d", "b"), (0,))
    assert [pcbench.solve(instance, p).objective for p in (1, 2)] == [70, 10]


def test_sites_with_coordinates_of_their_own(command, write):
    towns = write("towns.csv", "name,x,y,demand\na,0,0,2\nb,6,0,2\n")
    depots = write("depots.csv", "name,x,y,capacity\nnear,3,0,3\nfar,3,4,4\n")
    for problem, radius, center in ("center", 3, "near"), ("capacitated", 5, "far"):
        (record,) = command.records(towns, "--sites", depots, "-p", 1, "--problem", problem)
        assert (record["objective"], record["centers"]) == (radius, [center])


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("attributes", "name,weight\na,1\n", "no row for node 'b'"),
        ("attributes", "name,weight\na,1\nb,1\nz,1\n", "line 4: the instance has no node 'z'"),
        ("attributes", "name,size\na,1\nb,1\n", "no header with any of the columns"),
        ("sites", "z\n", "no site 'z'"),
        ("sites", "a\na\n", "duplicate"),
    ],
)
def test_side_files_that_do_not_fit(write, option, text, message):
    with pytest.raises(InputError, match=rf"side\.csv: .*{message}"):
        pcbench.load(write("a.csv", "from,to,length\na,b,1\n"), **{option: write("side.csv", text)})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--open 1,2,3 -p 2", "3 sites are open, and p is only 2"),
        ("--open 21", "no site '21'"),
        ("--open 1 --problem multi-median -p 1+1", "multi-median cannot take it"),
        ("--gamma 1", "is for --problem robust"),
        ("--allocation multiple", "is for --problem capacitated"),
        ("--truncate-coordinates", "needs coordinates"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused(command, arguments, message):
    assert message in command.refusal("run", "example20", *arguments.split())


def test_dataframes_bring_their_labels_and_stay_unchanged():
    towns = pd.DataFrame(
        {"Name": list("abc"), "X": [0, 3, 20], "Y": [0, 4, 0], "weight": [2, 1, 1]}
    )
    matrix = pd.DataFrame([[5, 0, 9], [0, 5, 8], [8, 9, 0]], list("abc"), list("bac"))
    roads = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "length": [5, 9]})
    weights = pd.Series({"c": 1, "b": 1, "a": 2})
    given = towns, matrix, roads, weights
    before = [each.copy(deep=True) for each in given]
    for instance in (
        Instance.from_points(towns),
        Instance.from_matrix(matrix, weights=weights),
        Instance.from_edges(roads, weights=weights),
    ):
        rows = pcbench.assignment(instance, pcbench.solve(instance, 2))
        served = [(row["client"], row["center"], row["distance"]) for row in rows]
        assert served == [("a", "a", 0), ("b", "a", 5), ("c", "c", 0)]
    assert all(now.equals(then) for now, then in zip(given, before, strict=True))


def test_arrays_are_copied():
    matrix = np.array([[0.0, 4], [4, 0]])
    instance = Instance.from_matrix(matrix)
    assert matrix.flags.writeable
    matrix[:] = 9
    assert pcbench.solve(instance, 1).objective == 4


def test_awkward_names(command, inputs):
    (record,) = command.records(inputs / "awkward-names.csv", "-p", 3)
    assert (record["objective"], record["centers"]) == (0, AWKWARD[:3])


def test_labels_stay_text_wherever_they_are_written(command, write, tmp_path):
    rows = "".join(f"{name},{k},{k * k}\n" for k, name in enumerate(AWKWARD))
    spec = write("=[b]<i>$_$ &.csv", f"name,x,y\n{rows}").name

    def shown(form):
        return command("run", spec, "-p", 7, "--out", "out", "--format", form).stdout

    assert all(name in shown("table") for name in ["=[b]<i>$_$ &", *AWKWARD[:3]])
    assert next(csv.DictReader(shown("csv").splitlines()))["instance"] == "'=[b]<i>$_$ &"
    assert r"=\[b\]&lt;i&gt;\$\_\$ &amp;" in shown("md")
    assert r"={[}b{]}\textless{}i\textgreater{}\$\_\$ \&" in shown("tex")

    command("export", "out", "--format", "csv")
    (table,) = (tmp_path / "out" / "assignments").iterdir()
    assert table.name == "b-i-_-p7-auto.csv"
    assert pd.read_csv(table)["client"].tolist() == ["'=1+1", *AWKWARD[1:]]

    command("plot", "out", "--format", "svg")
    (picture,) = (tmp_path / "out" / "plots").iterdir()
    assert set(AWKWARD) <= set(ElementTree.parse(picture).getroot().itertext())

    command("report", "out")
    page = (tmp_path / "out" / "report.html").read_text()
    assert "&lt;i&gt;" in page
    assert "<i>$" not in page
    assert "<b>bold" not in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_with_awkward_labels_compiles(command, write, tmp_path):
    rows = "".join(f"{name},{k},0\n" for k, name in enumerate([*AWKWARD, "Côte"]))
    table = command(
        "plan", write("a.csv", f"name,x,y\n{rows}"), "--centers", "Côte", "--format", "tex"
    )
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    write("all.tex", f"{head}\n{table.stdout}\\end{{document}}\n")
    arguments = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "all.tex"]
    assert subprocess.run(arguments, cwd=tmp_path, capture_output=True).returncode == 0


def test_geojson_has_longitude_first(command, write, tmp_path):
    towns = write("towns.csv", "name,lat,lon,weight\nParis,48.85,2.35,2\nLondon,51.5,-0.12,1\n")
    command("run", towns, "-p", 1, "--out", "out")
    command("export", "out")
    text = (tmp_path / "out" / "assignments" / "towns-p1-auto.geojson").read_text()
    by_kind = {each["properties"]["kind"]: each for each in json.loads(text)["features"]}
    assert by_kind["center"]["geometry"] == {"type": "Point", "coordinates": [2.35, 48.85]}
    assert by_kind["link"]["geometry"]["coordinates"] == [[-0.12, 51.5], [2.35, 48.85]]
    assert by_kind["link"]["properties"]["distance"] == pytest.approx(343, abs=1)


def test_every_problem_is_drawn_and_exported(command, tmp_path):
    towns, roads = SAMPLES / "sample-towns.csv", SAMPLES / "sample-roads.csv"
    runs = [
        (roads, "--problem", "absolute", "-p", 2),
        (towns, "--problem", "capacitated", "-p", 4, "--allocation", "multiple"),
        ("example20", "--problem", "median"),
        ("multi8x2", "--problem", "multi-median", "-p", "2+1"),
        ("uncertain10", "--problem", "robust", "--gamma", 1, "-p", 2),
    ]
    for arguments in runs:
        command("run", *arguments, "--out", "out")
    pictures = command("plot", "out").stdout.splitlines()
    assert len(set(pictures)) == len(runs)
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in pictures)
    tables = command("export", "out", "--format", "csv").stdout.splitlines()
    assert len(tables) == len(runs)
    for name in tables:
        served = pd.read_csv(tmp_path / name)
        shares = served.groupby([key for key in ("client", "type") if key in served])["share"]
        assert shares.sum().to_numpy() == pytest.approx(1)
