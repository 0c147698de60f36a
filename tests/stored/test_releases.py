"""Never rewrite what is in the folders beside this file: it stands for what users have on disk."""

import gzip
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from conftest import stored

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import digest
from pcbench.checks.verify import verify

HERE = Path(__file__).parent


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


def test_release_0_1_is_allowed_the_last_digits_of_its_distances(command, tmp_path):
    shutil.copytree(HERE / "release-0.1" / "last-digits", tmp_path, dirs_exist_ok=True)
    shown = command("verify", "runs").stdout
    assert "13 of 13 records verified" in shown
    assert "13 of them are from pcbench 0.1" in shown
    assert len(command("export", "runs", "--format", "csv").stdout.split()) == 13
    command("plot", "runs", "--only", "geo-p3")

    record = stored(tmp_path / "runs")[-1]
    for error, faults in (1e-13, 0), (1e-10, 1):
        off = record | dict.fromkeys(
            ["objective", "lower_bound"], record["objective"] * (1 + error)
        )
        with chdir(tmp_path):
            assert len(verify(off | {"digest": digest(off)}, InstanceCache()).faults) == faults


def test_a_version_1_proof_still_holds(command):
    assert command("verify", HERE / "proof-1", "--strict").stdout.count("proved") == 3
