from itertools import combinations

import numpy as np

import pcbench
from pcbench.cover import enumeration
from pcbench.cover.answer import Verdict
from pcbench.cover.reduce import reduce


def test_it_agrees_with_brute_force_however_often_it_pauses(monkeypatch):
    monkeypatch.setattr(enumeration, "_WORK_PER_STEP", 50)
    verdicts = []
    for seed in range(120):
        rng = np.random.default_rng(seed)
        shape, budget = (
            [(14, 12), (70, 13), (9, 70)][seed % 3],
            1 + seed % (3 if seed % 3 == 2 else 4),
        )
        covers = rng.random(shape) < rng.uniform(0.1, 0.7)
        covers[np.arange(len(covers)), rng.integers(shape[1], size=len(covers))] = True
        exists = (
            covers[:, list(combinations(range(shape[1]), budget))].any(axis=2).all(axis=0).any()
        )
        search = enumeration.Enumeration(reduce(covers, enabled=False), budget)
        while search.answer is None:
            search.step()
        verdicts.append(search.answer.verdict is Verdict.YES)
        assert verdicts[-1] == exists
        if exists:
            assert len(search.answer.sites) <= budget
            assert covers[:, search.answer.sites].any(axis=1).all()
    assert 20 < sum(verdicts) < 100


def test_auto_turns_to_it_on_a_random_matrix_and_agrees_with_the_tree():
    instance = pcbench.load("rand100")
    result, by_tree = (pcbench.solve(instance, 4, proof=on) for on in (False, True))
    assert (result.status, result.objective) == ("optimal", by_tree.objective)
    assert "enumeration" in {each.method for each in result.subproblems}
