"""The set covering and maximal covering problems."""

import csv
import json
import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import KINDS, cost_matrix, site_sets, small_instance, solve_on
from test_median import assert_optimal

import pcbench
from pcbench import InputError, Instance
from pcbench.bench.ranges import parse_radii
from pcbench.problems.cover.working_set import CoverTuning
from pcbench.runs.route import Route
from pcbench.search.turns import TurnTuning

METHODS = [("auto", None), ("mip", "scip"), ("mip", "cp-sat")]
SF = "--columns", "from=DestinationName,to=name,length=distance", "--layout", "od"


def cases():
    """Radii that are costs themselves, and the floats just below them."""
    for kind, seed in product(KINDS, (0, 1, 6)):
        instance = replace(small_instance(kind, seed), open_sites=[0] * (seed == 1))
        costs = cost_matrix(instance)
        radii = np.quantile(costs[np.isfinite(costs)], [0, 0.3, 0.6], method="lower").tolist()
        for radius in {*radii, math.nextafter(radii[1], 0)}:
            yield instance, radius, costs <= radius


def fewest(covers, open_sites):
    m = covers.shape[1]
    sets = (set(s) for size in range(1, m + 1) for s in combinations(range(m), size))
    sizes = (len(s) for s in sets if set(open_sites) <= s and covers[:, list(s)].any(axis=1).all())
    return next(sizes, np.inf)


@pytest.mark.parametrize(("algorithm", "solver"), METHODS)
def test_the_cover_agrees_with_brute_force(algorithm, solver):
    for instance, radius, covers in cases():
        result = solve_on(
            Route.INDEX, instance, None, "cover", algorithm, radius=radius, solver=solver
        )
        assert_optimal(result, fewest(covers, instance.open_sites))
        assert not result.centers or covers[:, result.centers].any(axis=1).all()


@pytest.mark.parametrize(("algorithm", "solver"), METHODS)
def test_the_maximal_cover_agrees_with_brute_force(algorithm, solver):
    for seed, (instance, radius, covers) in enumerate(cases()):
        drawn = np.random.default_rng(seed).random(instance.n)
        demands = [np.ones(instance.n), np.floor(5 * drawn), drawn.round(2), drawn][seed % 4]
        instance, p = replace(instance, demands=demands if seed % 4 else None), 1 + seed % 3
        result = solve_on(
            Route.INDEX, instance, p, "max-cover", algorithm, radius=radius, solver=solver
        )
        sets = (s for s in site_sets(instance, p) if set(instance.open_sites) <= set(s))
        optimum = min(demands[~covers[:, s].any(axis=1)].sum() for s in sets)
        assert_optimal(result, optimum)
        assert result.details["covered_share"] == pytest.approx(1 - optimum / (demands.sum() or 1))


def test_a_subset_of_the_clients_and_the_proof_agree_with_the_plain_model():
    at_once = TurnTuning(patience=0, last_patience=0, work_per_pair=0)
    tunings = CoverTuning(all_clients_up_to=0, first_clients=3), at_once
    for seed in range(12):
        instance = Instance.from_points(np.random.default_rng(seed).random((150, 2)))
        for problem, p in ("cover", None), ("max-cover", 8):
            ours, plain = (
                solve_on(Route.DENSE, instance, p, problem, name, tunings, radius=0.12 + seed / 150)
                for name in ("auto", "mip")
            )
            assert_optimal(ours, plain.objective)


def test_a_client_that_no_site_can_reach_is_named():
    instance = Instance.from_matrix([[1, 2], [9, 7]], client_labels=["near", "far"])
    result = pcbench.solve(instance, problem="cover", radius=5)
    assert result.status == "infeasible"
    assert result.message == "no site can reach client far within 5; a radius of 7 would"
    result = pcbench.solve(instance, 1, "max-cover", radius=5)
    assert (result.status, result.objective) == ("optimal", 1)
    assert "client far" in result.message
    assert [row["covered"] for row in pcbench.assignment(instance, result)] == [True, False]


def test_radii_take_lists_and_ranges():
    assert parse_radii("2.5,1e1,10-30:10") == [2.5, 10, 20, 30]
    assert parse_radii("0.1-0.3:0.1") == [0.1, 0.2, 0.3]
    for text in "", "30km", "-1", "5-1", "1-2:0", "nan", "0-1e30":
        with pytest.raises(InputError):
            parse_radii(text)


def test_misused_options_are_refused(command):
    assert "needs --radius" in command.refusal("run", "example20", "--problem", "cover")
    assert "cover or max-cover" in command.refusal("run", "example20", "--radius", "5")
    assert "takes no p" in command.refusal(
        "run", "example20", "--problem", "cover", "--radius", "5", "-p", "2"
    )


def test_a_folder_of_covers_is_verified_compared_drawn_and_exported(command, inputs, tmp_path):
    common = "--algo", "auto,mip", "--out", "out"
    shown = command(
        "run", inputs / "towns.csv", "--problem", "cover", "--radius", "90,400", *common
    )
    assert "100.00%" in shown.stdout
    islands = inputs / "two-islands.txt"
    command("run", islands, "--problem", "max-cover", "--radius", "1", "-p", "1", *common)
    assert "6 of 6 records verified" in command("verify", "out").stdout
    command("report", "out")
    assert "towns radius=90" in (tmp_path / "out" / "report-cases.csv").read_text()
    assert len(command("plot", "out", "--only", "auto").stdout.splitlines()) == 4  # one trade-off
    command("export", "out")
    with (tmp_path / "out/assignments/two-islands-p1-r1-auto.csv").open() as file:
        assert {"covered": "False", "center": ""}.items() <= max(
            csv.DictReader(file), key=lambda row: not row["center"]
        ).items()
    assert json.loads(next(tmp_path.glob("out/assignments/towns-r90-auto.geojson")).read_text())


def test_the_saved_files_give_their_known_covers(saved, tmp_path):
    file, common = "sf-distances.csv", (*SF, "--radius", "5000", "--algo", "auto,mip")
    assert [r["objective"] for r in saved.records(file, "--problem", "cover", *common)] == [8, 8]
    for record in saved.records(file, "--problem", "max-cover", "-p", "4", *common):
        assert (record["objective"], record["details"]["total_demand"]) == (79866, 955113)
    places = pcbench.load(tmp_path / "german-places.csv").head(300)
    assert_optimal(pcbench.solve(places, problem="cover", radius=50), 51)
