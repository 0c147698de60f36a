import numpy as np
import pytest
from cases import (
    KINDS,
    assert_certificate_holds,
    assert_optimal_center,
    brute_force_radius,
    small_instance,
    values_of_p,
)

import pcbench
from pcbench.cover import solvers, warm_start
from pcbench.problems.center.methods import CENTER
from pcbench.published.printed import printed_rows

EXACT = ["auto", "dbr1", "dbr2", "dbr3", "db1", "db2", "db3", "sbsearch"]
EXACT += ["p1", "p2", "p3", "p4", "daskin", "ilhan-pinar", "elloumi", "benders"]
PMED = [f"pmed{k}" for k in range(1, 41)]


def every_way(algorithms):
    for name in algorithms:
        method = CENTER.algorithms[name]
        for solver in method.solvers:
            yield name, solver, False
            if method.warm_starts and solver != "built-in":
                yield name, solver, True


@pytest.mark.parametrize(("algorithm", "solver", "warm"), list(every_way(EXACT)))
def test_exact_algorithms_agree_with_brute_force(algorithm, solver, warm):
    for kind in KINDS:
        for seed in (2,) if warm else (0, 1, 6):
            instance = small_instance(kind, seed)
            for p in values_of_p(instance):
                # Reductions settle most small covers, so the solver must be tested without too.
                options = {"solver": solver, "reduce": (seed + p) % 2 == 0, "warm_start": warm}
                result = pcbench.solve(instance, p, algorithm=algorithm, **options)
                assert_optimal_center(result, instance, p)


@pytest.mark.parametrize("algorithm", ["dbr2", "db3", "sbsearch", "p3"])
@pytest.mark.parametrize("searches", [0, 10**9])
def test_a_warm_start_that_leaves_work_for_the_solver(monkeypatch, algorithm, searches):
    """Random matrices have a gap above the LP, and without the swaps a cover can be left too."""
    monkeypatch.setattr(warm_start, "_LONGEST_SEARCH", searches)
    methods = set()
    for seed in range(6):
        instance = pcbench.load("rand22", seed=seed)
        result = pcbench.solve(instance, 3, algorithm=algorithm, warm_start=True, reduce=seed > 2)
        assert_optimal_center(result, instance, 3)
        methods |= {subproblem.method for subproblem in result.subproblems}
    assert {"lp", "swaps"} < methods
    assert methods & {"set-cover", "two-radii", "pc-sc2", "whole-model"}


@pytest.mark.parametrize("algorithm", ["dbr1", "dbr2", "dbr3", "sbsearch", "daskin", "ilhan-pinar"])
def test_the_solver_does_not_change_the_papers_choice_of_radii(algorithm):
    """But a solution that is better than was asked for answers some later radii unasked."""
    instance = pcbench.load("rand40")
    results = [
        pcbench.solve(instance, 4, algorithm=algorithm, solver=solver)
        for solver in ("scip", "built-in")
    ]
    theirs, ours = ([s.radius for s in r.subproblems if s.verdict == "infeasible"] for r in results)
    assert theirs == ours != []
    assert not {s.method for s in results[1].subproblems} & {"set-cover", "pc-sc2", "maximal-cover"}


def test_a_large_cover_at_a_trivial_radius_needs_no_solver(monkeypatch):
    monkeypatch.setattr(solvers, "_LARGE_COVER", 100 * 100)
    instance = pcbench.load("euc100")
    result = pcbench.solve(instance, 10, algorithm="sbsearch", reduce=False)
    assert (result.subproblems[0].method, result.subproblems[-1].method) == (
        "greedy-cover",
        "pc-sc2",
    )
    assert result.objective == pcbench.solve(instance, 10).objective


@pytest.mark.parametrize(
    ("algorithm", "setting"), [("dbr2", "objective"), ("db2", "objective"), ("benders", "rays")]
)
def test_the_papers_own_forms(algorithm, setting):
    for kind in KINDS:
        for p, solver in (2, "scip"), (3, "cp-sat"):
            instance, options = small_instance(kind, p), {"solver": solver, "reduce": False}
            result = pcbench.solve(
                instance, p, "center", algorithm, parameters={setting: "paper"}, **options
            )
            assert_optimal_center(result, instance, p)


def test_the_lp_bounds_are_ordered_as_in_section_4_3_1():
    instance = pcbench.load("example20")
    results = [pcbench.solve(instance, algorithm=f"lp{k}") for k in (1, 2, 3, 4)]
    lp1, lp2, lp3, lp4 = (result.details["lp_value"] for result in results)
    assert lp2 == pytest.approx(lp4)
    assert (
        0 < lp1 < lp4
        and 0 < lp3 < lp4 <= results[3].lower_bound == instance.matrix[instance.matrix >= lp4].min()
    )
    assert results[3].lower_bound <= pcbench.solve(instance, algorithm="rp3").lower_bound


@pytest.mark.parametrize("bounds", ["none", "rp3"])
def test_other_starting_bounds(bounds):
    for kind in KINDS:
        instance = small_instance(kind, 2)
        result = pcbench.solve(instance, 2, algorithm="dbr2", parameters={"bounds": bounds})
        assert_optimal_center(result, instance, 2)


@pytest.mark.parametrize(
    "algorithm", ["local-search", "gonzalez", "ub2", "lb1", "rp3", "lp1", "lp2", "lp3", "lp4"]
)
def test_bounds_contain_the_optimum(algorithm):
    for kind in KINDS:
        for seed in range(2 if algorithm.startswith("lp") else 8):
            instance = small_instance(kind, seed)
            for p in values_of_p(instance):
                result = pcbench.solve(instance, p, algorithm=algorithm)
                optimum = brute_force_radius(instance, p)
                if result.status == "infeasible":
                    assert optimum == np.inf
                    continue
                assert result.status != "error", result.message
                assert result.lower_bound <= optimum
                assert result.objective is None or result.objective >= optimum
                assert_certificate_holds(result, instance, p)


def test_half_of_ub1_is_not_trusted_without_the_triangle_inequality():
    star = np.full((5, 5), 100)
    star[2, :] = star[:, 2] = 1
    np.fill_diagonal(star, 0)
    heuristic = pcbench.solve(pcbench.Instance.from_matrix(star), 2, algorithm="gonzalez")
    assert (heuristic.objective, heuristic.lower_bound) == (100, 1)


def test_tolerance_stops_at_the_relative_gap():
    instance = pcbench.load("euc100")
    exact = pcbench.solve(instance, 3, algorithm="sbsearch")
    loose = pcbench.solve(instance, 3, algorithm="sbsearch", tolerance=0.3)
    assert loose.status == "feasible"
    assert loose.lower_bound <= exact.objective <= loose.objective <= 1.3 * loose.lower_bound
    assert len(loose.subproblems) < len(exact.subproblems)


def test_example20_has_shihs_radii():
    instance = pcbench.load("example20")
    for row in printed_rows("shih-8"):
        result = pcbench.solve(instance, int(row["p"]), algorithm="sbsearch")
        assert result.objective == int(row["radius"])


@pytest.mark.library(*PMED)
@pytest.mark.parametrize("solver", ["cp-sat", "scip"])
def test_dbr2_proves_table_1(command, solver):
    records = command.records("pmed1-40", "--algo", "dbr2", "--solver", solver, "--jobs", 2)
    assert [(r["instance"], r["status"], r["objective"]) for r in records] == [
        (row["instance"], "optimal", int(row["opt"])) for row in printed_rows("shih-1")
    ]


@pytest.mark.library(*PMED)
def test_quick_bounds_and_rp3_equal_caliks():
    for rp3, upper, lower in zip(*(printed_rows(f"calik-4.{k}") for k in (1, 2, 3)), strict=True):
        instance = pcbench.load(rp3["instance"])
        greedy = pcbench.solve(instance, algorithm="gonzalez")
        assert (greedy.objective, greedy.lower_bound) == (int(upper["ub1"]), int(lower["lb2"]))
        improved = pcbench.solve(instance, algorithm="ub2")
        assert improved.objective <= improved.details["cluster_radius"] == int(upper["ub2"])
        assert pcbench.solve(instance, algorithm="lb1").lower_bound == int(lower["lb1"])
        assert pcbench.solve(instance, algorithm="rp3").lower_bound == int(rp3["rp3"])


@pytest.mark.library("u1817")
def test_the_starting_bounds_on_u1817_equal_caliks():
    instance = pcbench.load("u1817", truncate_coordinates=True)
    for row in printed_rows("calik-4.7"):
        result = pcbench.solve(instance, int(row["p"]), algorithm="ub2")
        assert result.lower_bound == int(row["lb2"])
        assert result.details["cluster_radius"] == int(row["ub2"])
