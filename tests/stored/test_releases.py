"""Never rewrite what is in the folders beside this file: it stands for what users have on disk."""

import gzip
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import stored

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "program", sorted(HERE.glob("release-*/program.py")), ids=lambda p: p.parent.name
)
def test_a_program_written_against_a_release_still_runs(program, tmp_path):
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "ok\n", done.stderr


@pytest.mark.parametrize("packed", [False, True])
def test_a_version_1_folder_opens_whole(command, tmp_path, packed):
    shutil.copytree(HERE / "v1", tmp_path, dirs_exist_ok=True)
    old = stored(tmp_path / "runs")
    if packed:
        path = tmp_path / "runs" / "runs.jsonl"
        path.with_suffix(".jsonl.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    assert f"{len(old)} of {len(old)} records verified" in command("verify", "runs").stdout
    assert len(command("export", "runs", "--format", "csv").stdout.split()) == len(old) - 2
    if not packed:
        command("report", "runs")
        assert f"{len(old)} runs" in (tmp_path / "runs" / "report.html").read_text()
    assert "| euc30 |" in command("table", "table.toml", "--out", "runs", "--format", "md").stdout
    assert stored(tmp_path / "runs")[: len(old)] == old
