import json
import shlex
from collections import defaultdict

import numpy as np
import pytest

import pcbench
from pcbench.instances.distances.metrics import ROUNDINGS
from pcbench.instances.suites import cases_of, suites
from pcbench.published.best import BEST_KNOWN, PUBLISHED, case_of, rows_of
from pcbench.published.printed import printed_rows
from pcbench.runs.options import Options


def case(benchmark, p, problem="center", **options):
    return {"instance": "x", "benchmark": benchmark, "p": p, "problem": problem, "options": options}


def bounds(*arguments, **options):
    known = PUBLISHED.of(case(*arguments, **options))
    return known.lower.value, known.upper.value


def loaded(name, convention):
    rounding, *changes = convention.split() or [None]
    flags = {"truncate_coordinates": "truncated" in changes, "euclidean": "euclidean" in changes}
    return pcbench.load(name, rounding=rounding, **flags)


@pytest.mark.library
def test_every_stored_solution_is_worth_its_value():
    by_instance = defaultdict(list)
    for row in rows_of("ours"):
        by_instance[row["instance"], row["convention"]].append(row)
    for key, rows in by_instance.items():
        instance = loaded(*key)
        for row in rows:
            sites = instance.find_sites(row["centers"].split())
            distances = instance.distances.nearest(sites)[0]
            value = distances.max() if row["problem"] == "center" else distances.sum()
            assert len(sites) <= int(row["p"])
            assert value == float(row["upper"]), row


@pytest.mark.library
def test_every_case_of_a_suite_has_bounds_of_ours():
    ours = {
        (row["instance"], row["convention"], row["p"]) for row in rows_of("ours") if row["lower"]
    }
    counts = {name: suite.case_count for name, suite in suites().items()}
    assert list(counts.values()) == [40, 44, 54, 231, 203]
    for source, ps in cases_of([f"suite:{name}" for name in counts], None):
        instance = source.load()
        for p in ps or [instance.p]:
            assert (*instance.benchmark.partition(" ")[::2], str(p)) in ours


def test_no_two_sources_contradict_each_other_in_any_rounding():
    for row in rows_of("literature") + rows_of("ours"):
        rounding, _, changes = row["convention"].partition(" ")
        for other in ("nearest", "floor", "ceil", "hundredths", "none") if rounding else [""]:
            benchmark = " ".join(filter(None, [row["instance"], other, changes]))
            known = BEST_KNOWN.of(case(benchmark, row["p"], row["problem"]))
            assert known.lower.least <= known.upper.most, (row, other)


def test_the_files_agree_with_the_printed_tables():
    for row in printed_rows("shih-1"):
        assert bounds(row["instance"], row["p"]) == (int(row["opt"]),) * 2
    for row in printed_rows("calik-4.7"):
        assert bounds("u1817 nearest truncated", row["p"]) == (int(row["opt"]),) * 2
    for row in printed_rows("calik-6.1"):
        known = bounds(f"{row['instance']} floor", row["p"], "capacitated")
        assert known == (int(row["opt"]),) * 2


def test_conventions_variants_and_misprints():
    assert bounds("pcb3038 nearest", 50) == (293, 298)
    assert bounds("pcb3038 hundredths", 50) == (292.5, 297.83)
    assert bounds("pcb3038 floor", 50) == (292, 297)
    assert bounds("u1060 nearest", 70) == (711, 711)
    assert bounds("u1817 nearest", 90)[1] == 130 != bounds("u1817 nearest truncated", 90)[1]
    assert bounds("pmedcap1 floor", 5, "capacitated", allocation="multiple") == (0, np.inf)
    assert bounds("gr202 hundredths", 5) == (0, np.inf)
    disputed = PUBLISHED.of(case("pcb3038 nearest", 100))
    assert (disputed.lower.value, disputed.upper.value) == (0, 206)
    assert "207, which is wrong" in disputed.misprints[0]


def test_hundredths_round_written_halves_up():
    written = np.array([1.005, 2.675, 0.125, 1.15, 1.00499, 0, np.inf])
    assert ROUNDINGS["hundredths"](written).tolist() == [1.01, 2.68, 0.13, 1.15, 1, 0, np.inf]


@pytest.mark.library("pr226", "gr202")
def test_a_stored_command_proves_its_bound(command):
    (row,) = json.loads(command("best", "suite:tsplib-small", "-p", 40, "--format", "json").stdout)[
        -1:
    ]
    assert (row["instance"], row["lower"], row["upper"]) == ("gr202", 2.97, 2.97)
    assert (row["lower_source"], row["upper_source"]) == ("pcbench", "Mousavi 2023, Table 6")
    (record,) = command.records(*shlex.split(row["proof_command"])[2:], "--out", "o")
    assert record["lower_bound"] == 2.97
    command("verify", "o", "--strict")


@pytest.mark.library("pr226")
def test_an_unrounded_run_is_held_to_the_printed_digits(command):
    done = command("run", "pr226", "-p", 5, "--rounding", "none", "--out", "o")
    assert "NEW BEST" not in done.stderr
    assert "1/1" in command("report", "o", "--table", "results").stdout


def test_nothing_known_is_null_and_a_reference_fills_it(command, tmp_path):
    (row,) = json.loads(command("best", "euc30", "--format", "json").stdout)
    assert [row[key] for key in ("lower", "upper", "lower_source", "upper_source")] == [None] * 4
    optimum = pcbench.solve(pcbench.load("euc30")).objective

    def run(lower, upper, status=0):
        (tmp_path / "mine.csv").write_text(f"instance,p,lower,upper\nEUC30,5,{lower},{upper}\n")
        return command("run", "euc30", "--reference", "mine.csv", status=status)

    assert "NEW BEST" not in run(optimum, optimum).stderr
    done = run("", optimum + 1)
    assert "best known" in done.stdout
    assert f"the objective {optimum:g} beats {optimum + 1:g} (mine.csv)" in done.stderr
    assert "below the best known lower bound" in run(optimum + 1, "", status=1).stderr
    assert "above the best known value" in run("", optimum - 1, status=1).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,p,upper\na,1,2", "see lower"),
        ("instance,p,lower,upper\na,1,2,3,4", "line 2: there are 5 cells, not 4"),
        ("instance,p,lower,upper\na,1.5,2,3", "p must be a whole number"),
        ("instance,p,lower,upper\na,1,2,3km", "upper must be blank or a number"),
        ("instance,p,lower,upper\na,1,4,\na,1,,3", "line 3: the lower bound 4 is above"),
    ],
)
def test_bad_references(command, tmp_path, text, message):
    (tmp_path / "mine.csv").write_text(text)
    assert message in command.refusal("best", "example20", "--reference", "mine.csv")


def test_a_target_stops_a_run_and_no_algorithm_sees_it(command, tmp_path):
    (tmp_path / "mine.py").write_text(
        "def solve(instance, p, options):\n"
        "    assert options.target is None\n"
        "    yield [5]\n"
        "    yield [0, 1, 12]\n"
        "    raise SystemExit\n"
    )
    (record,) = command.records("example20", "--algo", "mine.py", "--target", "best")
    assert (record["objective"], record["options"]["target"]) == (35, 35)
    result = pcbench.solve(pcbench.load("euc200"), algorithm="dbr2", target=1000)
    assert (result.status, result.subproblems, result.timed_out) == ("feasible", (), False)
    assert "no value is known" in command.refusal("run", "euc30", "--target", "best")


def test_evaluate(command, tmp_path):
    def evaluate(spec, text, *more):
        (tmp_path / "centers.txt").write_text(text)
        return json.loads(
            command("evaluate", spec, "centers.txt", *more, "--format", "json").stdout
        )

    (row,) = evaluate("example20", "1, 2\n13\n")
    assert (row["objective"], row["best_known"], row["gap_percent"]) == (35, 35, 0)
    assert evaluate("example20", "0 1 12", "--from-zero")[0]["objective"] == 35
    (tmp_path / "t.csv").write_text('name,x,y\nNew York,0,0\nYork,9,0\n"A, B",20,0\nNew,40,0\n')
    assert evaluate("t.csv", 'New York New\n"A, B"')[0]["centers"] == ["New York", "New", "A, B"]
    assert evaluate("t.csv", "York", "--problem", "median")[0]["objective"] == 9 + 11 + 31
    assert "line 1: there is no site 'York'" in command.refusal(
        "evaluate", "example20", "centers.txt"
    )
    (tmp_path / "centers.txt").write_text("1 2 3")
    assert "3 centers, and p is 2" in command.refusal(
        "evaluate", "example20", "centers.txt", "-p", 2
    )


@pytest.mark.library("gr202")
def test_a_suite_keeps_its_convention_unless_told_otherwise():
    *_, (source, ps) = cases_of(["suite:tsplib-small"], [5, 7])
    instance = source.load()
    assert (ps, instance.benchmark) == ([5], "gr202 hundredths euclidean")
    assert BEST_KNOWN.of(case_of(instance, Options(5))).best == 19.38
    assert cases_of(["suite:tsplib-small"], None, rounding="floor")[0].source.rounding == "floor"
    with pytest.raises(pcbench.InputError, match="did you mean bazaille"):
        cases_of(["suite:bazaile"], None)
