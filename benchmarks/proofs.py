"""Prove pmed1-40 and the rows of Tables 2 and 4.7 with --proof, and check them with --strict.

With --overhead each group is also solved without --proof. Leave the machine idle.
"""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from measure import measure

FOLDER = Path("build/proofs")
GROUPS = {
    "pmed1-40": ["pmed1-40"],
    "Shih's Table 2": ["u1060 u1817 -p 10-150:10", "rl1323 -p 10-100:10"],
    "Calik's Table 4.7": ["u1817 --truncate-coordinates -p 10-150:10,200,250,300"],
}


def check(folder):
    start = time.perf_counter()
    command = [sys.executable, "-m", "pcbench", "verify", "--strict", folder]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise SystemExit(done.stdout + done.stderr)
    return time.perf_counter() - start


def main(overhead):
    shutil.rmtree(FOLDER, ignore_errors=True)
    measure("rand30 --proof")  # compiles the kernels
    print("| work | proved | MB | largest MB | without, s | with --proof, s | verify, s |")
    print("|---|---:|---:|---:|---:|---:|---:|", flush=True)
    for name, commands in GROUPS.items():
        folder = FOLDER / name.split("'s ")[-1].replace(" ", "-").lower()
        folder.mkdir(parents=True)
        plain = f"{sum(measure(each).seconds for each in commands):.1f}" if overhead else ""
        runs = [measure(f"{each} --proof", folder) for each in commands]
        records, seconds = runs[-1].records, sum(run.seconds for run in runs)
        if runs[-1].proved < len(records):
            raise SystemExit(f"{name}: only {runs[-1].proved} of {len(records)} are proved")
        sizes = [record["proof"]["bytes"] / 1e6 for record in records]
        row = name, len(records), f"{sum(sizes):.2f}", f"{max(sizes):.3f}", plain
        print(
            "|",
            *(f"{cell} |" for cell in row),
            f"{seconds:.1f} | {check(folder):.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main("--overhead" in sys.argv[1:])
