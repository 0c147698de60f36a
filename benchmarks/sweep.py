"""The sweep: `auto` beside the obvious simple answer, in every cell of sweep_cells.py.

Each cell has B/6 and 2 GB. An argument is a regular expression that picks cells by their names,
such as "median roads n=30000 "; "commands" picks the times of the other commands. PCBENCH_B gives
B in seconds, where it has just been measured.
"""

import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yardstick
from measure import measure
from sweep_cells import QUESTIONS, Cell, Setting, cells

import pcbench

HEADER = """| cell | simple answer | its seconds | ours | seconds to match it | gap | MB | fault |
|---|---:|---:|---:|---:|---:|---:|---|"""


def simple_answer(cell):
    """Return the simple answer's objective, and the seconds that it takes."""
    ground, question = cell.ground, QUESTIONS[cell.name]
    if "{radius}" in question.options:
        _ = cell.setting.radius  # is found outside the clock
    start = time.perf_counter()
    objective = question.answer(ground, cell.setting)
    return float(objective), time.perf_counter() - start


def row(name, simple, simple_seconds, measurement):
    (record,) = measurement.records
    found, bound = record["objective"], record["lower_bound"] or 0
    found = math.inf if found is None else found
    matching = (at for at, _, upper in record["trace"] if upper is not None and upper <= simple)
    matched_at = next(matching, math.inf)
    gap = 0 if found == bound else found / bound - 1 if bound else math.inf
    faults = []
    if record["status"] == "error":
        faults.append(record["message"])
    if found > simple * (1 + 1e-9):
        faults.append("worse")
    elif "n=30000 " in name and matched_at > max(2, 2 * simple_seconds):
        faults.append("late")
    if gap == math.inf:
        faults.append("no bound")
    if gap and not record["timed_out"]:
        faults.append("stopped early")
    figures = f"{simple:.6g} | {simple_seconds:.2f} | {found:.6g} | {matched_at:.2f} | {gap:.1%}"
    return f"| {name} | {figures} | {measurement.megabytes:.0f} | {', '.join(faults)} |"


def run_cell(arguments, b):
    return measure(f"{arguments} --time-limit {b / 6:.2f} --memory-limit 2G", may_fail=True)


def around_the_runs(folder, b):
    """Yield the name and seconds of each other command, and of Python, on the largest results."""
    setting = Setting("degrees", 300_000, 3000, folder)
    for name in "center", "cover-cost", "capacitated-median":
        out, arguments = folder / f"{name}-run", Cell(name, setting).arguments()
        yield f"run, {name}", measure(f"{arguments} --time-limit {b / 6:.2f}", out).seconds
        for command in "verify", "report", "plot", "export":
            yield f"{command}, {name}", seconds_of(f"{command} {out}")
    yield (
        "plan, p = 5 and 10",
        seconds_of(f"plan {setting.file} -p 5,10 --time-limit {b / 6:.2f} --out {folder / 'plan'}"),
    )
    for problem in "center", "capacitated-median":
        start = time.perf_counter()
        pcbench.solve(setting.ground.instance, setting.p, problem, time_limit=b / 6)
        yield f"pcbench.solve, {problem}", time.perf_counter() - start


def seconds_of(arguments):
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "pcbench", *arguments.split()], capture_output=True, check=True
    )
    return time.perf_counter() - start


def main(pattern):
    b = float(os.environ.get("PCBENCH_B") or yardstick.seconds())
    print(f"B is {b:.1f} s.\n\n{HEADER}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for cell in cells(Path(folder)):
            if re.search(pattern, str(cell)):
                print(
                    row(str(cell), *simple_answer(cell), run_cell(cell.arguments(), b)), flush=True
                )
        if re.search(pattern, "commands"):
            print("\n| on 300,000 places, with about 3,000 centers | seconds |\n|---|---:|")
            for name, seconds in around_the_runs(Path(folder), b):
                print(f"| {name} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main("|".join(sys.argv[1:]))
