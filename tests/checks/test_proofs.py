"""Proofs are made for every bound of the built-in solver, and no damaged one proves a falsehood."""

import copy
import gzip
import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from cases import KINDS, small_instance, values_of_p
from conftest import stored
from hypothesis import given, settings
from hypothesis import strategies as st

import pcbench
from pcbench import Instance, refutation
from pcbench.bench.jobs import Job
from pcbench.bench.proof_file import write_proof
from pcbench.checks.proof.file import check, cover_of, lines
from pcbench.checks.proof.numbers import BadProof
from pcbench.checks.vipr import write_vipr
from pcbench.instances.source import Source
from pcbench.runs.options import Options

SEARCHES = "auto", "dbr1", "dbr2", "dbr3", "sbsearch", "daskin", "ilhan-pinar", "elloumi"


def proof_of(folder, instance, p, result, problem="center"):
    job = Job(Source(""), "case", instance.checksum, Options(p, problem))
    return folder / write_proof(folder, job, result.proof)["file"]


def prove(folder, instance, p, problem="center", **options):
    """The result, and its proof if it needs one. That must show the whole of its bound."""
    result = pcbench.solve(instance, p, problem, solver="built-in", proof=True, **options)
    assert result.status in ("optimal", "infeasible"), result.message
    if result.lower_bound == 0 or (result.status == "infeasible" and result.proof is None):
        return result, None
    path = proof_of(folder, instance, p, result, problem)
    assert check(path, instance, problem, p) == (result.lower_bound or np.inf)
    return result, path


def kinds_of_step(path):
    return {step[0] for step in list(lines(path))[1:]}


@pytest.mark.parametrize("kind", KINDS)
def test_every_search_proves_its_bound(tmp_path, kind):
    for seed, algorithm in enumerate(SEARCHES):
        instance = small_instance(kind, seed)
        instance = replace(instance, open_sites=(0,)) if seed % 3 == 2 else instance
        for p in values_of_p(instance):
            prove(tmp_path, instance, p, algorithm=algorithm, reduce=bool((seed + p) % 4))


@pytest.mark.parametrize("algorithm", ["auto", "dbr2"])
@pytest.mark.parametrize("seed", range(8))
def test_the_absolute_problem(tmp_path, algorithm, seed):
    instance = small_instance("network", seed, 14)
    weights = np.random.default_rng(seed).integers(0, 40, instance.n) / 10 if seed % 2 else None
    instance = replace(instance, weights=weights, open_sites=(0,) * (seed % 4 == 2))
    for p in values_of_p(instance):
        result, path = prove(tmp_path, instance, p, "absolute", algorithm=algorithm)
        if path and result.objective:
            head, *steps = lines(path)
            head["bound"] = str(Fraction(head["bound"]) + Fraction(1, 10**9))
            with pytest.raises(BadProof):
                check(saved(tmp_path, [head, *steps]), instance, "absolute", p)


def random_matrix(seed, n):
    return Instance.from_matrix(np.random.default_rng(seed).integers(1, 1000, (n, n)))


@pytest.mark.parametrize(
    "options", [{}, {"threads": 2}, {"algorithm": "dbr2"}, {"reduce": False}], ids=str
)
def test_a_tree_with_cuts_fixings_and_branches(tmp_path, options):
    instance = replace(random_matrix(0, 60), weights=np.arange(60) % 3 + 10.0, open_sites=(7,))
    assert kinds_of_step(prove(tmp_path, instance, 5, **options)[1]) == {
        "cut",
        "fix",
        "branch",
        "leaf",
    }


def test_a_tree_of_the_absolute_problem(tmp_path):
    instance = pcbench.load("graph100", seed=4)
    assert "cut" in kinds_of_step(prove(tmp_path, instance, 5, "absolute")[1])


def test_a_run_that_is_cut_short_proves_the_bound_that_it_has(tmp_path, solve_on_a_counted_clock):
    instance = pcbench.load("rand100")
    result = solve_on_a_counted_clock(instance, 5, time_limit=4, proof=True)
    assert (result.status, result.timed_out) == ("feasible", True)
    assert (
        check(proof_of(tmp_path, instance, 5, result), instance, "center", 5)
        == result.lower_bound
        > 0
    )


def test_a_long_proof_goes_to_disk_as_it_grows(tmp_path, monkeypatch):
    monkeypatch.setattr(refutation, "_PIECE_BYTES", 1000)
    log, rows = refutation.StepLog(tmp_path), np.random.default_rng(0).integers(0, 2**40, (300, 90))
    for row in rows.tolist():
        log.write(*row)
    steps = log.finish()
    file, tail = steps.parts
    assert file.stat().st_size > len(tail)
    text = gzip.decompress(b"".join(steps.pieces()))
    assert list(map(json.loads, text.splitlines())) == rows.tolist()


def saved(folder, proof):
    path = folder / "damaged.jsonl.gz"
    path.write_bytes(gzip.compress("\n".join(map(json.dumps, proof)).encode(), 1))
    return path


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """Proofs with trees, and by brute force the optimum for each p near theirs."""
    folder, found = tmp_path_factory.mktemp("samples"), []
    for seed in range(6):
        instance = random_matrix(seed, 26)
        optima = {
            p: instance.matrix[:, list(combinations(range(26), p))].min(axis=2).max(axis=0).min()
            for p in (3, 4, 5)
        }
        found.append((instance, optima, list(lines(prove(folder, instance, 4)[1]))))
    assert {step[0] for *_, proof in found for step in proof[1:]} == {
        "cut",
        "fix",
        "branch",
        "leaf",
    }
    return folder, found


def damage(proof, draw):
    head = proof[0]
    lists = [part for step in proof[1:] for part in step if isinstance(part, list)]
    lists += [head["clients"], head["lone_clients"], *(head["columns"] or [])]
    kind = draw(
        st.sampled_from(["number", "number", "entry", "step", "column", "lone", "node", "kind"])
    )
    line, numbers = draw(st.integers(0, len(proof) - 1)), draw(st.sampled_from(lists))
    if kind == "number" and numbers:
        odd = st.sampled_from([-1, -(2**40), 2**47, 2**62, 2**64, 0.5, float("nan"), None, "1"])
        numbers[draw(st.integers(0, len(numbers) - 1))] = draw(st.integers(0, 30) | odd)
    elif kind == "entry" and numbers:
        numbers.pop(draw(st.integers(0, len(numbers) - 1)))
    elif kind == "column" and head["columns"]:
        draw(st.sampled_from(head["columns"])).clear()
    elif kind == "lone":
        head["lone_clients"].append(draw(st.integers(0, 25)))
    elif kind == "step" and line:
        del proof[line]
    elif kind == "node" and line:
        proof[line][-1 if proof[line][0] == "branch" else 1] = draw(st.integers(0, 4))
    elif line:
        proof[line][0] = draw(st.sampled_from(["fix", "leaf", "skip"]))


@settings(max_examples=600)
@given(data=st.data())
def test_no_damaged_proof_shows_what_brute_force_refutes(samples, data):
    instance, optima, proof = data.draw(st.sampled_from(samples[1]))
    proof, p = copy.deepcopy(proof), data.draw(st.sampled_from([4, 4, 5]))
    proof[0] |= {"p": p, "bound": str(int(optima[p]) + data.draw(st.sampled_from([1, 1, 2, 30])))}
    for _ in range(data.draw(st.integers(0, 3))):
        damage(proof, data.draw)
    with pytest.raises(BadProof):
        check(saved(samples[0], proof), instance, "center", p)


def test_each_part_of_a_true_proof_is_needed(samples):
    instance, _, proof = max(samples[1], key=lambda sample: len(sample[2]))

    def refused(changed, message):
        with pytest.raises(BadProof, match=message):
            check(saved(samples[0], changed), instance, "center", 4)

    for line, (kind, *step) in enumerate(proof[1:], start=1):
        before, after = proof[:line], proof[line + 1 :]
        if kind == "leaf":
            refused(before + after, "is never refuted")
            refused([*before, [kind, *step[:2], [0] * len(step[1])], *after], "do not refute")
        elif kind == "branch":
            refused([*before, [kind, *step[:-1], step[-2]], *after], "not new")
    refused([step for step in proof if "cut" not in step], "there is no node or row")
    head, *steps = proof
    refused(
        [head | {"columns": [rows[1:] for rows in head["columns"]]}, *steps], "serves more clients"
    )
    refused([head | {"lone_clients": head["clients"][:1]}, *steps], "can share a center")
    refused([head | {"pcbench_proof": 2}, *steps], "upgrade pcbench")


def test_a_float_in_the_head_cannot_round_the_budget(tmp_path):
    instance = Instance.from_matrix(100 * (1 - np.eye(3)) + 1)
    head = {"pcbench_proof": 1, "checksum": instance.checksum, "problem": "center", "p": 3.0}
    head |= {"bound": "101", "clients": [0, 1, 2], "lone_clients": [], "columns": None}
    cuts = [["cut", 0, 3 + row, [row] * 65534] for row in range(3)]
    leaf = ["leaf", 0, [3, 4, 5], [2**45 + 65] * 3]
    with pytest.raises(BadProof, match="do not refute"):
        check(saved(tmp_path, [head, *cuts, leaf]), instance, "center", 3)


@pytest.mark.parametrize("algorithm", ["lb1", "lp3", "gonzalez"])
def test_a_bound_without_a_search_is_backed_up_and_stays_its_own(tmp_path, algorithm):
    instance = pcbench.load("euc20")
    plain, result = (
        pcbench.solve(instance, 4, algorithm=algorithm, proof=on) for on in (False, True)
    )
    claim = check(proof_of(tmp_path, instance, 4, result), instance, "center", 4)
    assert claim >= result.lower_bound == plain.lower_bound > 0


@pytest.mark.parametrize("ticks", [12, 40, 55])
def test_an_absolute_run_that_is_cut_short_has_no_unproved_bound(solve_on_a_counted_clock, ticks):
    options = {"problem": "absolute", "algorithm": "dbr2", "solver": "built-in", "proof": True}
    result = solve_on_a_counted_clock(pcbench.load("graph40"), 3, time_limit=ticks / 100, **options)
    assert result.timed_out
    assert result.lower_bound == (result.proof.bound if result.proof else 0)


def test_run_verify_and_export(command, tmp_path):
    command("run", "rand40", "euc30", "-p", "4", "--algo", "auto,dbr2,rp3", "--out", "out")
    assert "FAILED --strict" in command("verify", "out", "--strict", status=1).stdout
    assert "run with --proof" in command.refusal("export", "out", "--format", "vipr")

    arguments = "rand40", "euc30", "-p", "4", "--algo", "auto,dbr2,rp3", "--solver", "built-in"
    command("run", *arguments, "--proof", "--out", "kept")
    assert "in 0 the lower bound rests" in command("verify", "kept", "--strict").stdout
    files = {tmp_path / "kept" / record["proof"]["file"] for record in stored(tmp_path / "kept")}
    assert files == set((tmp_path / "kept" / "proofs").iterdir())

    done = command("export", "kept", "--format", "vipr")
    assert "`pcbench verify` alone" in done.stderr
    assert len(done.stdout.split()) == len(files) == 6
    for name in done.stdout.split():
        assert_refutes_in_vipr((tmp_path / name).read_text())

    largest = max(files, key=lambda path: path.stat().st_size)
    whole = largest.read_bytes()
    for size in 0, 30, len(whole) // 2, len(whole) - 1:
        largest.write_bytes(whole[:size])
        assert "the file is cut off" in command("verify", "kept", status=1).stdout
    largest.unlink()
    assert "cannot be read" in command("verify", "kept", status=1).stdout


def test_a_vipr_export_does_not_hold_a_large_cover(tmp_path):
    """No two of these points share a center, so weights of 1 refute any smaller number."""
    n = 4000
    instance = Instance.from_points(np.column_stack([np.arange(n), np.zeros(n)]))
    head = {"pcbench_proof": 1, "checksum": instance.checksum, "problem": "center", "p": 5}
    head |= {"bound": "1", "clients": list(range(n)), "lone_clients": [], "columns": None}
    leaf = ["leaf", 0, list(range(n)), [1] * n]
    path = tmp_path / "proof.jsonl.gz"
    path.write_bytes(gzip.compress(f"{json.dumps(head)}\n{json.dumps(leaf)}\n".encode()))
    assert check(path, instance, "center", 5) == 1
    with (tmp_path / "a.vipr").open("wb") as file:
        tracemalloc.start()
        write_vipr(file, *cover_of(path, instance, "center", 5), [leaf], [])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < n * n / 4


@pytest.mark.parametrize("more", [[], ["--open", "3,7"], ["--weights", "uniform:1:9"]])
def test_weights_alone_are_a_refutation_in_vipr(command, tmp_path, more):
    command("run", "euc60", "graph60", "-p", 6, "--algo", "rp3", "--proof", "--out", "out", *more)
    names = command("export", "out", "--format", "vipr").stdout.split()
    assert len(names) == 2
    for name in names:
        text = (tmp_path / name).read_text()
        assert "VAR 60" in text and "DER 1" in text
        assert_refutes_in_vipr(text)


def assert_refutes_in_vipr(text):
    """Each derivation follows by its rule, and the last is absurd under no assumption."""
    words = iter(
        " ".join(line for line in text.splitlines() if line[:1] != "%").partition("CON ")[2].split()
    )

    def in_lowest_terms(word):
        assert str(Fraction(word)) == word
        return Fraction(word)

    def pairs():
        return {int(next(words)): in_lowest_terms(next(words)) for _ in range(int(next(words)))}

    def constraint():
        """As a.x >= b, and the sign that made it so."""
        _, sign, side = next(words), {"G": 1, "L": -1}[next(words)], Fraction(next(words))
        return {j: sign * a for j, a in pairs().items()}, sign * side, sign

    known = [(*constraint(), set()) for _ in range(int([next(words), next(words)][0]))]
    assert [next(words) for _ in range(5)] == ["RTP", "infeas", "SOL", "0", "DER"]
    for index in range(len(known), len(known) + int(next(words))):
        left, right, sign = constraint()
        _, rule, assumed = next(words), next(words), {index}
        if rule == "uns":
            first, a, second, b = (int(next(words)) for _ in range(4))
            assert known[first][:2] == known[second][:2] == (left, right) == ({}, 1)
            assert known[a][0] == {j: -value for j, value in known[b][0].items()}
            assert known[a][1] + known[b][1] == 1
            assumed = known[first][3] - {a} | known[second][3] - {b}
        elif rule != "asm":
            total, side, assumed = {}, 0, set()
            for other, signed in pairs().items():
                multiplier = signed * sign * known[other][2]
                assert multiplier > 0
                for j, value in known[other][0].items():
                    total[j] = total.get(j, 0) + multiplier * value
                side, assumed = side + multiplier * known[other][1], assumed | known[other][3]
            assert {j: value for j, value in total.items() if value} == left
            assert side > 0 if not left else (-(-side // 1) if rule == "rnd" else side) >= right
        assert [next(words), next(words)] == ["}", "-1"]
        known.append((left, right, sign, assumed))
    assert known[-1] == ({}, 1, 1, set())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--algo dbr2", "keeps no proof from cp-sat; give --solver built-in"),
        ("--algo p3", "p3 runs on nothing else"),
        ("--problem median", "--proof is for the center and absolute problems"),
    ],
)
def test_what_has_no_proof_is_refused(command, arguments, message):
    assert message in command.refusal("run", "euc10", "--proof", *arguments.split())


def test_the_checker_shares_nothing_with_the_solver():
    code = "import sys, pcbench.checks.verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pcbench.checks.proof.steps" in loaded
    assert not [name for name in loaded if name.startswith(("pcbench.cover", "ortools"))]
