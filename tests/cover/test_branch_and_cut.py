"""Our own simplex method, cuts and branch and cut, against OR-Tools."""

import numpy as np
import pytest

from pcbench.cover.answer import UNKNOWN, Verdict
from pcbench.cover.branch_and_cut import pivot, tree
from pcbench.cover.branch_and_cut.simplex import Simplex
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.branch_and_cut.zero_half import find_cuts
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model, sums
from pcbench.solvers.tuning import Settings


def random_cover(seed):
    """Unstructured, a graph's edges, discs, or discs on a grid with its many ties."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(8, 45, 2)
    if seed % 4 == 0:
        covers = rng.random((2 * n, m)) < rng.uniform(0.08, 0.35)
    elif seed % 4 == 1:
        covers = rng.random((2 * n, min(m, 22))).argsort(axis=1) < rng.integers(2, 5)
    else:
        points = rng.random((2 * n, 2)) if seed % 4 == 2 else rng.integers(0, 9, (2 * n, 2)) / 8
        covers = np.linalg.norm(points[:, None] - points, axis=2) < rng.uniform(0.15, 0.4)
    covers[~covers.any(axis=1), 0] = True
    return covers


def least_cover(covers, solver="cp-sat"):
    model = Model()
    y = model.add_variables(covers.shape[1], cost=1, integer=solver != "glop")
    model.add_rows(len(covers), sums(covers, y), lower=1)
    outcome = solve(model, Settings(solver, lean=True, presolve=False))
    assert outcome.optimal
    return outcome.values


def decide(covers, budget):
    proof = BranchAndCut(covers, budget, seed=0)
    while proof.answer is None:
        proof.step()
    return proof


def assert_right(covers, least):
    """Returns whether the refutation had to branch."""
    found, refuted = decide(covers, least).answer, decide(covers, least - 1)
    assert found.verdict is Verdict.YES
    assert len(found.sites) <= least
    assert covers[:, found.sites].any(axis=1).all()
    assert refuted.answer.verdict is Verdict.NO
    if (weights := refuted.answer.weights) is not None:
        assert weights.sum() > (least - 1) * (weights @ covers).max()
    return refuted.nodes > 1


def test_agrees_with_cp_sat_on_thousands_of_covers_feasible_and_not(monkeypatch):
    branched = 0
    for seed in range(2000):
        # Cuts close most small covers at the root, so half the covers go without, to branch more.
        monkeypatch.setattr(tree, "_ROOT_ROUNDS", 40 * (seed // 4 % 2))
        covers = random_cover(seed)
        branched += assert_right(covers, round(least_cover(covers).sum()))
    assert branched > 100


def test_the_simplex_method_agrees_with_glop():
    for seed in range(100):
        covers = random_cover(seed)
        lp = Simplex(covers)
        assert lp.solve(np.inf, 10**5) == pivot.OPTIMAL
        assert lp.objective == pytest.approx(least_cover(covers, "glop").sum(), rel=1e-4)
        assert (covers @ lp.x > 1 - 1e-6).all()


def test_a_damaged_inverse_is_rebuilt():
    lp = Simplex(random_cover(4))
    lp.solve(np.inf, 10**5)
    x = lp.x.copy()
    lp.basis.inverse[:] = lp.basis.value[:5] = 7
    lp._mend_drift()
    assert lp.x == pytest.approx(x)


def test_cuts_remove_the_lp_point_and_no_cover():
    rng, found = np.random.default_rng(0), 0
    for seed in range(1, 200, 4):
        covers = random_cover(seed)[:, :12]
        covers = covers[covers.any(axis=1)]
        n = covers.shape[1]
        points = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
        points = points[(points @ covers.T).all(axis=1)]
        lp = Simplex(covers)
        for _ in range(3):  # later cuts are made from earlier ones
            lp.solve(np.inf, 10**5)
            cuts, right_sides, _ = find_cuts(lp, 10, 2, rng)
            assert (cuts @ lp.x < right_sides).all()
            assert (points @ cuts.T >= right_sides).all()
            lp.add_rows(cuts, right_sides)
            found += len(cuts)
    assert found > 20


def test_wrong_pivots_never_give_a_wrong_verdict(monkeypatch):
    rng, exact = np.random.default_rng(0), pivot.dual_simplex

    def noisy(matrix, basis, room, max_pivots):
        outcome = exact(matrix, basis, room, max_pivots)
        basis.reduced_cost[:] *= rng.uniform(0.8, 1.5, len(basis.reduced_cost))
        return outcome

    monkeypatch.setattr(pivot, "dual_simplex", noisy)
    for seed in range(60):
        covers = random_cover(seed)
        answer = decide(covers, round(least_cover(covers).sum())).answer
        assert answer is UNKNOWN or answer.verdict is Verdict.YES


def test_the_steps_along_the_chain_add_up_to_the_rows():
    for seed in range(40):
        covers = random_cover(seed)
        lp, more = Simplex(covers), np.random.default_rng(seed).integers(0, 4, covers[:3].shape)
        lp.add_rows(more, np.ones(3))
        _, kept = lp.drop(np.zeros(len(covers) + 3, bool), np.arange(lp.n) % 5 == 0)
        (start, places, values), chain = lp.matrix.steps, lp.matrix.chain
        steps = np.zeros((len(covers) + 3, lp.n))
        steps[np.repeat(np.arange(len(steps)), np.diff(start)), places] = values
        assert sorted(chain) == list(range(lp.n))
        assert (steps.cumsum(axis=1) == np.vstack([covers, more])[:, kept[chain]]).all()
