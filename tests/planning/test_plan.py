import csv
import re
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import KINDS, cost_matrix, site_sets, small_instance

import pcbench
from pcbench.planning.dea import assess
from pcbench.planning.design import INDICES, Economics
from pcbench.planning.plan import make_plan
from pcbench.planning.sweep import in_order, sweep
from pcbench.published.printed import printed_rows
from pcbench.runs.options import Options

SITE_COSTS = "setup_costs", "construction_costs", "transport_costs"
TABLE_8 = np.array([[float(row[name]) for name in INDICES] for row in printed_rows("shih-8")])


@pytest.mark.parametrize("strategy", ["ascending", "descending", "alternating"])
def test_each_strategy_gives_shihs_radii_with_fewer_subproblems(strategy):
    instance = pcbench.load("example20")
    results = dict(sweep(instance, range(1, 19), strategy, Options(1, algorithm="sbsearch")))
    assert [(results[p].status, results[p].objective) for p in range(1, 19)] == [
        ("optimal", r) for r in TABLE_8[:, 0]
    ]
    alone = sum(
        len(pcbench.solve(instance, p, algorithm="sbsearch").subproblems) for p in range(1, 19)
    )
    assert sum(len(result.subproblems) for result in results.values()) < alone


def test_alternating_takes_the_two_ends_in_turn():
    assert in_order([1, 2, 3, 4, 5], "alternating") == [1, 5, 2, 4, 3]


def test_tables_6_and_7_and_the_indices_for_p_3():
    economics, centers = Economics(pcbench.load("example20")), np.array([0, 1, 12])
    assert economics.nearest(centers).indices[6:].sum() == 116186
    assert economics.least_cost(centers).indices[6:].sum() == 110815
    assert economics.least_cost(centers).indices == pytest.approx(TABLE_8[2], abs=0.011)


def test_the_cheapest_of_the_optimal_center_sets_is_taken():
    instance = pcbench.load("example20:11")
    economics = Economics(instance)
    for each in make_plan(instance, range(1, 8), "ascending", Options(1)):
        designs = (
            economics.least_cost(np.array(sites)) for sites in combinations(range(11), each.p)
        )
        assert (each.design.indices[0], each.design.cost) == min(
            (d.indices[0], d.cost) for d in designs
        )


def test_efficiency_and_ranking_from_the_printed_table_8():
    scores = {p: each.pi for p, each in enumerate(assess(TABLE_8), start=1) if each.efficient}
    assert scores == pytest.approx({1: 100, 2: 87.17, 4: 67.90, 18: 15.83}, abs=0.01)


@pytest.mark.parametrize("file", ["towns.csv", "awkward-names.csv", "two-islands.txt"])
def test_a_users_file_gets_a_recommendation_and_a_plot(command, inputs, tmp_path, file):
    assert (
        command("plan", inputs / file, "--out", "out")
        .stdout.splitlines()[-1]
        .startswith("Recommendation: p = ")
    )
    assert (tmp_path / "out" / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_given_centers_are_evaluated(command):
    shown = command("plan", "example20", "--centers", "1,2,13").stdout
    assert "variable cost: 116186" in shown
    assert "variable cost: 110815" in shown
    assert "no site '21'" in command.refusal("plan", "example20", "--centers", "1,21")


def test_the_analysis_tables(command, tmp_path):
    tables = *(f"shih-{k}" for k in range(6, 11)), *(f"robust-{k}" for k in (2, 3, 4))
    shown = command("table", *tables, "--details").stdout
    shown += command("table", "robust-6", "--repeat", 1, "--out", "out", "--details").stdout
    assert re.findall(r"Verdicts\. (.*)\.", shown) == [
        "matches: 4 of 4",
        "matches: 4 of 4",
        "matches: 18 of 18",
        "arithmetic redone: 17 of 18; differs, documented: 1 of 18",
        "arithmetic redone: 4 of 4",
        "not comparable: 8 of 8",
        "arithmetic redone: 9 of 9",
        "arithmetic redone: 12 of 12",
        "arithmetic redone: 10 of 11; differs, documented: 1 of 11",
    ]
    assert shown.count("matches (radius only)") == 18
    details = (tmp_path / "out" / "table-robust-6-details.md").read_text()
    assert "| 10 | differs, documented |" in details


def test_the_contributions_are_weights_that_make_an_efficient_p_the_best():
    for own, each in zip(TABLE_8, assess(TABLE_8), strict=True):
        if each.efficient:
            shares = np.array(each.shares)
            assert (TABLE_8 @ (shares / own)).min() == pytest.approx(1) == shares.sum()
            assert shares[0] >= 0.5 - 1e-9 and shares[1:5].sum() >= shares[5:].sum() - 1e-9


def test_the_cheapest_design_agrees_with_brute_force_on_awkward_instances():
    for kind, seed in product(KINDS, range(3)):
        plain, rng = small_instance(kind, seed, largest=8), np.random.default_rng(seed)
        m = plain.site_count
        costs = dict(zip(SITE_COSTS, rng.integers(0, 9, (3, m)) * [[20], [1], [1]], strict=True))
        demands, open_sites = rng.integers(0, 6, plain.n), [0] * (seed == 1)
        instance = replace(plain, demands=demands, open_sites=open_sites, **costs)
        economics = Economics(instance)
        for each in make_plan(instance, range(1, min(m, 4) + 1), "ascending", Options(1)):
            sets = [np.array(s) for s in site_sets(instance, each.p) if set(open_sites) <= set(s)]
            radii = [cost_matrix(instance)[:, sites].min(axis=1).max() for sites in sets]
            if min(radii) == np.inf:
                assert each.design is None
                continue
            best = (s for s, radius in zip(sets, radii, strict=True) if radius == min(radii))
            assert (each.design.indices[0], each.design.doubt) == (min(radii), None)
            assert len(each.design.centers) == each.p
            least = min(economics.least_cost(sites).cost for sites in best)
            assert each.design.cost == pytest.approx(least, rel=2e-9)


def test_a_lack_of_room_is_not_called_a_time_out(monkeypatch):
    monkeypatch.setattr("pcbench.planning.cheapest._MOST_PAIRS", 20)
    (each,) = make_plan(pcbench.load("example20"), [8], "ascending", Options(1))
    assert "too many pairs" in each.design.doubt


def test_a_plans_folder_is_verified_drawn_and_exported(command, tmp_path):
    command("plan", "example20", "-p", "2-3", "--out", "out")
    command("plan", "example20", "--centers", "1,2,13", "--out", "given")
    assert "2 of 2 records verified" in command("verify", "out").stdout
    assert len(command("plot", "out").stdout.splitlines()) == 3  # with the trade-off
    exported = tmp_path / command("export", "given").stdout.strip()
    with exported.open() as ours, (tmp_path / "given" / "allocation.csv").open() as planned:
        ours, planned = (
            {(row["client"], row["center"]) for row in csv.DictReader(file) if row["client"]}
            for file in (ours, planned)
        )
    assert ours == planned


def test_given_centers_are_first_set_beside_the_best(command):
    instance = pcbench.load("example20")
    lines = command("plan", "example20", "--centers", "1,2,3", "--format", "md").stdout.splitlines()
    sets = [[0, 1, 2], *site_sets(instance, 3)]
    nearest = np.array([instance.matrix[:, sites].min(axis=1) for sites in sets])
    means = nearest @ instance.demands / instance.demands.sum()
    for line, values in zip(lines[4:6], (nearest.max(axis=1), means), strict=True):
        own, best, excess = (float(cell.strip(" %")) for cell in line.split("|")[2:5])
        assert (own, best) == pytest.approx((values[0], values.min()), abs=0.006)
        assert excess == pytest.approx(100 * (values[0] / values.min() - 1), abs=0.06)


def test_one_site_with_a_prohibitive_price_hides_no_difference_between_the_others():
    for seed in range(12):
        rng = np.random.default_rng(seed)
        setup = np.append(rng.integers(1, 10, 15), 1e9)
        instance = pcbench.Instance.from_matrix(rng.integers(0, 3, (10, 16)), setup_costs=setup)
        economics, (each,) = Economics(instance), make_plan(instance, [3], "ascending", Options(1))
        designs = (economics.least_cost(np.array(sites)) for sites in site_sets(instance, 3))
        least = min((design.indices[0], design.cost) for design in designs)
        assert (each.design.indices[0], each.design.cost, each.design.doubt) == (*least, None)
