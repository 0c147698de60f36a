"""A program written against the manual of release 0.1.0. It must run unchanged on every later one.

It uses each exported name, keyword and flag, and runs in an empty folder.
"""

import csv
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd

import pcbench

FILES = {
    "towns.csv": "name,x,y,weight\nAshby,0,0,1\nBrook,3,4,2\nCroft,40,0,1\nDale,46,8,1\n",
    "depots.csv": "name,x,y\nWest,0,0\nEast,43,4\nFar,90,90\n",
    "loads.csv": "name,demand,capacity\nAshby,1,2\nBrook,1,2\nCroft,1,2\nDale,1,2\n",
    "mine.toml": '[[rows]]\ninstances = "example20"\np = "2-3"\n[runs.dbr2]\n',
    "mine.py": """
def solve(instance, p, time_limit, seed, threads, options, first=0):
    assert instance.matrix.shape == (instance.n, instance.site_count) == (20, 20)
    assert instance.open_sites == () and instance.demands is not None
    assert instance.weights is instance.capacities is instance.deviations is None
    assert (p, time_limit, seed, threads, options.problem, first) == (3, 60, 4, 1, "center", 1)
    yield None
    yield [5]
    yield {"centers": [0, first, 12], "objective": 35, "lower_bound": 35, "status": "optimal"}
""",
    "first.py": """
import json, sys
request = json.load(sys.stdin)
assert request["protocol"] == 1 and len(request["distances"]) == 20
assert request.keys() >= {"problem", "time_limit", "seed", "threads", "parameters", "open_sites"}
assert request.keys() >= {"weights", "demands", "deviations", "capacities"}
print(json.dumps({"centers": list(range(request["p"]))}))
""",
}
RECORD_FIELDS = """format_version instance problem algorithm solver n p seed status objective
    lower_bound centers seconds timed_out message certificate subproblems trace details options
    source folder checksum benchmark environment id digest"""
CSV_COLUMNS = """instance problem algorithm solver n p seed status objective lower_bound published
    seconds centers message claimed_lower_bound"""
ALGORITHMS = """auto dbr1 dbr2 dbr3 db1 db2 db3 sbsearch p1 p2 p3 p4 daskin ilhan-pinar elloumi
    benders local-search gonzalez ub2 lb1 rp3 cp1 cp2 cp2t binary successive mcpw2 branch-and-cut
    mip tabu dual-ascent subgradient"""
TABLES = """1 2 3 4.1 4.2 4.3 4.5 4.6 4.7 4.8 4.9 4.10 4.11 4.12 5.1 6.1 6.2 6.3 7.1 7.2 median-1
    median-2 robust-3 robust-5 robust-6 shih-6 shih-7 shih-8 shih-9 shih-10"""


def command(line, status=0):
    words = [sys.executable, "-m", "pcbench", *shlex.split(line)]
    done = subprocess.run(words, capture_output=True, encoding="utf-8")
    assert done.returncode == status, (line, done.stderr)
    return done.stdout


def objectives(line):
    return [record["objective"] for record in json.loads(command(f"run {line} --format json"))]


def the_functions():
    assert isinstance(pcbench.__version__, str) and issubclass(pcbench.InputError, ValueError)
    towns = pcbench.load("towns.csv", attributes="loads.csv", open="Ashby")
    result = pcbench.solve(towns, p=2, problem="capacitated", algorithm="auto", time_limit=None)
    assert isinstance(towns, pcbench.Instance) and isinstance(result, pcbench.Result)
    assert (result.status, result.objective, result.lower_bound) == ("optimal", 10, 10)
    assert (result.centers[0], result.labels[0], result.timed_out) == (0, "Ashby", False)
    assert result.message is result.claimed_lower_bound is None and len(result.assignment) == 4
    assert result.seconds >= result.trace[-1][0] and result.subproblems
    assert dict(result.details) == result.details and hasattr(result, "certificate")
    served = pcbench.assignment(towns, result)[1]
    expected = {"client": "Brook", "center": "Ashby", "distance": 5, "weighted_distance": 10}
    assert served.items() >= (expected | {"share": 1}).items()
    assert pcbench.load(Path("towns.csv"), sites=Path("depots.csv")).site_count == 3

    drawn = {"weights": "uniform:1:10", "deviations": "uniform:0:3", "seed": 1}
    points = pcbench.load("euc9", rounding="floor", truncate_coordinates=True, **drawn)
    how = {"solver": "scip", "subproblem_limit": 60, "reduce": False, "tolerance": 0, "seed": 2}
    plain = pcbench.solve(points, 2, "center", "dbr2", parameters={"bounds": "rp3"}, **how)
    robust = pcbench.solve(points, 2, "robust", gamma=0, robust_model="per-client", threads=1)
    assert plain.objective == robust.objective == 91
    split = {"allocation": "multiple", "self_assignment": True, "memory_limit": None}
    assert pcbench.solve(towns, 2, "capacitated", **split).objective == 10
    try:
        pcbench.solve(towns, p=0)
    except pcbench.InputError:
        return
    raise AssertionError("p = 0 was accepted")


def the_constructors():
    rows, ones = [[0, 4, 9], [4, 0, 3], [9, 3, 0]], [1, 1, 1]
    names = "demands deviations capacities setup_costs construction_costs transport_costs"
    every = dict.fromkeys(names.split(), ones)
    matrix = pcbench.Instance.from_matrix(rows, weights=[1, 2, 1], open_sites=[0], **every)
    assert pcbench.solve(matrix, 2).objective == 3
    points = pcbench.Instance.from_points(
        [[0, 0], [3, 4]], sites=[[1, 1.5]], metric="manhattan", rounding="ceil"
    )
    assert pcbench.solve(points, 1).objective == 5
    frame = pcbench.Instance.from_points(pd.read_csv("towns.csv"))
    assert pcbench.solve(frame, 2).objective == 10
    roads = pcbench.Instance.from_edges([("a", "b", 3), ("b", "c", 4)])
    assert pcbench.solve(roads, 1, "absolute").objective == 3.5
    both = pcbench.Instance.from_matrices([rows, rows])
    assert pcbench.solve(both, (1, 1), "multi-median").objective == 19
    assert pcbench.solve(pcbench.load("example20"), 20, "median").objective == 0


def the_run_command():
    limits = "--time-limit 60 --subproblem-limit 60 --memory-limit 4G --jobs 1 --threads 1"
    how = "--algo dbr2 --solver scip --no-reduce --tolerance 0 --set bounds=rp3 --repeat 2"
    records = json.loads(command(f"run example20 -p 2-4:2 {how} {limits} --out a --format json"))
    assert [record["objective"] for record in records] == [43, 43, 28, 28]
    assert records[0].keys() >= set(RECORD_FIELDS.split())
    with Path("a/summary.csv").open() as file:
        assert set(next(csv.reader(file))) >= set(CSV_COLUMNS.split())
    drawn = "--weights uniform:1:10 --deviations uniform:0:3 --seed 1"
    robust = "--problem robust --gamma 0 --robust-model per-client --reduce"
    assert objectives(f"euc9 -p 2 --rounding floor --truncate-coordinates {drawn} {robust}") == [91]
    split = "--problem capacitated --allocation multiple --self-assignment"
    assert objectives(f"towns.csv -p 2 --attributes loads.csv --open Ashby {split}") == [10]
    assert objectives("towns.csv -p 2 --sites depots.csv --out b") == [10]
    plugins = shlex.quote(f"mine.py:solve,exec:{shlex.quote(sys.executable)} first.py")
    assert objectives(f"example20 --algo {plugins} --set first=1 {limits} --seed 4") == [35, 54]
    command("run example20 -p 0", status=2)


def the_other_commands():
    assert "4 of 4 records verified" in command("verify a")
    command("check a --against a --max-slowdown 2 --noise 1 --values-only --junit j --summary s")
    assert "<testsuite" in Path("j").read_text() and "passed" in Path("s").read_text()
    assert "| dbr2 |" in command("report a --baseline dbr2 --shift 2 --out c --format md")
    assert Path("c/report.html").exists() and Path("c/report-summary.csv").exists()
    (picture,) = command("plot b --format svg --only towns --out c").splitlines()
    assert "<svg" in Path(picture).read_text()
    (table,) = command("export b --format csv --only towns --out c").splitlines()
    assert pd.read_csv(table)["center"].tolist() == ["West", "West", "East", "East"]
    how = "--strategy ascending --algo sbsearch --time-limit 60 --out c --format csv"
    plan = csv.DictReader(command(f"plan example20 -p 2-3 {how}").splitlines())
    assert [row["radius"] for row in plan] == ["43", "35"]
    assert "110815" in command("plan example20 --centers 1,2,13")
    command("table mine.toml --budget paper --only p=3 --jobs 1 --out d --format tex")
    assert pd.read_csv("d/table-mine.csv")["Opt"].tolist() == [35]
    command("table 3 --dry-run")
    assert set(command("list").split()) >= {*ALGORITHMS.split(), *TABLES.split()}
    assert all("--scheduler" in command(f"{name} --help") for name in ("run", "table"))
    command("fetch nothing", status=2)


for name, text in FILES.items():
    Path(name).write_text(text)
for part in the_functions, the_constructors, the_run_command, the_other_commands:
    part()
print("ok")
