"""Compare with spopt on HiGHS, and with FasterPAM. The arguments are the Python of each one's
environment. Both sides are timed on one thread: theirs from a ready distance matrix.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from planners import found

import pcbench

LIMIT_SECONDS = 60

SPOPT = f"""
import sys, time
import numpy as np, pulp
from spopt.locate import LSCP, MCLP, PCenter, PMedian

matrix, (problem, p, radius), start = np.load(sys.argv[1]), sys.argv[2:], time.perf_counter()
if problem == "center":
    model = PCenter.from_cost_matrix(matrix, p_facilities=int(p))
elif problem == "capacitated-median":  # it weighs each cost by the demand, so divide that out
    demands, capacities = np.load(sys.argv[1].replace("matrix", "amounts"))
    model = PMedian.from_cost_matrix(
        matrix / demands[:, None], demands, int(p), facility_capacities=capacities
    )
elif problem == "cover":
    model = LSCP.from_cost_matrix(matrix, float(radius))
else:
    model = MCLP.from_cost_matrix(matrix, np.ones(len(matrix)), float(radius), int(p))
model = model.problem
model.solve(pulp.HiGHS(msg=False, threads=1, timeLimit={LIMIT_SECONDS}, gapRel=0))
value = round(model.objective.value())
proved = "proved" if model.sol_status == pulp.LpSolutionOptimal else "unproved"
print(len(matrix) - value if problem == "max-cover" else value, proved, time.perf_counter() - start)
"""

FASTERPAM = """
import sys, time
import kmedoids, numpy as np

matrix, start = np.load(sys.argv[1]), time.perf_counter()
medoids = kmedoids.fasterpam(matrix, int(sys.argv[3]), random_state=0, n_cpu=1).medoids
seconds = time.perf_counter() - start
print(round(matrix[medoids].min(axis=0).sum(dtype=float)), "unproved", seconds)
"""


def rows(spopt, kmedoids):
    for name in "pmed1", "pmed6":
        instance = pcbench.load(name)
        yield "spopt", [spopt, "-c", SPOPT], instance, "center", instance.p, None
    for name in "pmedcap8", "pmedcap15":
        instance = pcbench.load(name, rounding="floor")
        yield "spopt", [spopt, "-c", SPOPT], instance, "capacitated-median", instance.p, None
    if places := found("PCBENCH_SAVED_FILES", "german-places.csv"):
        for problem, p in ("cover", None), ("max-cover", 50):
            yield "spopt", [spopt, "-c", SPOPT], pcbench.load(places), problem, p, 30
    for p in 25, 1000, 5000:
        instance = pcbench.load("usa13509", rounding="floor")
        yield "FasterPAM", [kmedoids, "-c", FASTERPAM], instance, "median", p, None


def main(spopt, kmedoids):
    print("| work | peer | its value | seconds | auto | bound | seconds | to match the peer |")
    print("|---|---|---|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        for peer, command, instance, problem, p, radius in rows(spopt, kmedoids):
            matrix = instance.distances.block(slice(None), slice(None))
            np.save(
                path := Path(scratch, "matrix.npy"),
                matrix.astype("f4" if problem == "median" else "f8"),
            )
            del matrix
            if problem == "capacitated-median":
                np.save(Path(scratch, "amounts.npy"), [instance.demands, instance.capacities])
            said = subprocess.check_output(
                [*command, path, problem, str(p), str(radius)], text=True
            )
            value, verdict, seconds = said.split()[-3:]
            ours = pcbench.solve(instance, p, problem, time_limit=float(seconds), radius=radius)
            times = [f"{at:.2f}" for at, _, best in ours.trace if best and best <= int(value)]
            work = (
                f"{problem}, {instance.name}"
                + f", p = {p}" * bool(p)
                + f", {radius} km" * bool(radius)
            )
            cells = work, peer, f"{value}, {verdict}", f"{float(seconds):.1f}"
            cells += f"{ours.objective:.0f}", f"{ours.lower_bound:.0f}", f"{ours.seconds:.2f}"
            print("|", " | ".join([*cells, times[0] if times else "never"]), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
