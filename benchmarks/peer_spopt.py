"""Compare with spopt's PCenter on HiGHS. The argument is the Python of spopt's environment.

Both sides are timed from a ready distance matrix to the answer, on one thread.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import pcbench

LIMIT_SECONDS = 60

SPOPT = f"""
import sys, time
import numpy as np, pulp
from spopt.locate import PCenter

matrix, start = np.load(sys.argv[1]), time.perf_counter()
model = PCenter.from_cost_matrix(matrix, p_facilities=int(sys.argv[2])).problem
model.solve(pulp.HiGHS(msg=False, threads=1, timeLimit={LIMIT_SECONDS}))
proved = model.sol_status == pulp.LpSolutionOptimal
seconds = time.perf_counter() - start
print(round(model.objective.value()), "proved" if proved else "unproved", seconds)
"""


def main(python):
    print("| instance | spopt | seconds | auto | seconds |\n|---|---|---:|---|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in "pmed1", "pmed6":
            instance, path = pcbench.load(name), Path(scratch, "matrix.npy")
            np.save(path, instance.matrix)
            command = [python, "-c", SPOPT, path, str(instance.p)]
            radius, verdict, seconds = subprocess.check_output(command, text=True).split()[-3:]
            ours = pcbench.solve(instance)
            print(
                f"| {name} | {radius}, {verdict} | {float(seconds):.1f} "
                f"| {ours.objective:g}, {ours.status} | {ours.seconds:.3f} |"
            )


if __name__ == "__main__":
    main(sys.argv[1])
