"""The speed benchmarks of docs/benchmarks.md. Arguments pick some by name; the default is all.

Every time is also given in units of B, the plain SCIP run measured first. Leave the machine idle.
"""

import sys

from measure import measure, median_of_three

from pcbench.bench.machine import describe

BASELINE = "pmed1-40 --algo dbr2 --solver scip --no-reduce"


def dbr2(b):
    yield "pmed1-40, dbr2 on CP-SAT", median_of_three("pmed1-40 --algo dbr2")
    yield "pmed1-40, dbr2 on SCIP", measure("pmed1-40 --algo dbr2 --solver scip")


def pmed(b):
    yield "pmed1-40", median_of_three("pmed1-40")


def tsplib(b):
    yield (
        "u1060 and rl1323, 25 rows",
        measure("u1060 -p 10-150:10") + measure("rl1323 -p 10-100:10"),
    )
    yield "u1817, 15 rows, B/15 each", measure(f"u1817 -p 10-150:10 --time-limit {b / 15}")


def u1817(b):
    for p in 20, 40, 50, 90, "10,30,60-80:10,100-150:10":
        name = f"p = {p}" if isinstance(p, int) else "the other 11 rows"
        yield (
            f"u1817, {name}, two threads",
            measure(f"u1817 -p {p} --threads 2 --time-limit {3 * b}"),
        )


def large(b):
    yield "usa13509, p = 10", measure("usa13509 -p 10")
    yield "pla85900, p = 5, nearest", measure("pla85900 -p 5 --rounding nearest")
    yield "euc1000000, p = 5", measure("euc1000000 -p 5")


def pcb3038(b):
    for p in 40, 50, 100, 200:
        yield f"pcb3038, p = {p}, B/4", measure(f"pcb3038 -p {p} --time-limit {b / 4}")


BENCHMARKS = {each.__name__: each for each in (dbr2, pmed, tsplib, u1817, large, pcb3038)}


def outcome(measurement):
    from pcbench.published.optima import known_optimum

    records = measurement.records
    if len(records) == 1:
        found, bound = records[0]["objective"], records[0]["lower_bound"]
        return f"{found}, proved" if measurement.proved else f"{found}, bound {bound}"
    text = f"{measurement.proved} of {len(records)} proved"
    if measurement.proved < len(records):
        found = sum(record["objective"] == known_optimum(record) for record in records)
        text += f", the optimum found in {found}"
    return text


def main(names):
    if unknown := set(names) - BENCHMARKS.keys():
        raise SystemExit(f"no benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}")
    measure("graph50 --algo auto,dbr2")  # compiles the kernels
    print(", ".join(f"{key} {value}" for key, value in describe().items()), end="\n\n")
    print("| work | result | seconds | in B | peak MB |\n|---|---|---:|---:|---:|", flush=True)
    baseline = measure(BASELINE)

    def show(name, run):
        ratio = run.seconds / baseline.seconds
        share = f"B/{1 / ratio:.1f}" if ratio < 1 else f"{ratio:.2f} B"
        row = name, outcome(run), f"{run.seconds:.1f}", share, f"{run.megabytes:.0f}"
        print("|", " | ".join(row), "|", flush=True)

    show("B: pmed1-40, plain dbr2 on SCIP", baseline)
    for name in names or BENCHMARKS:
        for work, run in BENCHMARKS[name](baseline.seconds):
            show(work, run)


if __name__ == "__main__":
    main(sys.argv[1:])
