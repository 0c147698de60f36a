import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from hypothesis import settings

from pcbench.instances import catalog, library

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
HOW_TO_GET = "get the library files with `pcbench fetch all`, or set PCBENCH_DATA to their folder"

# Tests never download, and many run in another folder.
os.environ["PCBENCH_OFFLINE"] = "1"
os.environ["PCBENCH_DATA"] = str(
    Path(os.environ.get("PCBENCH_DATA") or ROOT / "instances").resolve()
)
os.environ.pop("PCBENCH_MIRROR", None)


def pytest_configure(config):
    config.addinivalue_line("markers", "library(*names): needs these library instances on disk")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("library"):
        on_disk = {path.name.lower().removesuffix(".gz") for path in library.local_files()}
        for name in marker.args or catalog.entries():
            if catalog.entries()[name].filename.lower() not in on_disk:
                if os.environ.get("PCBENCH_REQUIRE_DATA"):
                    pytest.fail(f"{name} is missing: {HOW_TO_GET}")
                pytest.skip("needs library files")


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.stats.get("skipped", [])
    skipped = {r.nodeid.partition("[")[0] for r in reports if "library files" in str(r.longrepr)}
    if skipped:
        terminalreporter.section("skipped for want of library files")
        for line in [*sorted(skipped), f"To run these, {HOW_TO_GET}."]:
            terminalreporter.line(line)


class Command:
    """Runs the real command in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *args, status=0, env=None):
        process = self.start(*args, env=env)
        out, err = process.communicate(timeout=280)
        assert process.returncode == status, err
        return subprocess.CompletedProcess(args, process.returncode, out, err)

    def start(self, *args, env=None, **popen):
        return subprocess.Popen(
            [sys.executable, "-m", "pcbench", *map(str, args)],
            cwd=self.folder,
            env=os.environ | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            **popen,
        )

    def records(self, *args, **keywords):
        return json.loads(self("run", *args, "--format", "json", **keywords).stdout)

    def refusal(self, *args, **keywords):
        """The one line that bad input gets."""
        done = self(*args, status=2, **keywords)
        assert done.stdout == ""
        (line,) = done.stderr.splitlines()
        return line


def wait_until(condition, seconds=60):
    """Returns the condition's value once it has one."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored(folder):
    """The whole lines of a run folder."""
    path = folder / "runs.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def inputs():
    return ROOT / "tests" / "inputs"
