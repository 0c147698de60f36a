"""Follow the steps which show that no whole x >= 0 with sum(x) <= budget covers every row.

A node has rows a.x >= b that hold in it, each as (a, b), and the columns that may be above 0.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pcbench.arrays import Array, Bools, Ints
from pcbench.checks.proof.numbers import BadProof, whole_numbers

# Rows are kept in 16 bits, and multipliers add up to less than 2**48, so nothing overflows 64.
_LARGEST_ENTRY, _LARGEST_SUM = 2**15 - 1, 2**48


class Node(NamedTuple):
    rows: dict[int, Array]
    live: Bools


def follow(steps: Iterable[Any], cover: Bools, budget: int) -> None:
    rows = np.column_stack([cover, np.ones(len(cover), bool)]).astype(np.int16, order="C")
    unrefuted = {0: Node(dict(enumerate(rows)), np.ones(cover.shape[1], bool))}
    for line, (kind, number, *data) in enumerate(steps, start=2):
        try:
            node = unrefuted[number]
            if kind == "cut":
                _cut(node, *data)
            elif kind == "fix":
                _fix(node, budget, *data)
            elif kind == "leaf":
                _leaf(node, budget, *data)
                del unrefuted[number]
            elif kind == "branch":
                row, columns, *children = data
                if len(set(children) - unrefuted.keys()) < 2:
                    raise BadProof("its two nodes are not new")
                del unrefuted[number]
                unrefuted.update(zip(children, _branch(node, row, columns), strict=True))
            else:
                raise BadProof("there is no such step")
        except KeyError as missing:
            raise BadProof(f"line {line}: there is no node or row {missing} here") from None
        except BadProof as objection:
            raise BadProof(f"line {line}: {objection}") from None
    if unrefuted:
        raise BadProof(f"node {next(iter(unrefuted))} is never refuted")


def _cut(node: Node, row: int, summed: list[int]) -> None:
    """Half a sum of rows, rounded up on both sides."""
    cut = (_stacked(node, summed).sum(axis=0, dtype=np.int64) + 1) >> 1
    cut[:-1] *= node.live
    if cut.max() > _LARGEST_ENTRY:
        raise BadProof("the cut's entries are too large")
    node.rows[row] = cut.astype(np.int16)


def _leaf(node: Node, budget: int, rows: list[int], multipliers: list[int]) -> None:
    """No `budget` columns make up the total."""
    load, total = _combined(node, rows, multipliers)
    if total <= budget * int(load.max(initial=0)):
        raise BadProof("the multipliers do not refute the node")


def _fix(node: Node, budget: int, rows: list[int], multipliers: list[int]) -> None:
    """Close each column with which the others cannot make up the total."""
    load, total = _combined(node, rows, multipliers)
    heaviest = int(load.max(initial=0))
    if total > budget * heaviest:
        raise BadProof("this is a leaf, not a fixing")
    node.live[load < max(0, total - (budget - 1) * heaviest)] = False


def _branch(node: Node, row: int, columns: list[int]) -> tuple[Node, Node]:
    """Either these columns are all 0, or they add up to 1 or more."""
    chosen = np.zeros(len(node.live), bool)
    chosen[whole_numbers(columns, len(chosen))] = True
    one_of_them = np.append(chosen, True).astype(np.int16)
    return Node(node.rows, node.live & ~chosen), Node(node.rows | {row: one_of_them}, node.live)


def _combined(node: Node, rows: list[int], multipliers: list[int]) -> tuple[Ints, int]:
    weights = whole_numbers(multipliers, _LARGEST_SUM)
    if sum(multipliers) >= _LARGEST_SUM or len(weights) != len(rows):
        raise BadProof("the multipliers are too large, or not one for each row")
    combined = np.einsum("i,ij->j", weights, _stacked(node, rows))
    return combined[:-1] * node.live, int(combined[-1])


def _stacked(node: Node, rows: list[int]) -> Array:
    return np.concatenate([node.rows[row] for row in rows]).reshape(len(rows), -1)
