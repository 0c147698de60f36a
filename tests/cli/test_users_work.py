"""No command loses the user's work, passes old results off as new, or tells where the user is."""

import os
import re
import shutil
import subprocess
import sys

import click
import pytest
from conftest import ROOT, stored, unix_signal, wait_until

import pcbench
from pcbench.cli.commands import cli
from pcbench.planning import plan as planning
from pcbench.runs.events import Bound, Incumbent, Solution

TOWNS = "name,x,y\nArn,0,0\nBay,3,4\nCove,6,8\nDun,30,40\n"
MOVED_TOWNS = TOWNS.replace("30,40", "60,80")
PLUGIN = "from choice import SITES\n\ndef solve(instance, p):\n    return SITES\n"
RUN_PLUGIN = "run", "towns.csv", "-p", 1, "--algo", "mine.py", "--out", "out"


@pytest.fixture
def towns(tmp_path):
    (tmp_path / "towns.csv").write_text(TOWNS)
    return tmp_path / "towns.csv"


@pytest.fixture
def choose(tmp_path, towns, monkeypatch):
    """Edits the module that the plug-in imports."""
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    (tmp_path / "mine.py").write_text(PLUGIN)
    return lambda site: (tmp_path / "choice.py").write_text(f"SITES = [{site}]\n")


def objectives(command, *arguments):
    done = command(*arguments, "--format", "json")
    return [float(each) for each in re.findall(r'"objective": ([\d.]+)', done.stdout)], done.stderr


def test_every_boolean_flag_takes_effect():
    """Click 8.2.0 ignored some, so that --directed gave a wrong "optimal"."""
    flags = [
        (each, option)
        for each in cli.commands.values()
        for option in each.params
        if isinstance(option, click.Option) and option.is_bool_flag
    ]
    assert len(flags) > 10
    for each, option in flags:
        context = each.make_context("pcbench", [option.opts[0]], resilient_parsing=True)
        assert context.params[option.name] is True, (each.name, option.name)


def test_directed_changes_the_answer(command, tmp_path):
    (tmp_path / "ring.csv").write_text("from,to,length\na,b,1\nb,c,1\nc,a,1\n")
    assert command.records("ring.csv", "-p", 1, "--directed")[0]["objective"] == 2


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("summary.csv", "run summary.csv -p 2 --out ."),
        ("runs.jsonl", "run towns.csv -p 2 --out ."),
        ("runs.jsonl.gz", "run towns.csv -p 2 --out ."),
        ("plan.csv", "plan plan.csv --out ."),
        ("allocation.csv", "plan towns.csv --out ."),
        ("standing.md", "plan towns.csv --centers Arn --out ."),
        ("table-shih-6.tex", "table shih-6 --out ."),
        ("verdicts.md", "table shih-6 --out ."),
        ("m.lp", "model towns.csv --radius 5 --out m.lp"),
        ("summary.csv", "rerun old --out ."),
        ("report.html", "report old --out ."),
        ("junit.xml", "check old --junit junit.xml"),
        ("notes.md", "check old --summary notes.md"),
        ("towns-p2-auto.csv", "export old --out ."),
        ("towns-p2-auto.svg", "plot old --format svg --out ."),
    ],
)
def test_a_file_of_the_users_is_never_replaced(command, tmp_path, towns, name, arguments):
    if " old " in arguments:
        command("run", "towns.csv", "-p", 2, "--out", "old")
    content = "one line" if name.startswith("runs") else TOWNS
    (tmp_path / name).write_text(content)
    assert name in command(*arguments.split(), status=2).stderr.splitlines()[-1]
    assert (tmp_path / name).read_text() == content
    assert name == "runs.jsonl" or not (tmp_path / "runs.jsonl").exists()


def test_python_does_not_replace_a_picture_of_the_users(tmp_path, towns):
    instance = pcbench.load(towns)
    (tmp_path / "map.svg").write_text("mine")
    with pytest.raises(pcbench.InputError, match="not written by pcbench"):
        pcbench.plot(instance, pcbench.solve(instance, 1), tmp_path / "map.svg")


def test_our_own_files_are_replaced_until_the_user_edits_them(command, tmp_path, towns):
    for name in ".lock", ".scratch/notes":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("mine")
    summary = tmp_path / "summary.csv"
    for p in 1, 2:
        command("run", "towns.csv", "-p", p, "--out", ".")
        summary.write_bytes(summary.read_bytes().replace(b"\n", b"\r\n"))  # as git may
    assert [(tmp_path / name).read_text() for name in (".lock", ".scratch/notes")] == ["mine"] * 2
    summary.write_text(summary.read_text() + "my remark\n")
    refusal = command("run", "towns.csv", "-p", 3, "--out", ".", status=2).stderr
    assert "summary.csv was changed after pcbench wrote it" in refusal
    assert len(stored(tmp_path)) == 2


def test_the_users_code_is_run_again_unless_resumed(command, choose):
    choose(0)
    assert objectives(command, *RUN_PLUGIN)[0] == [50]
    choose(2)
    assert objectives(command, *RUN_PLUGIN, "--resume")[0] == [50]
    values, said = objectives(command, *RUN_PLUGIN)
    assert values == [40]
    assert sum("--resume would keep them" in line for line in said.splitlines()) == 1
    assert "needs --out" in command("run", "example20", "--resume", status=2).stderr


def test_rerun_into_a_used_folder_runs_again(command, choose):
    choose(0)
    command(*RUN_PLUGIN)
    assert objectives(command, "rerun", "out", "--out", "new")[0] == [50]
    choose(2)
    assert objectives(command, "rerun", "out", "--out", "new", "--resume")[0] == [50]
    assert objectives(command, "rerun", "out", "--out", "new")[0] == [40]


def test_resuming_does_not_bring_back_the_results_of_earlier_code(command, choose, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    choose(0)
    command(*RUN_PLUGIN)
    choose(2)
    with monkeypatch.context() as patch:
        patch.setattr("pcbench.bench.campaign.run_campaign", interrupt)
        command(*RUN_PLUGIN, status=130)
    assert "interrupted" in command.refusal("report", "out")
    assert objectives(command, *RUN_PLUGIN, "--resume")[0] == [40]


def test_a_second_interruption_keeps_the_better_of_each_bound(
    command, towns, tmp_path, monkeypatch
):
    for site, radius, bound in (1, 45, 20), (0, 50, 5), (2, 40, 10):

        def interrupted(pool, work, watcher, store, found=(site, radius, bound)):
            job = next(work)[0]
            watcher.started(job)
            watcher.reported(job, Incumbent(0.1, found[1], Solution((found[0],))))
            watcher.reported(job, Bound(0.2, found[2]))
            raise KeyboardInterrupt

        monkeypatch.setattr("pcbench.bench.pool.LocalPool.results", interrupted)
        command("run", "towns.csv", "-p", 1, "--out", "out", status=130)
    kept = [(each["lower_bound"], each["objective"]) for each in stored(tmp_path / "out")]
    assert kept == [(20, 45), (20, 45), (20, 40)]
    assert "1 of 1 records verified" in command("verify", "out").stdout


def test_a_terminal_that_closes_keeps_the_best_solution(tmp_path, towns):
    unix_signal("SIGHUP")
    import pty

    (tmp_path / "slow.py").write_text(
        "import time\ndef solve(instance, p):\n    yield [1]\n    time.sleep(999)\n"
    )
    terminal, its_end = pty.openpty()
    take_terminal = "import os, sys; os.login_tty(0); os.execv(sys.executable, sys.argv[1:])"
    words = [sys.executable, "-m", "pcbench", "run", "towns.csv", "-p", "1", "--algo", "slow.py"]
    process = subprocess.Popen(
        [sys.executable, "-c", take_terminal, *words, "--out", "out"],
        stdin=its_end,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(its_end)
    wait_until(lambda: b"0 to 45" in os.read(terminal, 2**16))
    os.close(terminal)
    process.wait(60)
    assert [(r["objective"], r["interrupted"]) for r in stored(tmp_path / "out")] == [(45, True)]


def test_an_interrupted_plan_keeps_what_was_done(command, towns, tmp_path, monkeypatch):
    cheapest = planning.cheapest_within

    def interrupted_at_3(economics, p, *more):
        if p == 3:
            raise KeyboardInterrupt
        return cheapest(economics, p, *more)

    monkeypatch.setattr(planning, "cheapest_within", interrupted_at_3)
    said = command(
        "plan", "towns.csv", "--strategy", "ascending", "--out", "out", status=130
    ).stderr
    assert "after 2 of 4 values of p" in said
    kept = [(r["p"], r["objective"], r.get("interrupted")) for r in stored(tmp_path / "out")]
    assert kept == [(1, 40, None), (2, 5, None), (3, 5, True)]
    assert len((tmp_path / "out" / "plan-so-far.csv").read_text().splitlines()) == 3
    assert len(command("export", "out", "--format", "csv").stdout.split()) == 3


def test_an_edited_input_sets_its_old_results_aside(command, towns, tmp_path):
    command("run", "towns.csv", "-p", "1,2", "--out", "out")
    command("export", "out", "--format", "csv")
    folder = tmp_path / "out" / "assignments"
    old = (folder / "towns-p2-auto.csv").read_text()
    towns.write_text(MOVED_TOWNS)
    assert "is moved to" in command("run", "towns.csv", "-p", 1, "--out", "out").stderr
    assert not list(folder.glob("*.csv"))
    assert (folder.parent / "outdated" / "towns-p2-auto-1.csv").read_text() == old
    done = command("export", "out", "--format", "csv")
    assert "earlier runs are left out" in done.stderr
    assert [path.name for path in folder.glob("*.csv")] == ["towns-p1-auto.csv"]
    assert ",90" in (folder / "towns-p1-auto.csv").read_text()
    assert len(command("plot", "out", "--format", "svg").stdout.split()) == 1
    assert "1 of 1 records verified" in command("verify", "out").stdout
    command("check", "out")


def test_a_map_names_a_tile_server_only_when_asked(command, tmp_path):
    shutil.copy(ROOT / "instances" / "sample-towns.csv", tmp_path / "towns.csv")
    command("run", "towns.csv", "-p", 2, "--out", "out")

    def servers(*flags):
        page = tmp_path / command("plot", "out", "--format", "html", *flags).stdout.strip()
        return re.findall(r'"url":"\w+://([^/]+)', page.read_text("utf-8"))

    assert servers() == []
    assert servers("--tiles") == ["sgx.geodatenzentrum.de"]
    assert servers("--tiles", "http://127.0.0.1:8000/{z}/{x}/{y}.png") == ["127.0.0.1:8000"]
    assert "{z}" in command("plot", "out", "--format", "html", "--tiles", "osm", status=2).stderr
    assert "--format html" in command.refusal("plot", "out", "--tiles")


def test_a_run_folder_holds_no_path_of_the_machine_and_can_move(command, choose, towns, tmp_path):
    choose(0)
    command("run", towns, "-p", 1, "--algo", "auto,mine.py", "--out", "runs/first")
    command("check", "runs/first")
    for path in (tmp_path / "runs" / "first").iterdir():
        assert tmp_path.name not in path.read_text(), path.name
    assert {record["folder"] for record in stored(tmp_path / "runs" / "first")} == {"../.."}
    (tmp_path / "elsewhere").mkdir()
    for name in "runs", "towns.csv":
        (tmp_path / name).rename(tmp_path / "elsewhere" / name)
    towns.write_text(MOVED_TOWNS)  # another file of that name
    assert "2 of 2 records verified" in command("verify", "elsewhere/runs/first").stdout
