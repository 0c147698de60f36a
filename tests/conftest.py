import io
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import ClassVar
from unittest import mock

import psutil
import pytest
from hypothesis import settings

from pcbench.bench.worker import Worker
from pcbench.cli.commands import run_command
from pcbench.errors import InputWarning
from pcbench.instances.distances.base import Distances
from pcbench.instances.distances.network import Network
from pcbench.instances.library import catalog, local
from pcbench.kernels.cache import fingerprint
from pcbench.runs.events import Incumbent
from pcbench.runs.options import Options
from pcbench.solving.execute import solve_here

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
os.environ.pop("COLUMNS", None)  # pytest's own width would wrap what commands print
# A background job ignores Ctrl-C, and the commands that it starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # likewise under nohup
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


def pytest_configure(config):
    config.addinivalue_line("markers", "library(*names): needs these library instances on disk")


def pytest_collection():
    """On a fresh clone two workers would wait for the same kernels, so they start at either end."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        files = sorted(ROOT.glob("pcbench/**/*.py"), reverse=worker.endswith("1"))
        for path in filter(fingerprint, files):
            import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))


def pytest_runtest_setup(item):
    for marker in item.iter_markers("library"):
        on_disk = {path.name.lower().removesuffix(".gz") for path in local.local_files()}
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


class KeptWorker(Worker):
    """Outlives its command, since a new process takes a second to import Numba and OR-Tools."""

    idle: ClassVar = []

    @classmethod
    def take(cls):
        return cls.idle.pop() if cls.idle else cls()

    def close(self):
        for plugin in filter(None, list(self._processes)):
            self._discard(plugin)
        self.idle.append(self)


class Command:
    """Runs a command in a folder of its own: in this process, or with `env` in a new one."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *args, status=0, env=None):
        done = self._here(args) if env is None else self._in_a_process(args, env)
        assert done.returncode == status, done.stderr
        return done

    def _here(self, args):
        with (
            chdir(self.folder),
            redirect_stdout(io.StringIO()) as out,
            redirect_stderr(io.StringIO()) as err,
            warnings.catch_warnings(),
            mock.patch("pcbench.bench.pool.Worker", KeptWorker.take),
        ):
            warnings.simplefilter("default", InputWarning)
            status = run_command(list(map(str, args)))
        return subprocess.CompletedProcess(args, status, out.getvalue(), err.getvalue())

    def _in_a_process(self, args, env):
        process = self.start(*args, env=env)
        out, err = process.communicate(timeout=280)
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


def unix_signal(name):
    if sys.platform == "win32":
        pytest.skip("needs Unix's signals")
    return getattr(signal, name)


needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")


def dom_in_chromium(page, *more):
    """No name resolves, so nothing is fetched. The page is our own, and root and GitHub's runners
    have no sandbox."""
    flags = (
        "headless no-sandbox disable-gpu disable-quic no-first-run disable-background-networking"
    )
    flags += " disable-component-update disable-sync dump-dom"
    words = ["chromium", *(f"--{flag}" for flag in flags.split()), *more]
    words += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={page.parent / 'profile'}"]
    return subprocess.run(
        [*words, page.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout


def stored(folder):
    """The whole lines of a run folder."""
    path = folder / "runs.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def solve_on_a_counted_clock(monkeypatch):
    """The clock moves only when it is read, so a busy machine does the same work within a limit."""

    def solve(instance, p, tick=0.01, route=None, tunings=(), **options):
        clock = SimpleNamespace(now=itertools.count(step=tick).__next__)
        for module in "runs.run", "search.attempt":
            monkeypatch.setattr(f"pcbench.{module}.clock", clock)
        return solve_here(instance, Options(p, **options), route=route, tunings=tunings)

    return solve


@pytest.fixture
def time_passes_after(monkeypatch):
    """Stops the watchdog's clock until a run has reported a solution that is this good. From then
    on, each reading adds 1000 s."""

    def stop_the_clock(objective=float("inf")):
        ticks, reached, run = itertools.count(1000, 1000), [], Worker.run

        def watched(self, instance, options, on_event=lambda event: None, *more, **keywords):
            def note(event):
                on_event(event)
                reached.append(isinstance(event, Incumbent) and event.value <= objective)

            reached.clear()
            return run(self, instance, options, note, *more, **keywords)

        clock = SimpleNamespace(perf_counter=lambda: next(ticks) if any(reached) else 0)
        monkeypatch.setattr("pcbench.bench.watchdog.time", clock)
        monkeypatch.setattr(Worker, "run", watched)

    return stop_the_clock


@pytest.fixture
def inputs():
    return ROOT / "tests" / "inputs"


@pytest.fixture
def no_matrix(monkeypatch):
    """From here on, to build the matrix of points or of a network fails the test."""
    for kind in Distances, Network:
        monkeypatch.setattr(kind, "_build_matrix", lambda self: pytest.fail("a matrix is built"))


@pytest.fixture
def saved(command, tmp_path):
    if not (folder := os.environ.get("PCBENCH_SAVED_FILES")):
        pytest.skip("set PCBENCH_SAVED_FILES to a folder of the files that r5py and spopt ship")
    for path in Path(folder).iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    return command
