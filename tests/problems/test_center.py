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
from pcbench.published.optima import printed_rows

EXACT = ["auto", "dbr1", "dbr2", "dbr3", "db1", "db2", "db3", "sbsearch"]
EXACT += ["p1", "p2", "p3", "p4", "daskin", "ilhan-pinar", "elloumi", "benders"]
PMED = [f"pmed{k}" for k in range(1, 41)]


@pytest.mark.parametrize("solver", ["cp-sat", "scip"])
@pytest.mark.parametrize("algorithm", EXACT)
def test_exact_algorithms_agree_with_brute_force(algorithm, solver):
    for kind in KINDS:
        for seed in 0, 1, 6:
            instance = small_instance(kind, seed)
            for p in values_of_p(instance):
                # Reductions settle most small covers, so the solver must be tested without too.
                options = {"solver": solver, "reduce": (seed + p) % 2 == 0}
                result = pcbench.solve(instance, p, algorithm=algorithm, **options)
                assert_optimal_center(result, instance, p)


@pytest.mark.parametrize("bounds", ["none", "rp3"])
def test_other_starting_bounds(bounds):
    for kind in KINDS:
        instance = small_instance(kind, 2)
        result = pcbench.solve(instance, 2, algorithm="dbr2", parameters={"bounds": bounds})
        assert_optimal_center(result, instance, 2)


@pytest.mark.parametrize("algorithm", ["local-search", "gonzalez", "ub2", "lb1", "rp3"])
def test_bounds_contain_the_optimum(algorithm):
    for kind in KINDS:
        for seed in range(8):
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
        assert pcbench.solve(instance, algorithm="lb1").lower_bound == int(lower["lb1"])
        assert pcbench.solve(instance, algorithm="rp3").lower_bound == int(rp3["rp3"])
