"""A program written against the manual of release 0.2.0. It must run unchanged on every later one.

It uses what that release added to 0.1.0, and runs in an empty folder.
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
    "towns.csv": "name,x,y,demand\nAshby,0,0,5\nBrook,3,4,2\nCroft,40,0,1\nDale,46,8,1\n",
    "trips.csv": "home,clinic,minutes,people\na,North,12,40\na,South,31,40\nb,North,25,90\n"
    "b,South,9,90\n",
    "ring.csv": "from,to,length\na,b,1\nb,c,2\nc,a,4\n",
    "narrow.csv": "1,9,7\n8,2,7\n",
    "mine.toml": """
format_version = 1
title = "Two searches"
summary = ["average", "maximum", "cv"]
columns = [
    { header = "Opt", show = "bounds" },
    { header = "DBR2 s", run = "dbr2", show = "seconds" },
    { header = "error", run = "greedy", show = "objective_error" },
]
[settings]
laptop.time_limit = 60
paper.time_limit = 3600
warm_start = true
instance_seed = 0
[[rows]]
instances = ["example20"]
p = "2-3"
[runs.dbr2]
parameters = { objective = "paper" }
[runs.greedy]
algorithm = "gonzalez"
[[findings]]
claim = "The exact method has the smaller radius"
show = "objective"
runs = "dbr2"
than = "greedy"
[[findings]]
claim = "It is optimal"
show = "objective_error"
runs = "dbr2"
rows = "p=3"
at_most = 0
share = 1.0
""",
    "mine.py": """
def solve(instance, p, options):
    assert (p, options.problem, options.radius) == (None, "cover", 10)
    return [0, 2]
""",
    "first.py": """
import json, sys
request = json.load(sys.stdin)
assert request["directed"] and [0, 1, 1] in request["edges"] and request["radius"] is None
print(json.dumps({"centers": [2]}))
""",
}
ALGORITHMS = "lp1 lp2 lp3 lp4 mcpw1 mcpw2t hybrid cover max-cover robust-2 robust-4"


def command(line, status=0):
    words = [sys.executable, "-m", "pcbench", *shlex.split(line)]
    done = subprocess.run(words, capture_output=True, encoding="utf-8")
    assert done.returncode == status, (line, done.stderr)
    return done.stdout


def records(line):
    return json.loads(command(f"run {line} --format json"))


def the_functions():
    roles = {"from": "home", "to": "clinic", "length": "minutes", "weight": "people"}
    trips = pcbench.load("trips.csv", layout="od", columns=roles, directed=False)
    assert pcbench.solve(trips, 1).objective == 1240 and "trips.csv" in trips.reading
    assert pcbench.solve(pcbench.load(Path("narrow.csv"), layout="matrix"), 1).objective == 7
    ring = pcbench.Instance.from_edges([("a", "b", 1), ("b", "c", 2), ("c", "a", 4)], directed=True)
    assert pcbench.solve(ring, 1).labels == ("c",)

    towns = pcbench.load("towns.csv")
    cover = pcbench.solve(towns, problem="cover", radius=10)
    assert (cover.status, cover.objective, cover.radius) == ("optimal", 2, 10)
    most = pcbench.solve(towns, 1, "max-cover", "mip", radius=10)
    assert (most.objective, most.details["total_demand"]) == (2, 9)
    assert [row["covered"] for row in pcbench.assignment(towns, most)] == [True, True, False, False]

    example = pcbench.load("example20")
    for algorithm, how in (
        ("auto", {"proof": True}),
        ("sbsearch", {"solver": "built-in"}),
        ("db2", {"warm_start": True, "parameters": {"objective": "paper"}}),
        ("benders", {"parameters": {"rays": "paper"}}),
    ):
        assert pcbench.solve(example, 3, algorithm=algorithm, **how).objective == 35
    assert 0 < pcbench.solve(example, 3, algorithm="lp4").details["lp_value"] <= 35
    ours = pcbench.solve(example, 3, "median", solver="built-in")
    theirs = pcbench.solve(example, 3, "median", "dual-ascent", parameters={"search": "fibonacci"})
    assert (
        ours.objective
        == theirs.objective
        == pcbench.solve(example, 3, "median", solver="scip").objective
    )
    loads, split = pcbench.load("euc12-cap3"), {"allocation": "multiple"}
    hybrid = pcbench.solve(
        loads, 3, "capacitated", "hybrid", parameters={"switch_seconds": 5}, **split
    )
    binary = pcbench.solve(loads, 3, "capacitated", "binary", solver="built-in", **split)
    assert hybrid.objective == binary.objective == binary.lower_bound


def the_run_command():
    covers = records("towns.csv --problem cover --radius 4,10-50:40 --out covers")
    assert [(each["radius"], each["objective"], each["p"]) for each in covers] == [
        (4, 4, None),
        (10, 2, None),
        (50, 1, None),
    ]
    assert "towns.csv" in covers[0]["reading"] and covers[0]["details"]["covered_share"] == 1
    assert records("towns.csv --problem cover --radius 10 --algo mine.py")[0]["objective"] == 2
    roles = "--layout od --columns from=home,to=clinic,length=minutes"
    assert records(f"trips.csv {roles} -p 1 --algo dbr2 --warm-start")[0]["objective"] == 25
    plugin = shlex.quote(f"exec:{shlex.quote(sys.executable)} first.py")
    assert records(f"ring.csv --directed -p 1 --algo {plugin}")[0]["objective"] == 3
    (proved,) = records("rand30 -p 4 --algo dbr2 --solver built-in --proof --out proved")
    assert proved["proof"].keys() >= {"file", "bound", "bytes"}


def the_other_commands():
    assert "1 of 1 records verified" in command("verify proved --strict")
    assert Path(command("export proved --format vipr").strip()).read_text().count("VER 1.0") == 1
    (table,) = command("export covers --format csv --only r10").splitlines()
    assert pd.read_csv(table)["covered"].all()
    runs = pcbench.read_runs("covers", "proved")
    assert len(runs) == 4 and {"algorithm", "objective", "seconds", "run_folder"} <= set(runs)
    command("report covers")
    for name in "summary.csv", "values.md", "cases.tex", "gaps.png", "profile.pdf", "cactus.png":
        assert Path(f"covers/report-{name}").exists(), name
    with Path("covers/report-summary.csv").open() as file:
        assert set(next(csv.reader(file))) >= {"method", "cases", "solved", "best value"}
    command("plan example20 -p 2-3 --out planned")
    assert "2 of 2 records verified" in command("verify planned")
    shown = command(
        "table mine.toml --solver scip --warm-start --time-limit 30 --out t --format md"
    )
    assert shown.count("holds") == 2 and "does not hold" not in shown
    assert pd.read_csv("t/table-mine.csv")["Opt"].tolist()[:2] == [43, 35]
    assert Path("t/tables.html").exists() and Path("t/verdicts.md").exists()
    command("table 3 robust-4 --dry-run")
    assert set(command("list").replace(":", " ").split()) >= set(ALGORITHMS.split())


for name, text in FILES.items():
    Path(name).write_text(text)
for part in the_functions, the_run_command, the_other_commands:
    part()
print("ok")
