"""Time whole pcbench commands from outside, with the peak memory of all their processes."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    records: list[dict]

    def __add__(self, other):
        memory = max(self.megabytes, other.megabytes)
        return Measurement(self.seconds + other.seconds, memory, self.records + other.records)

    @property
    def proved(self):
        return sum(record["status"] == "optimal" for record in self.records)


def measure(
    arguments: str, folder: Path | None = None, command: str = "run", may_fail: bool = False
) -> Measurement:
    """Run `pcbench run ARGUMENTS`.

    Unless it `may_fail`, a run that errs or contradicts a published optimum ends the benchmark.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = folder or Path(scratch)
        words = [sys.executable, "-m", "pcbench", command, *arguments.split(), "--out", folder]
        log, peak, start = Path(scratch, "log"), 0, time.perf_counter()
        with log.open("w") as errors:
            process = psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=errors)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.05)
        seconds = time.perf_counter() - start
        if process.returncode and not (may_fail and (folder / "runs.jsonl").exists()):
            raise SystemExit(f"pcbench {command} {arguments} failed:\n{log.read_text()}")
        with (folder / "runs.jsonl").open() as lines:
            return Measurement(seconds, peak / 2**20, [json.loads(line) for line in lines])


def median_of_three(arguments: str) -> Measurement:
    return sorted((measure(arguments) for _ in range(3)), key=lambda run: run.seconds)[1]
