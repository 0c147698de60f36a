"""A proof that is ended, saved and taken up again."""

import math
import random
from contextlib import suppress

import numpy as np
import pytest

import pcbench
from pcbench.bench.jobs import Job
from pcbench.bench.proof_file import write_proof
from pcbench.checks.proof.file import check
from pcbench.cli.progress import proof_progress
from pcbench.cover.answer import Verdict
from pcbench.cover.branch_and_cut.split import explore
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.branch_and_cut.tuning import TreeTuning
from pcbench.instances.source import Source
from pcbench.runs.events import ProofProgress, Resumed
from pcbench.runs.long_proof import STATE_FILE, LongProof
from pcbench.runs.options import Options
from pcbench.search.keeper import KeeperTuning
from pcbench.solving.execute import execute, solve_here
from pcbench.solving.result import conclude
from pcbench.solving.settling import settle

EAGER = KeeperTuning(slice=10**7, least_seconds=0, seconds_per_saving=0)
CASES = {
    "center": ("rand80", Options(11, proof=True)),
    "cover": ("rand120", Options(None, "cover", radius=5)),
    "absolute": ("pmed22", Options(10, "absolute", proof=True)),
}


class Killed(Exception):
    pass


def run_for(looks, instance, options, folder, identity="one"):
    """Return the result, or None if the run is killed at that look at its proof."""
    options, events = settle(instance, options), []

    def report(event):
        events.append(event)
        if sum(isinstance(each, ProofProgress) for each in events) >= looks:
            raise Killed

    long_proof = LongProof(folder / "checkpoint", identity)
    with suppress(Killed):
        how = {"tunings": [EAGER], "long_proof": long_proof, "scratch": folder / "scratch"}
        return conclude(instance, options, events, execute(instance, options, report, **how))
    return None


def assert_its_proof_holds(folder, instance, result):
    job = Job(Source("any"), "any", instance.checksum, result.options)
    path = folder / write_proof(folder, job, result.proof)["file"]
    assert (
        float(check(path, instance, result.options.problem, result.options.p)) == result.objective
    )


@pytest.mark.parametrize("problem", CASES)
def test_a_proof_that_is_killed_again_and_again_ends_as_a_whole_one_does(tmp_path, problem):
    instance, options = pcbench.load(CASES[problem][0]), CASES[problem][1]
    kills = 0
    while (result := run_for(4, instance, options, tmp_path)) is None:
        kills += 1
        assert kills < 200
    assert kills >= 1
    assert (result.status, result.message) == ("optimal", None)
    assert result.objective == solve_here(instance, options).objective
    assert result.seconds > result.details["earlier_seconds"] > 0
    assert "seconds_left" not in result.details
    if options.proof:
        assert_its_proof_holds(tmp_path, instance, result)


@pytest.mark.parametrize("damage", ["a bit", "cut short", "no steps", "other steps", "question"])
def test_a_damaged_checkpoint_costs_only_time(tmp_path, damage):
    instance, options = pcbench.load(CASES["center"][0]), CASES["center"][1]
    assert run_for(4, instance, options, tmp_path) is None
    state, steps = tmp_path / "checkpoint" / STATE_FILE, next(tmp_path.glob("checkpoint/steps*"))
    content = bytearray(state.read_bytes())
    if damage == "a bit":
        content[random.Random(0).randrange(len(content))] ^= 1
    state.write_bytes(content[: len(content) // 2] if damage == "cut short" else content)
    if damage == "no steps":
        steps.unlink()
    elif damage == "other steps":
        steps.write_bytes(steps.read_bytes() * 2)
    result = run_for(
        math.inf, instance, options, tmp_path, "two" if damage == "question" else "one"
    )
    assert result.status == "optimal" and "the checkpoint was not used" in result.message
    assert "earlier_seconds" not in result.details
    assert_its_proof_holds(tmp_path, instance, result)


def test_a_tree_is_not_used_for_another_cover(tmp_path):
    """Even a checkpoint that passes for this question's gives no wrong bound."""
    options = Options(11, proof=True)
    assert run_for(4, pcbench.load("rand80"), options, tmp_path) is None
    other = pcbench.load("rand80", seed=1)
    result = run_for(math.inf, other, options, tmp_path)
    assert "of another cover" in result.message
    assert result.objective == solve_here(other, options).objective
    assert_its_proof_holds(tmp_path, other, result)


@pytest.mark.parametrize("seed", range(12))
def test_lent_parts_give_the_answer_of_the_whole_tree(seed):
    rng = np.random.default_rng(seed)
    covers, tuning = rng.random((70, 40)) < 0.15, TreeTuning(most_rounds=1)
    covers[~covers.any(axis=1), 0] = True
    for budget in range(6, 13):
        whole, tree = (BranchAndCut(covers, budget, seed, tuning=tuning) for _ in range(2))
        while whole.answer is None:
            whole.step()
        while tree.answer is None and tree.nodes == 1:
            tree.step()
        while tree.answer is None:
            for part in [tree.lend() for _ in range(tree.waiting_nodes)]:
                left, answer = explore(covers, budget, seed, tuning, part, work=10**6)
                if answer and answer.verdict is Verdict.YES:
                    tree.answer = answer
                tree.take_back(part, left)
        assert tree.answer.verdict is whole.answer.verdict
        if tree.answer.verdict is Verdict.NO:
            assert tree.progress == pytest.approx(1)


def test_an_earlier_run_counts_in_the_time_and_in_the_limit():
    instance = pcbench.load("example20")
    options, events = settle(instance, Options(3, time_limit=10)), [Resumed(100.0)]
    result = conclude(instance, options, events, execute(instance, options, events.append))
    assert result.options.time_limit == 110
    assert 100 < result.trace[0][0] <= result.seconds < 110


@pytest.mark.parametrize(
    ("share", "seconds", "words"),
    [
        (0.99999, 0.2, "proof 99.9% done, about 1 s"),
        (0.25, 600, "proof 25% done, about 10 min"),
        (0, 3 * 86400, "proof 0% done, about 3 days"),
        (0, 300 * 86400, "proof 0% done, about 300 days"),
        (0, 1e30, "proof 0% done, centuries"),
    ],
)
def test_progress_in_words(share, seconds, words):
    assert proof_progress(share, seconds) == f"{words} of processor time left"
