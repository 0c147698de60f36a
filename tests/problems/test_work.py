from concurrent.futures import ThreadPoolExecutor

import pytest

import pcbench
from pcbench.runs.options import Options
from pcbench.solving.execute import solve_here

PAPER = {"objective": "paper", "lp": "glop"}


@pytest.mark.parametrize(
    ("spec", "options", "solvers"),
    [
        ("rand40", {}, {"built-in"}),
        ("rand40", {"algorithm": "dbr2"}, {"cp-sat"}),
        ("euc15", {"algorithm": "p3", "reduce": False}, {"cp-sat"}),
        (
            "rand40",
            {"algorithm": "elloumi", "solver": "scip", "parameters": PAPER},
            {"scip", "glop"},
        ),
        ("euc60", {"problem": "median"}, {"built-in"}),
        ("uncertain10", {"problem": "robust", "gamma": 2, "algorithm": "tabu"}, {"built-in"}),
    ],
)
def test_work_is_the_same_alone_and_beside_other_runs(spec, options, solvers):
    def work(_):
        return solve_here(pcbench.load(spec), Options(4, **options)).work

    alone = work(0)
    assert alone.keys() == solvers and all(alone.values())
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, range(3))) == [alone] * 3


def test_the_record_has_the_work_and_more_for_a_harder_run(command):
    easy, hard = command.records("rand20", "rand60", "-p", 4, "--algo", "dbr2", "--solver", "scip")
    assert 0 < easy["work"]["scip"] < hard["work"]["scip"]


@pytest.mark.parametrize("algorithm", ["elloumi", "ilhan-pinar"])
def test_the_papers_form_has_no_objective_and_its_lps_on_glop(algorithm):
    instance = pcbench.load("rand40")
    result = solve_here(instance, Options(4, algorithm=algorithm, parameters=PAPER, reduce=False))
    assert (result.status, result.objective) == ("optimal", pcbench.solve(instance, 4).objective)
    methods = {each.method for each in result.subproblems}
    assert {"plain-set-cover", "glop-cover"} <= methods and "set-cover" not in methods


def test_the_tabu_list_matters_only_where_worse_moves_are_made():
    def work(tabu_size, patience):
        settings = {"tabu_size": tabu_size, "patience": patience}
        options = Options(5, problem="robust", gamma=10, algorithm="tabu", parameters=settings)
        result = solve_here(pcbench.load("uncertain20"), options)
        return result.objective, result.work

    assert work(0, 0) == work(5, 0) == work(20, 0)
    assert work(0, 50) != work(20, 50)


@pytest.mark.library
def test_the_tightened_capacitated_model_has_an_lp_between_cp2s_and_the_optimum():
    instance = pcbench.load("pmedcap5")
    common = {"problem": "capacitated", "parameters": {"solve": "lp"}}
    cp2, cp2t = (
        solve_here(instance, Options(5, algorithm=name, **common)).details["lp_value"]
        for name in ("cp2", "cp2t")
    )
    assert 27 < cp2 < cp2t < 29  # the radius without capacities, and with them
