from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases import small_instance

import pcbench
from pcbench import InputError
from pcbench.problems.robust import auto
from pcbench.problems.robust.task import violation_probability
from pcbench.published.printed import printed_rows
from pcbench.tables.anova import anova


def brute_force(instance, p, gamma, model):
    """Every assignment, valued as the counterpart's least gamma z + sum(p_j)."""
    n, m, d = instance.n, instance.site_count, instance.matrix
    picks = np.array(list(product(range(m), repeat=n)))
    uses = picks[:, :, None] == np.arange(m)
    opened = uses.any(axis=1) | np.isin(np.arange(m), instance.open_sites)
    distance = d[np.arange(n), picks]
    valid = (opened.sum(axis=1) <= p) & np.isfinite(distance).all(axis=1)
    distance, uses = distance[valid], uses[valid]
    weights = np.ones(n) if instance.weights is None else instance.weights
    if model == "per-client":
        return (
            ((weights + min(gamma, 1) * instance.deviations) * distance)
            .max(axis=1)
            .min(initial=np.inf)
        )
    q = (uses * (instance.deviations * distance)[:, :, None]).max(axis=1)
    z = np.column_stack([q, np.zeros(len(q))])
    protection = (gamma * z + np.maximum(q[:, None, :] - z[:, :, None], 0).sum(axis=2)).min(axis=1)
    return ((weights * distance).max(axis=1) + protection).min(initial=np.inf)


def small_cases():
    for seed in range(42):
        rng = np.random.default_rng(seed)
        kind = ["asymmetric", "weighted", "ties", "rectangular", "unreachable", "fractional"][
            seed % 6
        ]
        instance = small_instance(kind, seed, largest=5)
        deviations = rng.random(instance.n) * 3 if seed % 2 else rng.integers(0, 5, instance.n)
        instance = replace(instance, deviations=deviations, open_sites=[0] * (seed % 5 == 4))
        gamma = [0, 0.4, 1, 1.5, 2, 1.571, 9][seed % 7]
        yield instance, int(rng.integers(1, 4)), gamma, "per-client" if seed % 8 == 5 else "shared"


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
@pytest.mark.parametrize("algorithm", ["auto", "mip"])
def test_exact_methods_agree_with_brute_force(algorithm, solver, monkeypatch):
    monkeypatch.setattr(auto, "tabu_search", lambda *arguments: None)  # it would find every optimum
    for instance, p, gamma, model in small_cases():
        result = pcbench.solve(
            instance, p, "robust", algorithm, solver=solver, gamma=gamma, robust_model=model
        )
        optimum = brute_force(instance, p, gamma, model)
        assert result.status == ("infeasible" if optimum == np.inf else "optimal"), result
        assert result.objective == (None if optimum == np.inf else pytest.approx(optimum, rel=1e-9))


def test_tabu_gives_true_solutions():
    for instance, p, gamma, model in small_cases():
        result = pcbench.solve(instance, p, "robust", "tabu", gamma=gamma, robust_model=model)
        optimum = brute_force(instance, p, gamma, model)
        assert result.status != "error", result.message
        assert optimum == np.inf or result.objective >= optimum * (1 - 1e-12)


def test_tabu_reaches_the_optimum_on_table_5_up_to_20_nodes():
    for row in printed_rows("taghavi-5")[:13]:
        instance, p, gamma = (
            pcbench.load(f"uncertain{row['n']}"),
            int(row["p"]),
            float(row["gamma"]),
        )
        exact, tabu = (
            pcbench.solve(instance, p, "robust", name, gamma=gamma) for name in ("auto", "tabu")
        )
        assert exact.status == "optimal"
        assert tabu.objective == pytest.approx(exact.objective), row


def test_each_setting_of_tabu_has_an_effect():
    def outcomes(**parameters):
        return [
            pcbench.solve(
                instance, 6, "robust", "tabu", gamma=3, parameters=base | parameters
            ).objective
            for instance in (pcbench.load("uncertain40", seed=seed) for seed in range(3))
        ]

    base = {"diversifications": 2, "patience": 30}
    for changed in {"tabu_size": 0}, {"low_bound": 0}, {"diversifications": 30}, {"patience": 0}:
        assert outcomes(**changed) != outcomes(), changed


def test_violation_probabilities():
    ours = [violation_probability(10, gamma) for gamma in range(11)]
    assert ours[:2] == pytest.approx([638 / 1024, 0.5])
    assert ours[10] == pytest.approx(2**-10)
    assert ours == pytest.approx(
        [float(row["violation_probability"]) for row in printed_rows("taghavi-6")], rel=0.18
    )


def test_anova_on_a_design_worked_by_hand():
    levels = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])
    effects = anova(levels, np.array([[1.0, 3], [5, 7], [2, 4], [10, 12]]))
    squares = {name: effect.sum_of_squares for name, effect in effects.items()}
    assert squares == {"A": 72, "B": 18, "AB": 8, "Error": 8, "Total": 106}
    assert (effects["A"].f, effects["Error"].degrees) == (36, 4)
    assert effects["A"].p_value == pytest.approx(0.003883, abs=1e-6)  # t = 6 with 4 degrees


@pytest.mark.parametrize(
    ("spec", "gamma", "message"), [("euc9", 1, "needs deviations"), ("uncertain9", None, "--gamma")]
)
def test_what_is_missing_is_named(spec, gamma, message):
    with pytest.raises(InputError, match=message):
        pcbench.solve(pcbench.load(spec), problem="robust", gamma=gamma)


def test_auto_has_all_that_tabu_finds_before_it_branches(monkeypatch):
    monkeypatch.setattr("pcbench.problems.robust.auto._Boxes.explore", lambda self: None)
    for seed in range(5):
        instance = pcbench.load("uncertain30", seed=seed)
        ours, theirs = (
            pcbench.solve(instance, 5, "robust", name, gamma=3, seed=seed)
            for name in ("auto", "tabu")
        )
        assert ours.objective <= theirs.objective
