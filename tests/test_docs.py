"""The docs' examples run as written: `sh` and `python` blocks run, and a titled block is a file."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("[!.]*/README.md")]
GUIDES = ["own-data", "own-algorithm", "plan", "problems", "proofs", "reports", "running", "tables"]
GUIDES += ["architecture"]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("guide", GUIDES)
def test_the_examples_run(command, tmp_path, guide):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "instances").mkdir()
    for sample in ROOT.glob("instances/sample-*"):
        shutil.copy(sample, tmp_path / "instances")
    printed = []
    for language, title, text in BLOCK.findall((ROOT / "docs" / f"{guide}.md").read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "python":
            printed.append(subprocess.check_output([sys.executable, "-c", text], cwd=tmp_path))
        elif language == "sh":
            printed += (command(*shlex.split(line)[1:]).stdout for line in text.splitlines())
    assert printed
    assert all(printed)


def test_a_table_without_printed_values_is_not_comparable(command, tmp_path):
    blocks = BLOCK.findall((ROOT / "docs" / "tables.md").read_text("utf-8"))
    (example,) = (text for _, title, text in blocks if title == "mine.toml")
    (tmp_path / "mine.toml").write_text(example)
    assert "not comparable: 6 of 6" in command("table", "mine.toml").stdout


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), (page.name, link)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.+)", target.read_text("utf-8"))
                assert anchor in {each.lower().replace(" ", "-") for each in headings}, link
