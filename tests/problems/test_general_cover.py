"""Shares of the demand, backup centers and costs, against brute force."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import cost_matrix, small_instance, solve_on

import pcbench
from pcbench import InputError, Instance
from pcbench.problems.general_cover.search import Search
from pcbench.problems.general_cover.task import Task
from pcbench.problems.general_cover.tuning import GeneralTuning
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.runs.run import Run

KINDS = "asymmetric", "weighted", "ties", "fractional", "rectangular", "unreachable", "network"
FORMS = [
    ("center", {"share": 0.7}),
    ("center", {"alpha": 2}),
    ("center", {"alpha": 2, "exempt_centers": True}),
    ("center", {"alpha": 3, "share": 0.5, "exempt_centers": True}),
    ("center", {"alpha": 3}),
    ("cover", {"share": 0.8}),
    ("cover", {"alpha": 2, "exempt_centers": True}),
    ("cover", {"minimise": "cost"}),
    ("cover", {"minimise": "cost", "alpha": 2, "share": 0.6}),
    ("max-cover", {"cost_limit": 7.5}),
]
HASTY = [GeneralTuning(slice=10**4, first_work=10**4)]


def instance_of(kind, seed):
    instance, rng = small_instance(kind, seed, largest=8), np.random.default_rng(seed)
    digits = (0, 1, 17)[seed % 3]
    return replace(
        instance,
        demands=rng.uniform(0, 5, instance.n).round(digits) if seed else None,
        setup_costs=rng.uniform(0, 6, instance.site_count).round(digits),
        open_sites=[0] * (seed % 2),
    )


def brute_force(instance, problem, p, radius, share=None, alpha=1, exempt_centers=False, **costs):
    matrix, best = cost_matrix(instance), np.inf
    demands = np.ones(instance.n) if instance.demands is None else instance.demands
    for size in range(1, min(p or 99, instance.site_count) + 1):
        for sites in map(list, combinations(range(instance.site_count), size)):
            if not set(instance.open_sites) <= set(sites):
                continue
            padded = np.pad(matrix[:, sites], ((0, 0), (0, alpha)), constant_values=np.inf)
            needs, cost = np.sort(padded)[:, alpha - 1], instance.setup_costs[sites].sum()
            needs[sites if exempt_centers else []] = 0
            least = needs.max()
            if share:
                wanted = share * demands.sum() - 1e-9
                least = min(r for r in [0, *needs] if demands[needs <= r].sum() >= wanted)
            if problem == "center":
                best = min(best, least)
            elif problem == "cover" and least <= radius:
                best = min(best, cost if costs else size)
            elif problem == "max-cover" and cost <= costs["cost_limit"] + 1e-9:
                best = min(best, demands[needs > radius].sum())
    return best


@pytest.mark.parametrize(("problem", "options"), FORMS, ids=str)
@pytest.mark.parametrize(
    ("algorithm", "solver", "route"),
    [("auto", None, Route.DENSE), ("auto", "cp-sat", Route.INDEX), ("mip", None, Route.DENSE)],
)
def test_agrees_with_brute_force(problem, options, algorithm, solver, route):
    for kind, seed in product(KINDS, range(3)):
        instance = instance_of(kind, seed)
        if options.get("exempt_centers") and not instance.same_nodes:
            continue
        p = {"center": 2 + seed, "cover": None, "max-cover": (None, 2, None)[seed]}[problem]
        costs = cost_matrix(instance)
        radius = np.quantile(costs[costs < np.inf], 0.45, method="lower")
        radius = None if problem == "center" else radius
        result = solve_on(
            route, instance, p, problem, algorithm, HASTY, solver=solver, radius=radius, **options
        )
        optimum = brute_force(instance, problem, p, radius, **options)
        if optimum == np.inf:
            assert result.status == "infeasible", (kind, seed, result.message)
        else:
            expected = "optimal", pytest.approx(optimum, rel=1e-9)
            assert (result.status, result.objective) == expected, (kind, seed, result.message)


@pytest.mark.parametrize("options", [{"share": 0.9}, {"alpha": 2, "exempt_centers": True}])
def test_auto_agrees_with_the_plain_model_on_larger_instances(options):
    for spec in "graph60", "euc70":
        ours, plain = (
            pcbench.solve(pcbench.load(spec), 6, algorithm=name, **options)
            for name in ("auto", "mip")
        )
        assert (ours.status, ours.objective) == ("optimal", plain.objective)


@pytest.mark.parametrize("exempt", [False, True])
def test_the_searchs_scores_stay_right(exempt):
    options = Options(7, alpha=3, exempt_centers=exempt)
    task = Task(pcbench.load("euc80"), Run(options, lambda event: None))
    lists = task.lists(np.quantile(task.costs.matrix, 0.2))
    search = Search(task, lists, np.arange(7), np.random.default_rng(0))
    assert search.advance(np.inf, 0, 10**6)[0] is None
    state, counts = search._state, np.zeros((80, 80))
    counts[lists.rows, lists.indices] = lists.value

    def shortfall(is_open):
        return state.weight @ np.maximum(3 - counts @ is_open, 0)

    flipped = [shortfall(state.is_open ^ one) for one in np.eye(80, dtype=bool)]
    assert state.score == pytest.approx(np.abs(np.array(flipped) - shortfall(state.is_open)))


def test_a_share_names_who_is_left_out_and_alpha_the_second_center():
    names = ["a", "b", "c", "d", "island"]
    line = Instance.from_points(
        [[x, 0] for x in (0, 1, 2, 3, 100)], client_labels=names, site_labels=names
    )
    result = pcbench.solve(line, 1, share=0.8)
    assert (result.objective, result.message) == (2, "left out: island")
    assert [row["covered"] for row in pcbench.assignment(line, result)] == [True] * 4 + [False]
    rows = pcbench.assignment(line, result := pcbench.solve(line, 2, alpha=2))
    assert max(row["second_distance"] for row in rows) == result.objective == 98
    assert all(row["center"] != row["second_center"] for row in rows)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"share": 95}, "at most 1, such as 0.95"),
        ({"share": 0.9, "algorithm": "dbr2"}, "'dbr2' for center with --share"),
        ({"alpha": 2, "proof": True}, "not for center with --alpha"),
        ({"alpha": 2, "problem": "median"}, "--alpha is for --problem center or cover"),
        ({"minimise": "cost"}, "--minimise is for --problem cover"),
        ({"cost_limit": 5, "problem": "max-cover", "radius": 3}, "`setup_cost` column"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        pcbench.solve(pcbench.load("euc20"), 3, **options)
