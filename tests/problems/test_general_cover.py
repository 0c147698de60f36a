"""Shares of the demand, backup centers and costs, against brute force."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import cost_matrix, small_instance, solve_on, spatial_instance

import pcbench
from pcbench import InputError, Instance
from pcbench.nearby.contraction import ContractionTuning
from pcbench.problems.general_cover.bound import LpBound
from pcbench.problems.general_cover.moves import Goal
from pcbench.problems.general_cover.pool_search import PoolSearch
from pcbench.problems.general_cover.search import Search
from pcbench.problems.general_cover.task import Task, prepare
from pcbench.problems.general_cover.tuning import GeneralTuning, GroupTuning, PoolTuning
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.runs.run import Finished, Run
from pcbench.search.sampled.sampling import Sampling
from pcbench.search.turns import TurnTuning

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
HASTY = [
    GeneralTuning(slice=10**4, first_work=10**4),
    TurnTuning(bound_share=30, patience=1.5, last_patience=1.5, work_per_pair=30_000),
    PoolTuning(first_sites=1.5, least_sites=1, most_pairs=0, weighed_per_center=(2, 2)),
    ContractionTuning(1, 3, 1, 1, work=10**5),
    GroupTuning(first_entries=4, finer=2, work_per_entry=10**5),
]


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


@pytest.mark.parametrize(("problem", "options"), FORMS[:3] + FORMS[4:], ids=str)
def test_pools_and_groups_bracket_the_optimum_closely(problem, options):
    tunings = [
        GeneralTuning(slice=2 * 10**5),
        PoolTuning(first_sites=4, most_pairs=400),
        GroupTuning(first_entries=100, work_per_entry=3000),
    ]
    for kind, seed in ("plane", 0), ("globe", 2), ("roads", 3), ("one-way", 1):
        instance, rng = spatial_instance(kind, seed, 50), np.random.default_rng(seed)
        instance = replace(
            instance,
            demands=rng.integers(0, 9, 50),
            setup_costs=rng.integers(1, 4, 50),
            open_sites=[5] * (seed % 2),
        )
        p, radius = (
            (6, None) if problem == "center" else (None, np.quantile(cost_matrix(instance), 0.3))
        )
        asked = {"problem": problem, "radius": radius, **options}
        optimum = pcbench.solve(instance, p, **asked).objective
        if optimum is None:
            continue
        run = Run(Options(p, **asked), lambda event: None, Route.INDEX, tunings)
        with suppress(Finished):
            task = prepare(instance, run)
            task.offer(np.arange(p or 0))
            limit = 0.8 * run.upper if p else task.limit
            bound = LpBound(task, Sampling(run, task.near.index, np.ones(50, bool), limit))
            search = PoolSearch(task, bound.shares, limit)
            for method in [search, search, bound] * 25:
                run.checkpoint()
                method.step()
        slack = 0.03 * instance.demands.sum() if problem == "max-cover" else 0
        assert run.lower <= optimum <= run.upper <= 1.35 * optimum + slack, kind
        assert run.lower >= 0.5 * optimum - slack, kind


@pytest.mark.parametrize("exempt", [False, True])
def test_the_searchs_scores_stay_right(exempt):
    options = Options(7, alpha=3, exempt_centers=exempt)
    task = Task(pcbench.load("euc80"), Run(options, lambda event: None))
    lists = task.lists(np.quantile(task.costs.matrix, 0.2))
    search = Search(task, lists, np.arange(7), np.random.default_rng(0))
    assert search.advance(Goal(np.inf, 0.0), 10**6)[0] is None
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
