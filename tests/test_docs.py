"""The docs' examples run as written: `sh` and `python` blocks run, and a titled block is a file."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("[!.]*/README.md")]
GUIDES = ["own-data", "own-algorithm", "plan", "problems", "proofs", "reports", "running", "files"]
GUIDES += [
    "architecture",
    "own-table",
    pytest.param("benchmarking", marks=pytest.mark.library),
    "own-solver",
]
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
            printed += (said(command, shlex.split(line)) for line in text.splitlines())
    assert printed
    assert all(printed)


def said(command, words):
    if words[0] == "pcbench":
        done = command(*words[1:])
        return done.stdout or done.stderr
    if not shutil.which(words[0]):
        pytest.skip(f"needs {words[0]}")
    return subprocess.run(words, cwd=command.folder, check=True).args


def test_a_table_without_printed_values_is_not_comparable(command, tmp_path):
    blocks = BLOCK.findall((ROOT / "docs" / "own-table.md").read_text("utf-8"))
    (example,) = (text for _, title, text in blocks if title == "mine.toml")
    (tmp_path / "mine.toml").write_text(example)
    assert "the values are not comparable" in command("table", "mine.toml").stdout


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), (page.name, link)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.+)", target.read_text("utf-8"))
                assert anchor in {each.lower().replace(" ", "-") for each in headings}, link


@pytest.mark.library("pr264")
@pytest.mark.skipif(not shutil.which("c++"), reason="needs a compiler")
def test_the_workflows_commands_run(command, tmp_path):
    shutil.copy(ROOT / "examples" / "vs.cpp", tmp_path)
    workflow = (ROOT / "examples" / "workflow.yml").read_text()
    build, *steps = map(shlex.split, re.findall(r"run: ((?:c\+\+|pcbench) .*)", workflow))
    said(command, build)
    program = "cmd:./vs {instance} {p} {seed} {time_limit}"
    limits = "--time-limit", 60, "--target", "best"
    command("run", "pr264", "-p", 5, "--algo", program, *limits, "--out", "baseline")
    assert len([said(command, words) for words in steps]) == 2
    assert "1610" in (tmp_path / "new" / "report-results.md").read_text()


@pytest.mark.parametrize("name", [".github/workflows/ci.yml", "examples/workflow.yml"])
def test_a_workflow_runs_on_node_24_and_for_forks(name):
    text = (ROOT / name).read_text()
    first_on_node_24 = {"checkout": 5, "setup-python": 6, "cache": 5, "upload-artifact": 6}
    for action, version in re.findall(r"uses: actions/(\S+)@v(\d+)", text):
        assert int(version) >= first_on_node_24[action]
    assert "vars." not in text
