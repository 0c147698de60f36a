"""What differs on Windows, on macOS and on locked-down machines, as far as Linux can show it."""

import errno
import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest
from conftest import ROOT, is_gone, wait_until

import pcbench
from pcbench.atomic import write_atomically
from pcbench.bench.process import WorkerProcess
from pcbench.bench.worker import Worker
from pcbench.kernels import cache as kernel_cache
from pcbench.limits import usable_memory
from pcbench.runs.options import Options
from pcbench.solving.plugins.words import split_command
from pcbench.solving.settling import settle

HELPER = "from pcbench.kernels.compiled import helper\n\n@helper\ndef inner():\n    return {}\n"
KERNEL = """
from pcbench.kernels.compiled import kernel
from pcbench.inner import inner

@kernel
def outer():
    return inner()
"""


@pytest.fixture
def launcher(monkeypatch, tmp_path):
    """As python.exe in a Windows venv: it starts the real one, and only waits."""
    script = tmp_path / "launcher"
    script.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    script.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(script))


def test_a_worker_behind_an_idle_launcher_has_not_hung(monkeypatch, launcher):
    monkeypatch.setattr("pcbench.bench.watchdog.STALL_SECONDS", 1)
    instance, worker = pcbench.load("euc2000"), Worker()
    report = worker.run(instance, settle(instance, Options(40, time_limit=2)))
    worker.close()
    assert report.error is None
    assert report.events


def test_without_process_groups_the_launchers_child_is_ended_too(monkeypatch, launcher):
    monkeypatch.delattr(os, "killpg")
    process = WorkerProcess(for_plugin=False)
    (child,) = wait_until(psutil.Process(process._popen.pid).children)
    child.suspend()
    process.kill()
    assert wait_until(lambda: is_gone(child))


def test_a_quoted_windows_path_loses_its_quotes_and_keeps_its_backslashes():
    words = split_command(r"""  "C:\Program Files\py.exe" it's\a.py #1 --to="a b" """, True)
    assert words == [r"C:\Program Files\py.exe", r"it's\a.py", "#1", "--to=a b"]
    assert split_command(r"'a b' c\ d", on_windows=False) == ["a b", "c d"]


def test_redirected_output_is_utf_8_whatever_the_code_page(command, tmp_path):
    (tmp_path / "a.csv").write_text("name,x,y\nŁódź,0,0\n", "utf-8")
    shown = command("run", "a.csv", "-p", "1", env={"PYTHONIOENCODING": "cp1252"}).stdout
    assert "Łódź" in shown
    assert "───" in shown


@pytest.fixture
def clone(tmp_path):
    """Runs a kernel whose helper, in another file, returns a number."""
    package = tmp_path / "pcbench"
    package.mkdir()
    for path in (ROOT / "pcbench").glob("*.py"):
        shutil.copy(path, package)
    shutil.copytree(
        ROOT / "pcbench/kernels", package / "kernels", ignore=lambda *_: ["__pycache__"]
    )
    (package / "outer.py").write_text(KERNEL)

    def run(number, before=None, **env):
        (package / "inner.py").write_text(HELPER.format(number))
        program = [sys.executable, "-B", "-c", "from pcbench.outer import outer; print(outer())"]
        env = os.environ | {"NUMBA_CACHE_DIR": ""} | env
        return subprocess.run(
            program, cwd=tmp_path, env=env, capture_output=True, text=True, preexec_fn=before
        )

    return run


def test_a_changed_helper_in_another_file_is_compiled_anew(clone):
    assert [clone(number).stdout for number in (1, 2)] == ["1\n", "2\n"]


def test_without_a_writable_cache_it_warns_and_goes_on(clone, tmp_path):
    (tmp_path / "pcbench" / "__pycache__").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "pcbench" / "outer.py"))
    done = clone(3, TMPDIR=str(tmp_path), **nowhere)
    assert (done.stdout, "compiled code goes to" in done.stderr) == ("3\n", True)
    (folder,) = tmp_path.glob("pcbench-*")
    assert list(folder.rglob("*.nbi"))
    folder.chmod(0o777)
    done = clone(4, TMPDIR=str(tmp_path), **nowhere)
    assert (done.stdout, "compiles anew" in done.stderr) == ("4\n", True)


def test_every_file_of_kernels_has_a_fingerprint():
    files = [
        path for path in (ROOT / "pcbench").rglob("*.py") if "kernel\ndef " in path.read_text()
    ]
    assert all(map(kernel_cache.fingerprint, files))


def test_run_and_help_start_without_pandas(command):
    for arguments in ["--help"], ["run", "example20"]:
        imports = command(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        assert " click\n" in imports
        assert " pandas\n" not in imports


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_costs_one_compilation(clone, tmp_path, ending):
    assert clone(5).stdout == "5\n"
    (path,) = tmp_path.rglob(f"*.{ending}")
    whole = path.read_bytes()
    flipped = whole[: len(whole) // 2] + bytes(8) + whole[len(whole) // 2 + 8 :]
    path.write_bytes(b"" if ending == "nbi" else flipped)
    done = clone(5)
    assert (done.stdout, done.stderr) == ("5\n", "")
    assert "data loaded" in clone(5, NUMBA_DEBUG_CACHE="1").stdout


def test_a_full_cache_is_named_and_the_run_goes_on(clone):
    resource = pytest.importorskip("resource")
    done = clone(6, before=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert done.stdout == "6\n"
    assert "__pycache__: File too large, so the next run compiles anew" in done.stderr


def test_no_private_part_of_numba_or_or_tools_is_imported():
    private = re.compile(r"(from|import) (numba\.core|ortools\S*\.core|pybind11)|import \w+_helper")
    files = [path for path in ROOT.glob("pcbench/**/*.py") if private.search(path.read_text())]
    assert files == []


def test_a_failed_write_names_its_file(monkeypatch, tmp_path):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"table\.md: cannot write: No space left"):
        write_atomically(tmp_path / "table.md", "text")
    assert not list(tmp_path.iterdir())


def test_the_compiling_helper_ends_when_its_parent_is_killed(tmp_path):
    (tmp_path / "endless.py").write_text("import time; open('begun', 'w').close(); time.sleep(999)")
    code = "import os, time; from pcbench.kernels import compiling as c; os.cpu_count = lambda: 2;"
    code += "c.state.wanted = ['endless']; c.on_cache_miss(); time.sleep(999)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=environment) as parent:
        wait_until((tmp_path / "begun").exists)
        helpers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert helpers
    wait_until(lambda: all(map(is_gone, helpers)))


def test_the_memory_guard_goes_by_what_is_free(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**50, available=0))
    assert usable_memory.__wrapped__()[0] < 2**33


def test_the_suite_collects_without_what_only_unix_has(tmp_path):
    code = "import os, signal, sys, psutil, pytest; sys.modules.update(resource=None, pty=None);"
    code += "del signal.SIGKILL, os.geteuid, os.killpg; sys.exit(pytest.main(sys.argv[1:]))"
    words = [sys.executable, "-c", code, "--collect-only", "-p", "no:cacheprovider", ROOT / "tests"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:]


def test_easy_instances_do_not_load_the_kernels_that_hard_ones_need():
    code = "import sys, pcbench; [pcbench.solve(pcbench.load(f'pmed{k}')) for k in (1, 6, 26)];"
    code += "print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pcbench.cover.branch_and_cut.tree" in loaded
    assert not [name for name in loaded if name.endswith((".simplex", ".trials", ".enumeration"))]


def test_a_pause_counts_neither_as_a_runs_time_nor_against_its_limit(tmp_path):
    (tmp_path / "pausing.py").write_text(
        "import time\nfrom pcbench import clock\n\ndef solve(instance, p):\n"
        "    with clock.paused():\n        time.sleep(2.5)\n    return [0]\n"
    )
    algorithm = f"{tmp_path / 'pausing.py'}:solve"
    result = pcbench.solve(pcbench.load("euc10"), 1, algorithm=algorithm, time_limit=1)
    assert (result.status, result.timed_out) == ("feasible", False)
