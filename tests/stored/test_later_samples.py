"""The samples of release 0.2 and of table configs 2. They too are never rewritten."""

import shutil
from pathlib import Path

from conftest import stored

HERE = Path(__file__).parent


def test_a_folder_of_release_0_2_opens_whole(command, tmp_path):
    shutil.copytree(HERE / "release-0.2" / "runs", tmp_path / "runs")
    count = len(stored(tmp_path / "runs"))
    assert f"{count} of {count} records verified" in command("verify", "runs").stdout
    assert len(command("export", "runs", "--format", "csv").stdout.split()) == count
    command("report", "runs")
    command("check", "runs", "--against", "runs")


def test_a_version_2_table_config_opens_whole(command, tmp_path):
    shown = command("table", HERE / "table-2" / "table.toml", "--out", "o", "--format", "md").stdout
    assert "holds on SCIP with warm start. DBR2 proves every row (section 1)" in shown
    assert "cannot tell on the built-in solver. Three centers halve" in shown
    assert "the warm start decided" in shown and "matches: 2 of 2" in shown
    header = (tmp_path / "o" / "table-table.csv").read_text().splitlines()[0]
    assert "DBR2 s,DBR2 s (built-in),SBsearch s,Opt" in header
    assert len(stored(tmp_path / "o")) == 12
