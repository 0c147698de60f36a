import csv
import shutil
import subprocess
from dataclasses import replace
from unittest.mock import Mock

import pytest
from conftest import ROOT

from pcbench import InputError
from pcbench.bench.jobs import InstanceCache
from pcbench.output.latex import to_latex
from pcbench.output.table import Table
from pcbench.runs.options import Options
from pcbench.tables.cells import Value, value_of
from pcbench.tables.estimate import estimate, worst_case_seconds
from pcbench.tables.headline import result_sentence
from pcbench.tables.names import CORE, built_in
from pcbench.tables.notes import credit
from pcbench.tables.overview import counts_page, overview_page
from pcbench.tables.reading import read_config
from pcbench.tables.reproduction import Reproduction
from pcbench.tables.rows import Row, Selection, Slot, first_runs, in_running_order, plan_rows
from pcbench.tables.setting import TIMES, VALUES, Series, set_table
from pcbench.tables.summary import summarised, summary
from pcbench.tables.verdict import Kind, judge_row

OWN = """
printed = "shih-8"
claims = [{ optimum = "radius" }]
summary = ["average"]
[[rows]]
instances = "example20"
p = "1-3"
[runs.dbr2]
laptop.time_limit = 30
"""


def record(lower, upper, **more):
    status = "optimal" if lower == upper else "feasible"
    fields = {
        "instance": "a",
        "problem": "center",
        "p": 1,
        "seconds": 2.0,
        "timed_out": lower < upper,
    }
    return {"status": status, "lower_bound": lower, "objective": upper, **fields, **more}


def verdict(table, name, p, *records):
    config = read_config(table)
    printed = next(r for r in config.printed if (r["instance"], r["p"]) == (name, str(p)))
    runs = dict(zip(map(Slot, config.runs), records, strict=False))
    return judge_row(config, Row(name, 0, p, {}, printed), runs)


@pytest.mark.parametrize(
    ("row", "bounds", "kind"),
    [
        (("1", "pmed1", 5), [(127, 127)], Kind.MATCHES),
        (("1", "pmed1", 5), [(127, 130), (100, 127)], Kind.MATCHES),
        (("1", "pmed1", 5), [(120, 127)], Kind.CONTAINS),
        (("1", "pmed1", 5), [(126, 126)], Kind.UNEXPLAINED),
        (("1", "pmed1", 5), [(127, 127), (100, 126)], Kind.FAILED),
        (("2", "u1817", 60), [(163, 163)], Kind.DIFFERS),
        (("2", "u1817", 60), [(164, 164)], Kind.UNEXPLAINED),
        (("2", "u1817", 20), [(309, 309)], Kind.IMPROVES),
        (("4.1", "pmed1", 5), [(121, 162), (127, 127)], Kind.MATCHES),
        (("4.1", "pmed1", 5), [(122, 162), (127, 127)], Kind.UNEXPLAINED),
        (("4.8", "pcb3038", 40), [(300, 336)], Kind.IMPROVES),
        (("4.8", "pcb3038", 40), [(300, 340)], Kind.CONTAINS),
        (("4.8", "pcb3038", 100), [(190, 206)], Kind.DIFFERS),
        (("4.10", "pmed1", 5), [(700, 700)], Kind.NOT_COMPARABLE),
    ],
)
def test_verdicts(row, bounds, kind):
    assert verdict(*row, *(record(*each) for each in bounds)).kind is kind


@pytest.mark.parametrize(
    ("row", "bounds", "text", "proved_by"),
    [
        (("4.7", "u1817", 10), [(458, 458)] * 4, "matches", "all"),
        (("4.7", "u1817", 10), [(0, 500), (458, 458)], "matches", "dbr2"),
        (
            ("4.7", "u1817", 10),
            [*[(0, 500)] * 3, (458, 458)],
            "matches (Opt by auto only)",
            "only auto",
        ),
        (("4.7", "u1817", 10), [(458, 500), (0, 458)], "matches", "the runs together"),
        (("2", "rl1323", 40), [(1352, 1352)], "matches", "elloumi"),  # Shih has only 1365
        (
            ("2", "u1817", 20),
            [(309, 309)],
            "improves (lower bound by elloumi; upper bound by elloumi)",
            "elloumi",
        ),
        (("4.8", "pcb3038", 30), [(377, 393)], "bounds contain it", "none"),  # 393 in Table 4.9
        (
            ("4.8", "pcb3038", 40),
            [(300, 340), (0, 336)],
            "improves (upper bound by auto; lower is weaker)",
            "none",
        ),
        (("4.8", "pcb3038", 40), [(333, 337)], "improves (lower bound by dbr2)", "none"),
        (("4.8", "pcb3038", 40), [(332, 337)], "matches (the same gap)", "none"),
    ],
)
def test_a_verdict_says_who_proved_what(row, bounds, text, proved_by):
    judged = verdict(*row, *(record(*each) for each in bounds))
    assert (judged.text, judged.proved_by) == (text, proved_by)


def test_improving_is_on_all_that_is_published_and_counts_once():
    def judged(table, p, *bounds):
        runs = (record(*each, p=p, benchmark="pcb3038 nearest") for each in bounds)
        return verdict(table, "pcb3038", p, *runs)

    twice = [judged(table, 40, (333, 340)) for table in ("4.8", "4.9")]
    assert twice[0].text == "improves (lower bound by dbr2; upper is weaker)"
    page = counts_page([Reproduction("a", "", "", [], [], [each], []) for each in twice], [])
    assert "| improves | improves, counted above |" in page and "| a | 1 |  | 1 |" in page


def test_a_match_with_another_paper_names_it_and_is_counted_apart():
    def judged(table, name, p, *bounds):
        return verdict(table, name, p, record(*bounds, p=p, benchmark=f"{name} nearest"))

    rows = [judged("2", "u1817", 20, 309, 309), judged("2", "u1817", 90, 130, 130)]
    rows += [judged("4.8", "pcb3038", 40, 300, 336), judged("2", "u1817", 30, 200, 245)]
    assert [each.text for each in rows] == [
        "matches (not the printed value, but that of Liu et al. 2020)",
        "matches (proved by Liu et al. 2020)",
        "one bound matches (not the printed value, but that of Zhang et al. 2020)",
        "bounds contain it",  # 245 lies between the printed 250 and Liu et al.'s 241
    ]
    assert result_sentence(read_config("2"), ["a", "b"], rows[:2]) == (
        "1 of 2 optima matches the paper; 1 is better than printed and equals a later paper's."
    )


def test_the_warm_start_is_named_where_it_may_have_done_the_work(command, tmp_path):
    warm = record(300, 336, options={"warm_start": True})
    assert "upper bound by dbr2 with warm start;" in verdict("4.8", "pcb3038", 40, warm).text
    (tmp_path / "mine.toml").write_text(OWN + "[solvers.scip]\nwarm_start = true\n[solvers.cp-sat]")
    assert (
        "| *scip+ws* | *cp-sat* |"
        in command("table", "mine.toml", "--format", "md", "--details").stdout
    )


def test_finished_runs_that_the_warm_start_did_alone_are_counted():
    def run(upper, *methods):
        steps = [{"method": each, "verdict": "feasible"} for each in methods]
        return {slot: record(5, upper, subproblems=steps)}

    slot, job = Slot("dbr2", "scip"), Mock(options=Options(1, solver="scip", warm_start=True))
    runs = [run(5, "swaps", "lp"), run(5, "swaps", "plain-set-cover"), run(9, "swaps")]
    note = credit([Row("a", 0, 1, {slot: job}, {})], [slot], runs)
    assert "decided 4 of 5 radii" in note
    assert note.endswith("1 of the 2 finished runs needed no integer model.")


def test_a_solver_gets_no_credit_for_a_method_that_calls_none(command, tmp_path):
    command("table", "median-2", "--only", 1, "--repeat", 1, "--out", "out")
    assert "on SCIP" not in (tmp_path / "out" / "verdicts.md").read_text()


def test_the_runs_of_an_analysis_of_variance_share_no_seed():
    rows = plan_rows(read_config("robust-3"), "laptop", Selection(), InstanceCache())
    jobs = in_running_order(rows)
    assert len({job.options.seed for job in jobs}) == 32
    assert len({job.checksum for job in jobs}) == 1


def test_the_overview_links_to_each_table_whatever_its_name():
    page = overview_page([Reproduction("my [*] (1)", "[Mine]", "", [], [], [], [])], "")
    assert r"[\[Mine\]](table-my%20%5B%2A%5D%20%281%29.md)" in page


def test_a_match_of_one_bound_is_no_more_than_that():
    config = read_config("6.3")
    printed, bound = config.printed[0], float(config.printed[0]["lb"])
    runs = {Slot("binary"): record(bound, 999, details={"start_lower": bound})}
    assert judge_row(config, Row("a", 0, 5, {}, printed), runs).text == "one bound matches (LB)"


def test_a_users_table_gets_its_own_finding_solver_and_limit(command, tmp_path):
    (tmp_path / "mine.toml").write_text(
        OWN
        + '[runs.heavy]\nalgorithm = "dbr2"\nweights = "uniform:2:2"\n[runs.auto]\n'
        + '[[rows]]\ninstances = "example20"\np = 4\nlaptop.skip = ["heavy"]\n'
        + '[[findings]]\nclaim = "Weights shorten it"\nshow = "objective"\n'
        + 'runs = "heavy"\nthan = "dbr2"'
    )
    shown = command(
        "table", "mine.toml", "--solver", "scip", "--time-limit", 7, "--out", "o", "--details"
    ).stdout
    assert "reversed on SCIP. Weights shorten it: the mean objective is 95.3 for heavy" in shown
    assert "matches: 4 of 4" in shown and "1 cells are not run" in shown
    assert "dbr2, heavy: solver scip, reductions on, 1 thread, 7 s for a run, no limit for" in shown
    assert "auto: solver built-in" in shown
    assert (
        "dbr2 4, heavy 3, auto 4, of 4 each" in (tmp_path / "o" / "verdicts-details.md").read_text()
    )
    assert "p4, p3, p2, p1 cannot use built-in" in command.refusal(
        "table", "4.5", "--solver", "built-in"
    )


@pytest.mark.library
def test_compared_methods_share_their_solver_reductions_and_limits():
    cache = InstanceCache()
    for config in map(read_config, built_in()):
        assert config.findings[0].section, config.id
        shared = ["solver", "warm_start", "time_limit", "threads"]
        shared += ["reduce"] * (config.id != "4.9")  # which compares them
        shared += ["subproblem_limit"] * (config.id != "4.6")  # a direct model is one subproblem
        for row in plan_rows(config, "laptop", Selection.parse(["1,6"]), cache):
            for solver in config.solvers or [""]:
                jobs = (job for slot, job in row.jobs.items() if slot.solver == solver)
                own = [job.options for job in jobs if job.options.algorithm != "auto"]
                kinds = {tuple(getattr(each, k) for k in shared) for each in own if each.solver}
                assert len(kinds) <= 1, config.id


@pytest.mark.library
@pytest.mark.parametrize("budget", ["laptop", "paper"])
@pytest.mark.parametrize("table", CORE)
def test_each_main_table_is_the_papers_experiment_on_or_tools_alone(table, budget):
    (row,) = plan_rows(read_config(table), budget, Selection.parse(["1"]), InstanceCache())
    assert budget == "laptop" or "built-in" not in {slot.solver for slot in row.jobs}
    on_or_tools = (slot for slot in row.jobs if slot.solver in ("scip", "cp-sat"))
    compared = {slot: row.jobs[slot].options for slot in on_or_tools}
    assert compared and not row.skipped
    for slot, options in compared.items():
        assert options.subproblem_limit and not options.warm_start
        assert options.reduce == ((table, slot.run) == ("4.9", "dbr2"))
        assert options.parameters.get("objective", "paper") == "paper"
        assert row.n < 1000 or options.parameters["large"] == "solver"


def test_repetitions_draw_substitute_data_anew_but_not_after_a_time_out():
    (row,) = plan_rows(read_config("3"), "laptop", Selection.parse(["1"]), InstanceCache())
    draws = [row.jobs[Slot("sbsearch", "scip", k)] for k in range(3)]
    assert len({job.checksum for job in draws}) == len({job.options.seed for job in draws}) == 3
    wanted = in_running_order([row], {draws[0].id: record(1, 2)})
    assert wanted[:3] == first_runs([row]) and len(wanted) == len(row.jobs) - 2
    assert draws[1] not in wanted
    finished = {job.id: record(1, 2) for job in first_runs([row])}
    (line,) = estimate([(read_config("3"), [row])], "laptop", 2, finished, has_usual_limits=True)
    assert line.startswith("Table 3: 0 runs to do")


def test_means_side_by_side_are_over_the_same_rows_and_a_printed_one_is_as_printed():
    config = replace(read_config("4.10"), rows=read_config("4.10").rows[:2])

    def averages(*ours):
        def column(numbers, **more):
            values = [Value(each, each) for each in numbers]
            return Series("s", values, TIMES, is_summarised=True, **more)

        printed = column([1.0, 2.0], printed_summary={"average": "1.16"})
        names = Series("instance", [Value("a"), Value("b")])
        done, notes = summarised(config, [names, column([3.0, 5.0]), column(ours), printed])
        return [each.summary[0].cell for each in done[1:]], " ".join(notes)

    assert averages(7.0, None) == (
        ["3.00", "7.00", "1.00"],
        "The summary is over the 1 rows with a figure in every column.",
    )
    shown, note = averages(7.0, 9.0)
    assert shown == ["4.00", "8.00", "1.16"] and "2 printed figures give 1.50" in note


def test_a_time_out_shows_its_bounds_and_marks_the_average():
    timed_out = value_of("seconds", "a", {"a": record(5, 9)})
    assert timed_out.cell == ">2 [5, 9]"
    assert summary("average", [timed_out, Value(4, 4.0)]).cell == ">3.00"


def test_a_first_solution_that_a_time_out_left_is_marked_but_stays_a_number_for_programs():
    start, better = [0, 0, 9], [1, 5, 8]
    runs = (
        record(5, 9, trace=[start]),
        record(5, 8, trace=[start, better]),
        record(9, 9, trace=[start]),
    )
    column = Series("obj", [value_of("objective", "a", {"a": each}) for each in runs], VALUES)
    table = set_table("", "", [column], [], [])
    assert [row[0] for row in table.rows] == ["(9)", "8", "9"]
    assert [row[0] for row in table.for_programs.rows] == [9, 8, 9]
    assert table.notes[0].startswith("In parentheses")


def test_the_error_of_a_detail_is_against_the_rows_best_solution():
    runs = {"a": record(5, 11, details={"radius": 12}), "b": record(10, 10, details={})}
    assert [value_of("error.radius", run, runs).cell for run in runs] == ["0.20", None]


def test_summary_lines_are_shihs():
    times = [Value(None, float(row["sbsearch_seconds"])) for row in read_config("1").printed]
    assert summary("maximum", times).cell == "27.20"
    assert float(summary("average", times).cell) == pytest.approx(3.8, abs=0.05)
    assert float(summary("cv", times).cell) == pytest.approx(161.6, abs=0.5)


@pytest.mark.library
def test_every_table_has_the_printed_rows_and_fits_a_laptop():
    cache = InstanceCache()
    for config in map(read_config, built_in()):
        if config.analysis:
            continue
        rows = plan_rows(config, "laptop", Selection(), cache, {"repeat": 1})
        printed = [row.printed for row in rows if not row.is_detail]
        assert printed == config.printed or not (config.printed or any(printed)), config.id
        worst = worst_case_seconds(in_running_order(rows), 2, 30 * config.laptop_core_minutes)
        assert worst <= 30 * 60, config.id


def test_only_picks_rows():
    def picked(*texts):
        rows = plan_rows(read_config("3"), "paper", Selection.parse(texts), InstanceCache())
        return [(row.name, row.p) for row in rows]

    assert picked("RAND100,p=5,15") == [("rand100", 5), ("rand100", 15)]
    assert picked("3-4") == [("euc100", 15), ("rand100", 5)]


def test_a_users_table_is_written_in_every_form_and_resumes(command, tmp_path):
    (tmp_path / "mine.toml").write_text(OWN)
    first = command("table", "mine.toml", "--out", "out", "--only", "p=1-2")
    assert "2 runs to do" in first.stderr
    assert "worst case: " in first.stderr
    assert "1 runs to do" in command("table", "mine.toml", "--out", "out").stderr
    rows = list(csv.DictReader((tmp_path / "out" / "table-mine.csv").read_text().splitlines()))
    assert [row["Opt"] for row in rows[:3]] == ["65", "43", "35"]
    assert rows[3]["instance"] == "Average"
    assert "matches: 3 of 3" in (tmp_path / "out" / "table-mine-details.md").read_text()


def test_a_difference_with_no_reason_is_exit_1(command, tmp_path):
    (tmp_path / "mine.toml").write_text(OWN + 'weights = "uniform:2:2"')
    assert "No reason is documented" in command("table", "mine.toml", status=1).stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    tables = "".join(path.read_text() + "\\clearpage" for path in ROOT.glob("results/*.tex"))
    awkward = Table(
        ["a_b"], [["[1] R&D_50% #$ {~^\\} <b>"], ["* Åby"]], "50% & more", notes=["* a_b"]
    )
    body = to_latex(awkward) + tables
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "all.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "laptop.time_limit",
            "laptop.timelimit",
            "unknown key `timelimit` .did you mean time_limit",
        ),
        ("= 30", '= "long"', "laptop.time_limit: .*number, not 'long'"),
        ('"radius"', '"size"', "no column 'size'"),
        ("[runs.dbr2]", "[runs.dbr2", "line 8"),
        ('p = "1-3"', "p = 0", "rows.1: .*at least 1"),
        ("summary", 'findings = [{ claim = "c", runs = "dbr2" }]\nsummary', "needs `than`"),
        ("summary", 'findings = [{ claim = "c", runs = "x", at_most = 1 }]\nsummary', "its runs"),
        ("laptop.time_limit = 30", 'skip = ["x"]', "`skip` names no run"),
        ("laptop.time_limit = 30", "repeat = 0", "repeat: .*greater than or equal to 1"),
        ("laptop.time_limit = 30", "[solvers.cplex]", "'scip' or 'built-in', not 'cplex'"),
        ("laptop.time_limit = 30", 'solvers = "scip"', "runs.dbr2: `solvers`"),
        ("summary", "format_version = 4\nsummary", "upgrade pcbench"),
    ],
)
def test_faults_in_a_config_are_named(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=rf"bad\.toml.*{message}"):
        read_config(str(tmp_path / "bad.toml"))
