"""What differs on Windows, on macOS and on locked-down machines, as far as Linux can show it."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest
from conftest import ROOT, is_gone, wait_until

import pcbench
from pcbench.bench.process import WorkerProcess
from pcbench.bench.worker import Worker
from pcbench.kernels import cache as kernel_cache
from pcbench.runs.options import Options
from pcbench.solving import registry
from pcbench.solving.plugins.words import split_command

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
    report = worker.run(instance, registry.settle(instance, Options(40, time_limit=2)))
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

    def run(number, **env):
        (package / "inner.py").write_text(HELPER.format(number))
        program = [sys.executable, "-B", "-c", "from pcbench.outer import outer; print(outer())"]
        env = os.environ | {"NUMBA_CACHE_DIR": ""} | env
        return subprocess.run(program, cwd=tmp_path, env=env, capture_output=True, text=True)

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
