from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from cases import cost_matrix, small_instance

import pcbench
from pcbench import InputError, Instance
from pcbench.errors import WrongSolution
from pcbench.instances.readers import detect
from pcbench.instances.readers.reading import Reading
from pcbench.problems.capacitated.evaluate import evaluate
from pcbench.published.printed import printed_rows
from pcbench.runs.events import Share, Solution
from pcbench.runs.options import Options

BOTH = ["auto", "cp1", "cp2", "cp2t", "binary", "successive"]


def small_case(seed):
    """Loose, tight, unequal and infeasible capacities, on awkward distances."""
    rng = np.random.default_rng(seed)
    kind = ["asymmetric", "weighted", "ties", "rectangular", "unreachable", "fractional"][seed % 6]
    instance, p = small_instance(kind, seed, largest=6), int(rng.integers(1, 5))
    demands = rng.integers(seed % 4 > 0, 10, instance.n)
    needed = demands.sum() / min(p, instance.site_count)
    spread = rng.uniform(0.5, 1.7, instance.site_count) if seed % 2 else rng.uniform(0.95, 1.4)
    capacities = np.ceil(needed * spread * np.ones(instance.site_count))
    unit = 10 if seed % 5 == 0 else 1
    amounts = {"demands": demands / unit, "capacities": capacities / unit}
    instance = replace(instance, open_sites=[0] * (seed % 7 == 2), **amounts)
    return instance, p, seed % 5 == 3 and instance.same_nodes


def brute_force(instance, p, allocation, self_assignment):
    costs, n, best = cost_matrix(instance), instance.n, np.inf
    demands, capacities = np.rint(10 * instance.demands), np.rint(10 * instance.capacities)
    subsets = np.array(list(product([False, True], repeat=n)))
    for size in range(1, p + 1):
        for sites in map(list, combinations(range(instance.site_count), size)):
            if not set(instance.open_sites) <= set(sites):
                continue
            own = costs[:, sites].copy()
            if self_assignment:
                own[sites] = np.where(np.eye(size), own[sites], np.inf)
            if allocation == "single":
                picks = np.array(list(product(range(size), repeat=n)))
                loads = demands @ (picks[:, :, None] == np.arange(size))
                radii = own[np.arange(n), picks].max(axis=1)[
                    (loads <= capacities[sites]).all(axis=1)
                ]
                best = min(best, radii.min(initial=np.inf))
                continue
            for radius in np.unique(own[own < best]):  # Hall's condition, on every set of clients
                near = own <= radius
                if (
                    near.any(axis=1).all()
                    and (subsets @ demands <= (subsets @ near) @ capacities[sites]).all()
                ):
                    best = min(best, radius)
    return best


OPTIMA = {}


def assert_agrees(allocation, cases, **options):
    statuses = set()
    for seed in cases:
        instance, p, self_assignment = small_case(seed)
        if (seed, allocation) not in OPTIMA:
            OPTIMA[seed, allocation] = brute_force(instance, p, allocation, self_assignment)
        variant = {"allocation": allocation, "self_assignment": self_assignment}
        result, optimum = (
            pcbench.solve(instance, p, "capacitated", **variant, **options),
            OPTIMA[seed, allocation],
        )
        expected = ("infeasible", None) if optimum == np.inf else ("optimal", optimum)
        assert (result.status, result.objective) == expected, (seed, result.message)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("solver", ["cp-sat", "scip"])
@pytest.mark.parametrize("algorithm", BOTH)
def test_single_allocation_agrees_with_brute_force(algorithm, solver):
    assert_agrees("single", range(42), algorithm=algorithm, solver=solver)


@pytest.mark.parametrize(
    ("algorithm", "solver"),
    [
        *product([*BOTH, "mcpw1", "mcpw2", "mcpw2t"], ["cp-sat", "scip"]),
        ("branch-and-cut", "scip"),
        ("hybrid", "scip"),
    ],
)
def test_multiple_allocation_agrees_with_brute_force(algorithm, solver):
    assert_agrees("multiple", range(42), algorithm=algorithm, solver=solver)


@pytest.mark.parametrize("allocation", ["single", "multiple"])
@pytest.mark.parametrize("algorithm", ["binary", "successive"])
@pytest.mark.parametrize("how", [{"solver": "built-in"}, {"warm_start": True}])
def test_the_searches_with_our_own_oracle(allocation, algorithm, how):
    assert_agrees(allocation, range(24), algorithm=algorithm, **how)


def test_the_hybrid_turns_to_cp2():
    options = {"algorithm": "hybrid", "parameters": {"switch_seconds": 0}}
    assert_agrees("multiple", range(42), **options)
    result = pcbench.solve(
        pcbench.load("euc20-cap4"), None, "capacitated", allocation="multiple", **options
    )
    assert "cp2" in {subproblem.method for subproblem in result.subproblems}


def test_successive_falls_back_on_cp2():
    assert_agrees("single", range(42), algorithm="successive", parameters={"max_cuts": 0})


def test_lazy_cuts_are_needed_and_quiet(capfd):
    instance = pcbench.load("euc40-cap8")
    results = [
        pcbench.solve(instance, None, "capacitated", name, allocation="multiple")
        for name in ("branch-and-cut", "binary", "auto")
    ]
    assert {(result.status, result.objective) for result in results} == {
        ("optimal", results[0].objective)
    }
    assert results[0].objective > results[0].details["start_lower"]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("solver", ["cp-sat", "scip"])
def test_amounts_with_every_digit(solver):
    rng = np.random.default_rng(0)
    instance = Instance.from_points(
        rng.random((9, 2)), demands=rng.random(9), capacities=1.2 + rng.random(9) / 2
    )
    results = [
        pcbench.solve(instance, 3, "capacitated", name, solver=solver)
        for name in ("auto", "binary")
    ]
    assert results[0].status == results[1].status == "optimal"
    assert results[0].objective == results[1].objective > pcbench.solve(instance, 3).objective


@pytest.mark.parametrize(
    ("demands", "reason"),
    [([3, 14, 2], "no site can serve client 2"), ([9, 9, 9], "total demand is 27")],
)
def test_infeasibility_says_why(demands, reason):
    instance = Instance.from_points([[0], [1], [2]], demands=demands, capacities=[10] * 3)
    result = pcbench.solve(instance, 2, "capacitated")
    assert result.status == "infeasible"
    assert reason in result.message


@pytest.mark.parametrize(
    ("assignment", "objection"),
    [
        ([(0, 0), (1, 0), (2, 0)], "past its capacity"),
        ([(0, 0), (1, 2)], "client 3 is not served"),
        ([(0, 0), (1, 1), (2, 2)], "names no client and center"),
        ([(0, 0), (1, 0, 0.5), (1, 2, 0.5), (2, 2)], "not served by one center"),
    ],
)
def test_the_evaluator_objects(assignment, objection):
    instance = Instance.from_points([[0], [1], [2]], demands=[4] * 3, capacities=[10] * 3)
    with pytest.raises(WrongSolution, match=objection):
        evaluate(
            instance, Options(2), Solution((0, 2), tuple(Share(*entry) for entry in assignment))
        )


@pytest.mark.parametrize(
    ("spec", "options", "message"),
    [
        ("euc9", {}, "needs demands"),
        ("euc9-cap2", {"algorithm": "mcpw2"}, "needs --allocation multiple"),
        (
            "euc9-cap2",
            {"algorithm": "branch-and-cut", "allocation": "multiple", "solver": "cp-sat"},
            "cannot use",
        ),
        (
            "euc9-cap2",
            {"problem": "center", "allocation": "multiple"},
            "is for --problem capacitated",
        ),
    ],
)
def test_what_cannot_be_honoured_is_refused(spec, options, message):
    with pytest.raises(InputError, match=message):
        pcbench.solve(pcbench.load(spec), **{"problem": "capacitated"} | options)


def test_both_formats_and_both_sjc_headers_give_one_instance():
    nodes = "0 0 9 4\n3 4.5 9 5\n"
    texts = "2 1\n" + nodes, "1 7 2 1 364\n" + nodes, "1\n1 713\n2 1 9\n1 0 0 4\n2 3 4.5 5\n"
    instances = [detect.parse(detect.Content(text, Reading())) for text in texts]
    assert len({instance.checksum for instance in instances}) == 1
    assert (instances[0].matrix[0, 1], instances[0].demands.tolist(), instances[0].p) == (
        5,
        [4, 5],
        1,
    )


def test_a_file_of_several_problems_runs_them_all_and_records_assignments(command, tmp_path):
    (tmp_path / "two.txt").write_text("2\n1 0\n2 1 9\n1 0 0 4\n2 3 4 5\n2 0\n1 1 9\n1 0 0 4\n")
    records = command.records("two.txt", "--problem", "capacitated", "--out", "out")
    assert [(record["instance"], record["objective"]) for record in records] == [
        ("two#1", 5),
        ("two#2", 0),
    ]
    assert records[1]["assignment"] == [{"client": 1, "site": 1, "share": 1}]
    assert "2 of 2 records verified" in command("verify", "out").stdout


@pytest.mark.library("pmedcap1")
@pytest.mark.parametrize(("algorithm", "rows"), [("auto", 8), ("binary", 5), ("successive", 5)])
def test_table_6_1(algorithm, rows):
    for row in printed_rows("calik-6.1")[:rows]:
        result = pcbench.solve(pcbench.load(row["instance"]), None, "capacitated", algorithm)
        assert (result.status, result.objective) == ("optimal", int(row["opt"]))
