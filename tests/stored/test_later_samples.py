"""Samples of releases 0.2 and 0.3, table configs 2 and 3, and checkpoints. Never rewrite them."""

import shutil
from pathlib import Path

import pytest
from conftest import stored

import pcbench

HERE = Path(__file__).parent


def test_a_folder_of_release_0_2_opens_whole(command, tmp_path):
    shutil.copytree(HERE / "release-0.2" / "runs", tmp_path / "runs")
    count = len(stored(tmp_path / "runs"))
    assert f"{count} of {count} records verified" in command("verify", "runs").stdout
    assert len(command("export", "runs", "--format", "csv").stdout.split()) == count
    command("report", "runs")
    command("check", "runs", "--against", "runs")


def test_a_version_2_table_config_opens_whole(command, tmp_path):
    config = HERE / "table-2" / "table.toml"
    shown = command("table", config, "--out", "o", "--format", "md", "--details").stdout
    assert "holds on SCIP with warm start. DBR2 proves every row (section 1)" in shown
    assert "reversed on the built-in solver. Three centers halve" in shown
    assert "the warm start decided" in shown and "matches: 2 of 2" in shown
    header = (tmp_path / "o" / "table-table.csv").read_text().splitlines()[0]
    assert "DBR2 s,DBR2 s (built-in),SBsearch s,Opt" in header
    assert len(stored(tmp_path / "o")) == 12


@pytest.mark.parametrize("folder", ["runs", "plan"])
def test_a_folder_of_release_0_3_on_a_users_own_files_opens_whole(command, tmp_path, folder):
    shutil.copytree(HERE / "release-0.3", tmp_path, dirs_exist_ok=True)
    records = stored(tmp_path / folder)
    solved = sum(record["objective"] is not None for record in records)
    assert f"{len(records)} of {len(records)} records verified" in command("verify", folder).stdout
    assert len(command("export", folder, "--format", "csv").stdout.split()) == solved
    assert "0 failed, 0 skipped" in command("check", folder).stdout
    assert command("plot", folder, "--only", "towns-p2-auto", "--format", "svg").stdout
    assert len(pcbench.read_runs(tmp_path / folder)) == len(records)


def test_the_outputs_of_release_0_3_are_known_as_ours_without_a_ledger(command, tmp_path):
    shutil.copytree(HERE / "release-0.3", tmp_path, dirs_exist_ok=True)
    command("run", "towns.csv", "-p", 4, "--out", "runs")
    assert (tmp_path / "runs" / "summary.csv").read_text().splitlines()[1].startswith("towns,")
    command("plan", "towns.csv", "-p", "1-4", "--out", "plan")
    assert len((tmp_path / "plan" / "plan.csv").read_text().splitlines()) == 5
    (tmp_path / "runs" / "plan.csv").write_text("mine")
    assert (
        "not written by pcbench" in command("plan", "towns.csv", "--out", "runs", status=2).stderr
    )


def test_a_version_3_table_config_opens_whole(command, tmp_path):
    shown = command("table", HERE / "table-3" / "table.toml", "--out", "o").stdout
    assert "DBR2 proves every row: holds on SCIP (4 of 4 rows)." in shown
    assert "35* (30\N{EN DASH}35)" in shown and "A star: not proved." in shown
    assert "Further rows" in (tmp_path / "o" / "table-table-details.md").read_text()


def test_a_version_1_checkpoint_goes_on_to_a_proof_that_checks(command, tmp_path):
    shutil.copytree(HERE / "checkpoint-1", tmp_path / "runs")
    (record,) = command.records("rand100", "-p", 12, "--proof", "--out", "runs", "--resume")
    assert (record["status"], record["objective"], record["message"]) == ("optimal", 9, None)
    assert record["details"]["earlier_seconds"] > 0
    assert "2 of 2 records verified" in command("verify", "runs", "--strict").stdout
