"""`covering`, a user's solver, and `model`."""

import itertools
import shlex
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from conftest import ROOT

import pcbench
from pcbench.solving.plugins.solver_output import Output, read_output

HIGHS = shlex.join([sys.executable, str(ROOT / "examples" / "highs_solver.py")])
DBR2 = """
def solve(instance, p, covering):
    lower, upper = covering.quick_bounds()
    radii = [radius for radius in covering.radii if lower <= radius <= upper]
    low, high = 0, len(radii) - 1
    while low < high:
        for k in (low + high) // 2, high - 1:
            if covering.ask(radii[k]):
                high = k
                break
            low = k + 1
"""
MILP = """
from scipy.optimize import LinearConstraint, milp

def solve(covers, budget):
    ones = [1] * covers.shape[1]
    found = milp(ones, constraints=LinearConstraint(covers, 1), integrality=1, bounds=(0, 1))
    return found.x > 0.5 if found.fun < budget + 0.5 else False
"""


@pytest.fixture
def code(tmp_path):
    def write(text, name="mine.py"):
        (tmp_path / name).write_text(textwrap.dedent(text))
        return str(tmp_path / name)

    return write


def optimum_by_highs(path):
    script = (
        "import highspy, sys; h = highspy.Highs(); h.silent(); h.readModel(sys.argv[1]); h.run();"
        "print(h.getObjectiveValue())"
    )
    return float(subprocess.check_output([sys.executable, "-c", script, path]))


@pytest.mark.parametrize("solver", ["cp-sat", "built-in"])
def test_a_plugin_with_dbr2s_radii_logs_its_subproblems(command, code, solver):
    arguments = "euc100", "graph100", "-p", "5,10", "--solver", solver, "--out", "out"
    records = command.records(*arguments, "--algo", f"dbr2,{code(DBR2)}")
    for ours, theirs in zip(records[::2], records[1::2], strict=True):
        asked = [
            [s | {"seconds": 0, "reduction_seconds": 0} for s in r["subproblems"]]
            for r in (ours, theirs)
        ]
        assert asked[0] == asked[1] != []
        for key in "status", "objective", "solver", "work":
            assert ours[key] == theirs[key]
    command("verify", "out")


def test_covering_takes_any_radius_and_finds_infeasibility(code):
    path = code("""
        def solve(instance, p, covering):
            assert covering.ask(-1) is False
            for radius in 0.5, 2.5, 1.5, float("inf"):
                covering.ask(radius)
        """)
    line = pcbench.Instance.from_points([[0, 0], [2, 0], [4, 0]])
    result = pcbench.solve(line, 1, algorithm=path)
    assert (result.status, result.objective) == ("optimal", 2)
    apart = pcbench.Instance.from_matrix([[0, 1, np.inf], [np.inf, 0, 1], [1, np.inf, 0]])
    assert pcbench.solve(apart, 1, algorithm=path).status == "infeasible"


def test_a_setting_named_covering_stays_a_setting(code):
    path = code("def solve(instance, p, covering=4): return [covering]")
    assert pcbench.solve(pcbench.load("example20"), algorithm=path).centers == (4,)


def test_a_users_no_is_that_solvers_word(command, code):
    solver = f"{code(MILP)}:solve"
    algorithms = f"dbr2,sbsearch,{code(DBR2, 'radii.py')}"
    for record in command.records("euc100", "--algo", algorithms, "--solver", solver, "--out", "o"):
        assert (record["status"], record["solver"]) == ("optimal", solver)
        assert record["objective"] == pcbench.solve(pcbench.load("euc100")).objective
        assert record["message"] == "the lower bound is the word of mine.py:solve"
    assert "the user's solver's word" in command("verify", "o", "--strict", status=1).stdout
    assert "auto cannot use" in command.refusal("run", "euc100", "--solver", solver)


@pytest.mark.parametrize(
    ("answer", "status", "message"),
    [
        ("False", "error", "no cover exists, where one does"),
        ("None", "feasible", None),
        ("True", "error", "must return columns, False or None"),
        ("[0]", "error", "leaves out"),
        ("[-1]", "error", "not one of the"),
        ("range(covers.shape[1])", "error", "the budget is"),
    ],
)
def test_a_solver_that_errs_proves_nothing(code, answer, status, message):
    solver = code(f"def solve(covers, budget): return {answer}")
    result = pcbench.solve(pcbench.load("euc100"), algorithm="dbr2", solver=solver)
    assert result.status == status
    assert message is None or message in result.message


@pytest.mark.parametrize("model", ["{model}", "{model.lp}"])
def test_highs_behind_dbr2(model):
    instance = pcbench.load("euc100")
    result = pcbench.solve(instance, algorithm="dbr2", solver=f"cmd:{HIGHS} {model} {{solution}}")
    assert (result.status, result.objective) == ("optimal", pcbench.solve(instance).objective)
    assert "users-solver" in {each.method for each in result.subproblems}


@pytest.mark.parametrize(
    ("text", "output"),
    [
        ("Model status\nInfeasible\n", Output(is_infeasible=True)),
        ("Model status\nTime limit reached\n\nInfeasible\n", Output()),
        ("Model status\nOptimal\ny1 0\ny2 1\n# Dual\ny1 1\n", Output([1])),
        ("Integer infeasible - objective value 3\n 0 y1 1 0", Output(is_infeasible=True)),
        ("c log\no 2\ns OPTIMUM FOUND\nv 101\n", Output([0, 2], False, True, True)),
        ("s SATISFIABLE\nv -1 2 -3\n", Output([1], may_be_unfinished=True)),
        ("1 3\n", Output([0, 2])),
        ("not infeasible", None),
        ("infeasible or unbounded", None),
        ("", None),
    ],
)
def test_what_solvers_write(text, output):
    assert read_output(text, 3) == output


@pytest.mark.parametrize("ending", ["mps", "lp"])
def test_highs_solves_the_exported_models_to_our_optimum(command, tmp_path, ending):
    loading = "euc16", "--rounding", "none", "--weights", "uniform:1:9", "--open", 3
    (record,) = command.records(*loading, "-p", 4)
    radius, path = record["objective"], tmp_path / f"model.{ending}"
    for algorithm in "p1", "p2", "p3":
        command("model", *loading, "-p", 4, "--algo", algorithm, "--out", path)
        assert optimum_by_highs(path) == pytest.approx(radius, abs=2e-6)  # its tolerance
    command("model", *loading, "--radius", radius, "--out", path)
    assert optimum_by_highs(path) <= 4
    command("model", *loading, "--radius", radius - 1e-6, "--reduce", "--out", path)
    assert optimum_by_highs(path) > 4


@pytest.mark.parametrize("reduce", ["--reduce", "--no-reduce"])
def test_the_hitting_set_and_the_clauses_are_the_cover(command, tmp_path, reduce):
    for ending in "hgr", "wcnf":
        command("model", "euc12", "--radius", 10, reduce, "--out", f"cover.{ending}")
    header, *lines = (tmp_path / "cover.hgr").read_text().splitlines()
    assert header == f"p hs 12 {len(lines)}"
    soft = [f"1 -{j} 0" for j in range(1, 13)]
    assert (tmp_path / "cover.wcnf").read_text().splitlines() == [f"h {x} 0" for x in lines] + soft
    sets = [set(map(int, line.split())) for line in lines]
    choices = (c for k in range(13) for c in itertools.combinations(range(1, 13), k))
    least = next(choice for choice in choices if all(each & set(choice) for each in sets))
    instance = pcbench.load("euc12")
    assert instance.matrix[:, np.array(least) - 1].min(axis=1).max() <= 10
    assert len(least) == pcbench.solve(instance, problem="cover", radius=10).objective


def test_the_gate_on_work(command, code):
    arguments = "run", "euc100", "--algo", "mine.py", "--solver", "scip", "--out"
    code(DBR2)
    command(*arguments, "old")
    command("rerun", "old", "--out", "same")
    command("check", "same", "--against", "old", "--values-only", "--max-work", 1)
    code("def solve(instance, p, covering): [covering.ask(r) for r in covering.radii[::-1]]")
    command(*arguments, "new")
    gate = "check", "new", "--against", "old", "--values-only"
    command(*gate)
    assert "past --max-work 1.2" in command(*gate, "--max-work", 1.2, status=1).stdout
