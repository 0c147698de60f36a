"""The speed benchmarks of docs/benchmarks.md. Arguments pick some by name; the default is all but
the last, which takes half an hour by itself.

Every time is also given in units of B, the plain SCIP run measured first. Leave the machine idle.
PCBENCH_B gives B in seconds, where it has just been measured.
"""

import math
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import made_up
import yardstick
from long_proofs import middle_sized, slices_and_split, tsplib_huge
from measure import measure, median_of_three
from planners import (
    at_100_000,
    capacitated_median,
    capacitated_sets,
    covers,
    general_forms,
    large_covers,
    median,
    plans,
    warehouses,
)

from pcbench.bench.machine import describe

WARM_UP = (
    "graph50 --algo auto,dbr2",
    "rand100 -p 5",
    "graph50 --problem absolute",
    "euc5000 -p 50 --time-limit 0.1",
    "graph50-cap5 --problem capacitated",
    "graph50 --problem median --algo auto,dual-ascent",
    "euc3000 --problem median -p 5 --time-limit 0.1",
    "euc50 --problem cover --radius 50",
    "euc50 --alpha 2",
    "euc9000 --problem cover --radius 50 --time-limit 0.1",
    "euc20-cap4 --problem capacitated-median",
    "euc50 --problem max-cover --radius 50 -p 3",
    "uncertain10 --problem robust --gamma 1 --algo tabu",
)


def dbr2(b):
    yield "pmed1-40, dbr2 on CP-SAT", median_of_three("pmed1-40 --algo dbr2")
    yield "pmed1-40, dbr2 on SCIP", measure("pmed1-40 --algo dbr2 --solver scip")


def warm_start(b):
    rows = "u1817 --truncate-coordinates -p 10,30,60-80:10,100-150:10,200-500:100"
    for how in "--warm-start", "--solver built-in":
        work = f"{rows} --algo dbr2 {how} --time-limit {b / 8}"
        yield f"u1817 truncated, 15 easier p, dbr2 {how}, B/8 each", measure(work)


def pmed(b):
    yield "pmed1-40", median_of_three("pmed1-40")
    yield "rand100, p = 5", median_of_three("rand100 -p 5")


def tsplib(b):
    yield (
        "u1060 and rl1323, 25 rows",
        measure("u1060 -p 10-150:10") + measure("rl1323 -p 10-100:10"),
    )
    yield "u1817, p = 10 to 150, B/15 each", measure(f"u1817 -p 10-150:10 --time-limit {b / 15}")


def bazaille(b):
    yield "the 231 cases, B/10 each", measure(f"suite:bazaille --time-limit {b / 10}")


def u1817(b):
    for p in 20, 40, 50, 90, "10,30,60-80:10,100-150:10":
        name = f"p = {p}" if isinstance(p, int) else "the other 11 rows"
        yield (
            f"u1817, {name}, two threads",
            measure(f"u1817 -p {p} --threads 2 --time-limit {3 * b}"),
        )


def hard_proofs(b):
    for name, p, limit in (
        *(("d15112:2500", p, 3) for p in (30, 50, 200)),
        ("pcb3038", 20, 3),
        ("d15112:2500", 40, 3),
    ):
        work = f"{name} -p {p} --threads 2 --time-limit {limit * b}"
        yield f"{name}, p = {p}, two threads, {limit}B", measure(work)


def longest_proofs(b):
    """Calik's hardest rows, each until it has the gap between these bounds. The proofs are kept,
    for best_known.py."""
    shutil.rmtree(kept := Path("build/longest-proofs"), ignore_errors=True)
    for name, p, lower, upper in (
        ("pcb3038", 200, 140, 140),
        ("pcb3038", 100, 201, 206),
        ("pcb3038", 50, 293, 298),
        ("pcb3038", 40, 332, 336),
        ("pcb3038", 30, 393, 393),
        ("d15112:2500", 100, 1056, 1056),
    ):
        gap = math.ceil(1e4 * (upper / lower - 1)) / 1e4
        work = f"{name} -p {p} --threads 2 --tolerance {gap} --time-limit {30 * b} --proof"
        folder = kept / f"{name.partition(':')[0]}-{p}"
        yield f"{name}, p = {p}, two threads, to a gap of {percent(gap)}", measure(work, folder)


def large(b):
    yield "usa13509, p = 10", measure("usa13509 -p 10")
    yield "pla85900, p = 5, nearest", measure("pla85900 -p 5 --rounding nearest")
    yield "euc1000000, p = 5", measure("euc1000000 -p 5")


def many_centers(b):
    for name, ps, share, seconds in (
        ("usa13509", (30, 100, 1000), "B/5", b / 5),
        ("d18512", (20, 100, 1000), "B/5", b / 5),
        ("pla33810", (100, 1000), "B/5", b / 5),
        ("pla85900", (100, 2000), "B/2", b / 2),
        ("euc1000000", (1000,), "2B", 2 * b),
    ):
        for p in ps:
            work = f"{name} -p {p} --rounding nearest --time-limit {seconds}"
            yield f"{name}, p = {p}, {share}", measure(work)
    with tempfile.TemporaryDirectory() as folder:
        for name, make in (
            ("100,000 clustered places", made_up.clustered_places),
            ("50,000 road nodes", made_up.roads),
        ):
            make(path := Path(folder, "large.csv"))
            yield f"{name}, p = 200, B/2", measure(f"{path} -p 200 --time-limit {b / 2}")


def pcb3038(b):
    for p in 40, 50, 100, 200:
        yield f"pcb3038, p = {p}, B/20", measure(f"pcb3038 -p {p} --time-limit {b / 20}")
    yield "pcb3038, p = 100, 3B", measure(f"pcb3038 -p 100 --time-limit {3 * b}")


def absolute(b):
    yield "absolute, pmed1-40", measure(f"pmed1-40 --problem absolute --time-limit {b}")


def capacitated(b):
    problem = f"--problem capacitated --time-limit {2 * b}"
    for name in "pmedcap1-20", "sjc1", "sjc2", "sjc3a", "sjc3b", "sjc4a", "sjc4b":
        yield f"capacitated, {name}", measure(f"{name} {problem}")
    yield "multiple allocation, D3", measure(f"d3 --allocation multiple {problem}")


def robust(b):
    row = "uncertain100 -p 10 --gamma 70"
    yield f"robust, {row}, tabu", measure(f"{row} --problem robust --algo tabu")


def campaigns(b):
    for jobs in 1, 2:
        work = f"pmed1-40 --algo dbr1,dbr2,sbsearch --jobs {jobs}"
        yield work, median_of_three(work)
    for count in 1000, 10_000:
        with tempfile.TemporaryDirectory() as folder:
            work = f"euc10 -p 2 --algo gonzalez --repeat {count}"
            yield f"{count:,} tiny runs", measure(work, Path(folder))
            yield f"{count:,} tiny runs, resumed when done", measure(work, Path(folder))


CENTER = dbr2, warm_start, pmed, tsplib, bazaille, u1817, hard_proofs, large, many_centers, pcb3038
BENCHMARKS = {
    each.__name__: each
    for each in (
        *CENTER,
        middle_sized,
        tsplib_huge,
        slices_and_split,
        absolute,
        capacitated,
        capacitated_sets,
        median,
        covers,
        at_100_000,
        large_covers,
        warehouses,
        general_forms,
        capacitated_median,
        plans,
        robust,
        campaigns,
        longest_proofs,
    )
}


def percent(share):
    return f"{100 * share:.2g}%"


def outcome(measurement):
    records = measurement.records
    if len(records) == 1:
        found, bound = records[0]["objective"], records[0]["lower_bound"]
        gap = f", gap {percent(found / bound - 1)}" if found and bound else ""
        return f"{found:.9g}, " + ("proved" if measurement.proved else f"bound {bound:.9g}{gap}")
    if not any(record["status"] == "optimal" or record["timed_out"] for record in records):
        return f"{len(records):,} records"
    text = f"{measurement.proved} of {len(records)} proved"
    if measurement.proved < len(records):
        rest = [each for each in records if each["status"] != "optimal"]
        gaps = [(each["objective"] or math.inf) / each["lower_bound"] - 1 for each in rest]
        text += f"; the rest {percent(statistics.mean(gaps))} apart, at most {percent(max(gaps))}"
    return text


def measured_b():
    b = yardstick.seconds()
    print(f"| B: pmed1-40, plain dbr2 on SCIP | 40 proved | {b:.1f} | 1.00 B | |", flush=True)
    return b


def main(names):
    if unknown := set(names) - BENCHMARKS.keys():
        raise SystemExit(f"no benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}")
    for work in WARM_UP:  # compiles the kernels
        measure(work)
    print(", ".join(f"{key} {value}" for key, value in describe().items()), end="\n\n")
    print("| work | result | seconds | in B | peak MB |\n|---|---|---:|---:|---:|", flush=True)
    b = float(os.environ.get("PCBENCH_B") or measured_b())

    def show(name, run):
        ratio = run.seconds / b
        share = f"B/{1 / ratio:.1f}" if ratio < 1 else f"{ratio:.2f} B"
        row = name, outcome(run), f"{run.seconds:.1f}", share, f"{run.megabytes:.0f}"
        print("|", " | ".join(row), "|", flush=True)

    for name in names or [name for name in BENCHMARKS if name != longest_proofs.__name__]:
        for work, run in BENCHMARKS[name](b):
            show(work, run)


if __name__ == "__main__":
    main(sys.argv[1:])
