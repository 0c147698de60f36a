from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import KINDS, cost_matrix, small_instance, solve_on, values_of_p

import pcbench
from pcbench import InputError, Instance
from pcbench.problems.median.dense import DenseTuning
from pcbench.problems.median.fixed_cost import Trial, fibonacci
from pcbench.problems.median.price_ascent import simple_location
from pcbench.problems.median.relaxation import all_lists
from pcbench.published.printed import printed_rows
from pcbench.runs.route import Route

METHODS = [("auto", None), ("mip", "scip"), ("mip", "cp-sat"), ("dual-ascent", None)]


def totals(costs, p, open_sites=()):
    sets = (s for size in range(1, p + 1) for s in combinations(range(costs.shape[1]), size))
    return {s: costs[:, s].min(axis=1).sum() for s in sets if set(open_sites) <= set(s)}


def assert_optimal(result, optimum, may_be_too_fine=False):
    if optimum == np.inf:
        assert result.status == "infeasible", result.message
    elif may_be_too_fine and result.status == "feasible":
        assert "more digits" in result.message
        assert result.lower_bound < optimum == pytest.approx(result.objective, rel=1e-9)
    else:
        assert result.status == "optimal", result.message
        assert result.objective == pytest.approx(optimum, rel=1e-9, abs=0)


@pytest.mark.parametrize(("algorithm", "solver"), [*METHODS, ("subgradient", None)])
def test_the_median_agrees_with_brute_force(algorithm, solver):
    for kind, seed in product(KINDS, (0, 1, 6)):
        instance = replace(small_instance(kind, seed), open_sites=[0] * (seed == 1))
        for p in values_of_p(instance):
            result = pcbench.solve(instance, p, "median", algorithm, solver=solver)
            optimum = min(totals(cost_matrix(instance), p, instance.open_sites).values())
            too_fine = optimum >= 2**53 or (algorithm == "mip" and kind in ("huge", "tiny"))
            assert_optimal(result, optimum, too_fine)


@pytest.mark.parametrize("algorithm", ["auto", "dual-ascent", "subgradient"])
def test_random_matrices_where_the_bound_leaves_a_gap(algorithm):
    branched = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        costs = rng.random((30, 16)) if seed % 2 else rng.integers(0, 1000, (30, 16))
        result = pcbench.solve(Instance.from_matrix(costs), 4, "median", algorithm)
        assert_optimal(result, min(totals(costs, 4).values()))
        branched += result.details.get("nodes", 0) > 1
    assert branched > 3


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_the_multi_median_hands_a_reduced_model_to_the_solver(solver):
    how = {"tunings": [DenseTuning(nodes_between_looks=0)], "solver": solver}
    handed = 0
    for seed in range(8):
        costs = np.random.default_rng(seed).integers(0, 1000, (30, 14))
        result = solve_on(Route.DENSE, Instance.from_matrix(costs), (4,), "multi-median", **how)
        assert_optimal(result, min(totals(costs, 4).values()))
        handed += bool(result.subproblems)
    assert handed


@pytest.mark.parametrize(("algorithm", "solver"), METHODS)
def test_the_multi_median_agrees_with_brute_force(algorithm, solver):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        p, m = tuple(rng.integers(1, 4, rng.integers(2, 4)).tolist()), rng.integers(2, 7)
        shared = rng.integers(0, 50, (7, m))  # so that the types want the same sites
        matrices = [shared + rng.random((7, m)) * (seed % 3) for _ in p]
        if seed % 4 == 0:
            matrices = [np.where(rng.random((7, m)) < 0.3, np.inf, each) for each in matrices]
        choices = product(
            *(totals(costs, limit).items() for costs, limit in zip(matrices, p, strict=True))
        )
        apart = (
            c for c in choices if len(set().union(*(s for s, _ in c))) == sum(len(s) for s, _ in c)
        )
        optimum = min((sum(value for _, value in choice) for choice in apart), default=np.inf)
        result = pcbench.solve(
            Instance.from_matrices(matrices), p, "multi-median", algorithm, solver=solver
        )
        assert_optimal(result, optimum)


def test_the_papers_fibonacci_search():
    search, g = fibonacci(np.zeros(2), np.full(2, 100.0), 20), None
    for _ in range(20):
        g = search.send(None if g is None else Trial(None, -np.abs(g - [7, 62])))
    assert g == pytest.approx([7, 62], abs=0.02)
    paper = {"algorithm": "dual-ascent", "parameters": {"search": "fibonacci"}}
    for seed in range(12):
        costs = np.random.default_rng(seed).integers(0, 1000, (30, 12))
        result = pcbench.solve(Instance.from_matrix(costs), 4, "median", **paper)
        assert_optimal(result, min(totals(costs, 4).values()))
        types = pcbench.load("multi9x3", seed=seed), (2, 1, 2), "multi-median"
        assert_optimal(pcbench.solve(*types, **paper), pcbench.solve(*types, "mip").objective)


def test_simple_location_brackets_the_optimum():
    exact = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        costs, fixed = rng.integers(0, 60, (9, 7)) * 1.0, rng.integers(0, 80, 7) * 1.0
        location = simple_location(all_lists(costs[None]), fixed)
        optimum = min(total + fixed[list(sites)].sum() for sites, total in totals(costs, 7).items())
        paid = np.maximum(location.prices[:, None] - costs, 0).sum(axis=0)
        assert (paid <= fixed).all()
        assert np.array_equal(np.flatnonzero(paid == fixed), location.sites)
        assert np.array_equal(
            np.minimum(costs[:, location.sites].min(axis=1), location.prices),
            costs[:, location.sites].min(axis=1),
        )
        assert location.prices.sum() <= optimum
        exact += location.prices.sum() == optimum
    assert exact > 20


def test_one_file_per_type(command, tmp_path):
    (tmp_path / "a.csv").write_text(",n,s,e\nx1,1,9,5\nx2,1,9,6\n")
    (tmp_path / "b.csv").write_text(",n,s,e\nx1,1,3,9\nx2,1,3,9\n")
    (record,) = command.records(
        "a.csv+b.csv", "--layout=matrix", "--problem", "multi-median", "-p", "1+1", "--out", "out"
    )
    assert (record["objective"], record["centers"], record["p"]) == (8, [["n"], ["s"]], [1, 1])
    assert "1 of 1 records verified" in command("verify", "out").stdout


@pytest.mark.parametrize(
    ("p", "problem", "message"),
    [((1, 1, 1), "multi-median", "2 types"), (2, "median", "is for --problem")],
)
def test_types_and_p_must_agree(p, problem, message):
    with pytest.raises(InputError, match=message):
        pcbench.solve(pcbench.load("multi5x2"), p, problem)


@pytest.mark.library(*(f"pmed{k}" for k in range(1, 11)))
@pytest.mark.parametrize("algorithm", ["auto", "dual-ascent"])
def test_pmed1_to_10(algorithm):
    for row in printed_rows("optima-median-pmed")[:10]:
        result = pcbench.solve(pcbench.load(row["instance"]), None, "median", algorithm)
        assert (result.status, result.objective) == ("optimal", int(row["opt"]))
