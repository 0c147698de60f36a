"""Our own LP methods, cuts and branch and cut, against OR-Tools."""

import itertools
import math

import numpy as np
import pytest

from pcbench.cover.answer import UNKNOWN, Verdict
from pcbench.cover.branch_and_cut import inverse, pivot, relaxation
from pcbench.cover.branch_and_cut.branching import candidate_sets
from pcbench.cover.branch_and_cut.multiple import MultipleCover
from pcbench.cover.branch_and_cut.relaxation import Lp, LpTuning
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.branch_and_cut.trials import estimated_bounds
from pcbench.cover.branch_and_cut.tuning import TreeTuning
from pcbench.cover.branch_and_cut.zero_half import CutTuning, find_cuts
from pcbench.cover.fractional import fractional_cover, solve_by
from pcbench.kernels.sparse import sparse_rows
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


def discs(count, radius):
    points = np.random.default_rng(count).random((count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2) < radius


def solved(lp, is_exact=True):
    if is_exact:
        lp.make_exact()
    solve_by(math.inf, lp, 10**6)
    return lp


def decide(covers, budget, tuning=None):
    proof = BranchAndCut(covers, budget, seed=0, tuning=tuning)
    while proof.answer is None:
        proof.step()
    return proof


def assert_right(covers, least, tuning):
    """Returns whether the refutation had to branch."""
    found, refuted = decide(covers, least, tuning).answer, decide(covers, least - 1, tuning)
    assert found.verdict is Verdict.YES
    assert len(found.sites) <= least
    assert covers[:, found.sites].any(axis=1).all()
    assert refuted.answer.verdict is Verdict.NO
    if (weights := refuted.answer.weights) is not None:
        assert weights.sum() > (least - 1) * (weights @ covers).max()
    return refuted.nodes > 1


def test_agrees_with_cp_sat_on_a_thousand_covers_feasible_and_not():
    branched = 0
    for seed in range(1000):
        # Cuts close most small covers at the root, so half the covers go without, to branch more.
        tuning = TreeTuning(most_rounds=40 * (seed // 4 % 2))
        covers = random_cover(seed)
        branched += assert_right(covers, round(least_cover(covers).sum()), tuning)
    assert branched > 50


@pytest.mark.parametrize("first_order", [False, True])
def test_the_simplex_method_agrees_with_glop(first_order):
    for covers in [*map(random_cover, range(60)), discs(500, 0.06), discs(600, 0.15)]:
        lp, sites = Lp.of_cover(covers, LpTuning())
        least = least_cover(covers, "glop").sum()
        if first_order:
            assert solved(lp, is_exact=False).objective == pytest.approx(least, rel=0.002)
        assert solved(lp).objective == pytest.approx(least, rel=1e-4)
        assert (covers[:, sites] @ lp.x > 1 - 1e-6).all()
        assert lp.proof.refutes(math.ceil(least - 0.01) - 1)
        assert not lp.proof.refutes(math.ceil(least - 1e-9))


def test_the_fractional_cover_is_decided_on_both_sides():
    for covers in [*map(random_cover, range(40)), discs(500, 0.06), discs(600, 0.15)]:
        enough = math.ceil(least_cover(covers, "glop").sum() - 1e-6)
        assert fractional_cover(covers, enough, Settings("glop")).verdict is Verdict.YES
        weights = fractional_cover(covers, enough - 1, Settings("glop")).weights
        assert weights.sum() > (enough - 1) * (weights @ covers).max()


@pytest.mark.parametrize("density", [0.01, 0.05, 0.6])
def test_the_factors_invert_the_block(density):
    rng, k = np.random.default_rng(0), 150
    block = rng.integers(1, 4, (k, k)) * (rng.random((k, k)) < density) + 7 * np.eye(k)[::-1]
    factors, rows, columns = inverse.factorised(sparse_rows(block))
    fresh = inverse.with_no_updates(factors, 10)
    given = np.zeros(fresh.left.shape[1])
    given[:k] = rng.random(k)
    first, second, product = given.copy(), 2 * given, np.empty_like(given)
    inverse.times_columns(fresh, first, second)
    inverse.row_times(fresh, given.copy(), product)
    block = block[rows][:, columns]
    assert block @ first[:k] == pytest.approx(given[:k])
    assert second == pytest.approx(2 * first)
    assert product[:k] @ block == pytest.approx(given[:k])
    block[5] = block[6]
    assert inverse.factorised(sparse_rows(block)) is None


def test_the_trials_estimate_both_sides_of_each_branch():
    covers = discs(400, 0.12)
    lp, sites = Lp.of_cover(covers, LpTuning())
    sets = candidate_sets(solved(lp), covers[:, sites], lp.duals, 4, 0.02)
    assert len(sets) == 4
    for each, estimates in zip(sets, estimated_bounds(lp, sets, 2000)[0], strict=True):
        sides = lp.part(np.arange(len(covers)), ~each), lp.with_rows(each[None], np.ones(1))
        assert estimates == pytest.approx([solved(side).objective for side in sides], abs=0.02)


def test_cuts_remove_the_lp_point_and_no_cover():
    rng, found = np.random.default_rng(0), 0
    for seed in range(1, 200, 4):
        covers = random_cover(seed)[:, :12]
        covers = covers[covers.any(axis=1)]
        n = covers.shape[1]
        points = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
        points = points[(points @ covers.T).all(axis=1)]
        lp, sites = Lp.of_cover(covers, LpTuning())
        for _ in range(3):  # later cuts are made from earlier ones
            cuts = find_cuts(solved(lp), CutTuning(), rng)
            assert (cuts.left_side @ lp.x < cuts.right_side).all()
            assert (points[:, sites] @ cuts.left_side.T >= cuts.right_side).all()
            lp = lp.with_rows(cuts.left_side, cuts.right_side)
            found += len(cuts.right_side)
    assert found > 20


def test_wrong_steps_and_pivots_never_give_a_wrong_verdict(monkeypatch):
    rng, pivots, steps = np.random.default_rng(0), pivot.dual_simplex, relaxation.take_steps

    def noisy_pivots(matrix, basis, state, *more):
        outcome = pivots(matrix, basis, state, *more)
        state.reduced_cost[:] *= rng.uniform(0.8, 1.5, len(state.reduced_cost))
        return outcome

    def noisy_steps(*arguments):
        return [each * rng.uniform(0.8, 1.5, len(each)) for each in steps(*arguments)]

    monkeypatch.setattr(pivot, "dual_simplex", noisy_pivots)
    monkeypatch.setattr(relaxation, "take_steps", noisy_steps)
    for seed in range(60):
        covers, tuning = random_cover(seed), TreeTuning()
        answer = decide(covers, round(least_cover(covers).sum()), tuning).answer
        assert answer is UNKNOWN or answer.verdict is Verdict.YES


def test_the_spans_add_up_to_the_rows():
    for seed in range(40):
        covers = random_cover(seed)
        lp, sites = Lp.of_cover(covers, LpTuning())
        more = np.random.default_rng(seed).integers(0, 4, covers[:3].shape)
        kept = np.arange(lp.n) % 5 > 0
        start, first, end = (
            lp.with_rows(more, np.ones(3)).part(np.arange(len(covers) + 3), kept).spans
        )
        inside = (first[:, None] <= np.arange(kept.sum())) & (np.arange(kept.sum()) < end[:, None])
        rows = [inside[a:b].sum(axis=0) for a, b in itertools.pairwise(start)]
        assert sorted(sites) == list(range(lp.n))
        assert (rows == np.vstack([covers[:, sites], more])[:, kept]).all()


def test_covering_several_times_agrees_with_cp_sat_feasible_and_not():
    branched = 0
    for seed in range(160):
        counts, need = random_cover(seed)[:40, :20].astype(np.float32), 2 + seed // 4 % 2
        counts[np.arange(len(counts)), np.arange(len(counts)) % counts.shape[1]] = need
        needs, model = np.full(len(counts), float(need)), Model()
        y = model.add_variables(counts.shape[1], cost=1)
        model.add_rows(len(counts), (*np.nonzero(counts), counts[counts > 0]), lower=need)
        least = round(solve(model, Settings("cp-sat", lean=True)).values[y].sum())
        tuning = TreeTuning(most_rounds=40 * (seed // 16 % 2))
        found, refuted = (MultipleCover(counts, needs, p, 0, tuning) for p in (least, least - 1))
        for tree in found, refuted:
            while tree.answer is None:
                tree.step()
        assert len(found.answer.sites) <= least
        assert (counts[:, found.answer.sites].sum(axis=1) >= need).all()
        assert refuted.answer.verdict is Verdict.NO
        branched += refuted.nodes > 1
    assert branched > 10
