"""A checked proof in VIPR 1.0, the certificate format of Cheung, Gleixner and Steffy (2017).

The problem is the reduced cover: whole x >= 0, each row at least 1, and sum(x) <= budget. VIPR has
no closed columns, so each set of them becomes a constraint that their sum is at most 0.
"""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import IO, Any, BinaryIO

import numpy as np

from pcbench.arrays import Array, Bools, Ints
from pcbench.checks.proof.reach import RowsOnDemand

Cover = Bools | RowsOnDemand
Reason = list[tuple[int, int]]
"""Constraints, by their index, and their multipliers."""


def write_vipr(
    out: BinaryIO, cover: Cover, budget: int, steps: Iterable[Any], comments: Sequence[str]
) -> None:
    height, width = cover.shape
    head = [
        *(f"% {comment}" for comment in comments),
        "VER 1.0",
        f"VAR {width}\n{' '.join(f'x{j}' for j in range(width))}",
        f"INT {width}\n{' '.join(map(str, range(width)))}",
        "OBJ min\n0",
        f"CON {width + height + 1} {width}",
        *(f"bound{j} G 0 1 {j} 1" for j in range(width)),
    ]
    clients = (f"client{i} G 1 {_terms(cover[i])}" for i in range(height))
    tail = f"budget L {budget} {_terms(np.ones(width, bool))}", "RTP infeas", "SOL 0"
    out.writelines(f"{line}\n".encode() for line in chain(head, clients, tail))
    with tempfile.TemporaryFile() as later:  # their number comes first
        derivations = _Derivations(later, cover, budget)
        for kind, node, *data in steps:
            getattr(derivations, kind)(node, *data)
        out.write(f"DER {derivations.count}\n".encode())
        later.seek(0)
        shutil.copyfileobj(later, out)


def _terms(row: Array) -> str:
    used = np.flatnonzero(row)
    pairs = np.column_stack([used, row[used].astype(np.int64)])
    return " ".join(map(str, [len(used), *pairs.ravel().tolist()]))


@dataclass
class _Branch:
    parent: "_Side | None"
    refuted: list[int]
    """For each side that is done, its absurdity and its assumption."""


@dataclass(frozen=True)
class _Side:
    branch: _Branch
    assumption: int


@dataclass
class _Node:
    rows: dict[int, tuple[int, Array, int]]
    """Of each row that a cut or a branch added: the index of its constraint, its entries and its
    right side."""
    closed_by: Ints
    """For each column, the constraint that holds it at 0, or else -1."""
    closed_sets: dict[int, Bools]
    side: _Side | None


class _Derivations:
    def __init__(self, out: IO[bytes], cover: Cover, budget: int) -> None:
        self.out, self.cover, self.budget, self.count = out, cover, budget, 0
        height, width = cover.shape
        self.budget_row: int = width + height
        self.nodes = {0: _Node({}, np.full(width, -1), {}, None)}

    def cut(self, number: int, row: int, summed: list[int]) -> None:
        node = self.nodes[number]
        total, reason = self._sum(node, summed, [1] * len(summed))
        total, reason = self._without_closed(
            node, total, reason, np.zeros(len(total) - 1, np.int64)
        )
        reason += [(j, 1) for j in np.flatnonzero(total[:-1] % 2).tolist()]
        cut = (total + 1) // 2
        index = self._derive(f"G {cut[-1]} {_terms(cut[:-1])}", "rnd", reason, 2)
        node.rows[row] = index, cut[:-1].astype(np.int16), int(cut[-1])

    def leaf(self, number: int, rows: list[int], multipliers: list[int]) -> None:
        node = self.nodes.pop(number)
        shortfall, _, reason = self._against_budget(node, rows, multipliers)
        reason += [(j, shortfall[j]) for j in np.flatnonzero(shortfall).tolist()]
        absurdity, side = self._derive("G 1 0", "lin", reason), node.side
        while side is not None:
            side.branch.refuted += [absurdity, side.assumption]
            if len(side.branch.refuted) < 4:
                break
            absurdity = self._write("G 1 0", f"uns {' '.join(map(str, side.branch.refuted))}")
            side = side.branch.parent

    def fix(self, number: int, rows: list[int], multipliers: list[int]) -> None:
        """sum(shortfall x) <= slack, so (slack + 1) sum(x of the fixed) <= slack, which rounds."""
        node = self.nodes[number]
        shortfall, slack, reason = self._against_budget(node, rows, multipliers)
        if (fixed := (shortfall > slack) & (node.closed_by < 0)).any():
            rest = shortfall - (slack + 1) * fixed
            reason += [(j, rest[j]) for j in np.flatnonzero(rest).tolist()]
            self._close(
                node, fixed, self._derive(f"L 0 {_terms(fixed)}", "rnd", reason, -(slack + 1))
            )

    def branch(self, number: int, row: int, columns: list[int], without: int, within: int) -> None:
        node = self.nodes.pop(number)
        chosen, branch = np.isin(np.arange(len(node.closed_by)), columns), _Branch(node.side, [])
        none, some = (self._write(f"{side} {_terms(chosen)}", "asm") for side in ("L 0", "G 1"))
        rows = node.rows | {row: (some, chosen, 1)}
        self.nodes[within] = replace(node, rows=rows, side=_Side(branch, some))
        self.nodes[without] = replace(node, side=_Side(branch, none))
        self._close(self.nodes[without], chosen, none)

    def _close(self, node: _Node, columns: Bools, constraint: int) -> None:
        node.closed_by = np.where(columns & (node.closed_by < 0), constraint, node.closed_by)
        node.closed_sets = node.closed_sets | {constraint: columns}

    def _sum(self, node: _Node, rows: list[int], multipliers: list[int]) -> tuple[Ints, Reason]:
        """With the right side last."""
        total, reason = np.zeros(len(node.closed_by) + 1, np.int64), []
        for row, multiplier in zip(rows, multipliers, strict=True):
            index, entries, right_side = node.rows.get(row) or self._of_client(row)
            total[:-1] += np.int64(multiplier) * entries
            total[-1] += multiplier * right_side
            reason.append((index, multiplier))
        return total, reason

    def _of_client(self, row: int) -> tuple[int, Array, int]:
        return self.cover.shape[1] + row, self.cover[row], 1

    def _without_closed(
        self, node: _Node, total: Ints, reason: Reason, ceiling: Ints
    ) -> tuple[Ints, Reason]:
        """Bring the entry of each closed column to its ceiling."""
        closed, entries = node.closed_by >= 0, total[:-1].copy()
        for constraint, columns in node.closed_sets.items():
            if excess := int((entries - ceiling)[node.closed_by == constraint].max(initial=0)):
                entries -= excess * columns
                reason.append((constraint, -excess))
        wanted = np.where(closed, ceiling, total[:-1])
        reason += [(j, wanted[j] - entries[j]) for j in np.flatnonzero(wanted - entries).tolist()]
        return np.append(wanted, total[-1]), reason

    def _against_budget(
        self, node: _Node, rows: list[int], multipliers: list[int]
    ) -> tuple[Ints, int, Reason]:
        """The reason for -sum(shortfall x) >= -slack."""
        total, reason = self._sum(node, rows, multipliers)
        heaviest = int(total[:-1][node.closed_by < 0].max(initial=0))
        total, reason = self._without_closed(node, total, reason, np.full(len(total) - 1, heaviest))
        reason.append((self.budget_row, -heaviest))
        return heaviest - total[:-1], self.budget * heaviest - int(total[-1]), reason

    def _derive(self, constraint: str, rule: str, reason: Reason, divisor: int = 1) -> int:
        merged = Counter[int]()  # VIPR takes each constraint once, and fractions in lowest terms
        for index, multiplier in reason:
            merged[index] += int(multiplier)
        terms = [f"{index} {Fraction(each, divisor)}" for index, each in merged.items() if each]
        return self._write(constraint, f"{rule} {len(terms)} {' '.join(terms)}")

    def _write(self, constraint: str, reason: str) -> int:
        self.count += 1
        self.out.write(f"d{self.count} {constraint} {{ {reason} }} -1\n".encode())
        return self.budget_row + self.count
