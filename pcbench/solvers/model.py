"""A linear model, built from whole arrays of variables and rows."""

import numpy as np
from numpy.typing import ArrayLike

from pcbench.arrays import Array, Floats, Ints

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows (counted within one call of `add_rows`), variables and coefficients, broadcast together."""


class Model:
    """Minimises `cost`."""

    def __init__(self) -> None:
        self.cost: Floats = np.empty(0)
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer = np.empty(0, bool)
        self.row_lower: Floats = np.empty(0)
        self.row_upper: Floats = np.empty(0)
        self._terms: list[list[Array]] = []
        self._entries: tuple[Ints, Ints, Floats] | None = None

    def add_variables(
        self,
        count: int,
        *,
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        integer: bool = True,
    ) -> Ints:
        """Binary unless told otherwise. Returns their indices."""
        first = len(self.cost)
        self.cost = _extended(self.cost, cost, count)
        self.lower = _extended(self.lower, lower, count)
        self.upper = _extended(self.upper, upper, count)
        self.integer = _extended(self.integer, integer, count)
        return np.arange(first, first + count)

    def add_rows(
        self, count: int, *terms: Term, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        self._entries = None
        for term in terms:
            rows, variables, coefficients = (a.ravel() for a in np.broadcast_arrays(*term))
            self._terms.append([rows + len(self.row_lower), variables, coefficients])
        self.row_lower = _extended(self.row_lower, lower, count)
        self.row_upper = _extended(self.row_upper, upper, count)

    def add_row(
        self,
        variables: Ints,
        coefficients: ArrayLike = 1,
        *,
        lower: float = -np.inf,
        upper: float = np.inf,
    ) -> None:
        self.add_rows(1, (0, variables, coefficients), lower=lower, upper=upper)

    def safe_bound(self, duals: Floats) -> float:
        """A lower bound on the LP whatever the solver's errors, since any multipliers give one
        (Neumaier and Shcherbina 2004). Every variable must have finite bounds."""
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        duals, sides = duals * np.isfinite(sides), np.where(np.isfinite(sides), sides, 0)
        rows, variables, values = self.entries()
        largest = np.maximum(np.abs(self.lower), np.abs(self.upper))
        reduced = self.cost - np.bincount(variables, duals[rows] * values, len(self.cost))
        bound = duals @ sides + np.minimum(reduced * self.lower, reduced * self.upper).sum()
        size = np.abs(duals) @ np.abs(sides) + np.abs(self.cost) @ largest
        size += np.abs(duals[rows] * values) @ largest[variables]
        return float(bound - (len(duals) + len(self.cost) + 4) * np.finfo(float).eps * size)

    def entries(self) -> tuple[Ints, Ints, Floats]:
        """Return the rows, variables and coefficients in order, each pair once and none of them 0.

        The arrays are kept for the next call, so the caller must not change them.
        """
        if self._entries is None:
            self._entries = self._merged_terms()
        return self._entries

    def _merged_terms(self) -> tuple[Ints, Ints, Floats]:
        nothing = [np.empty(0, np.int64)] * 3
        rows, variables, values = map(np.concatenate, zip(nothing, *self._terms, strict=True))
        pairs = rows.astype(np.int64) * len(self.cost) + variables
        if (pairs[1:] > pairs[:-1]).all() and values.all():  # as in a cover
            return rows, variables, values.astype(np.float64)
        order = np.argsort(pairs, kind="stable")  # each term is mostly in order already
        firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
        sums = np.add.reduceat(values[order].astype(np.float64), firsts)
        kept = order[firsts[sums != 0]]
        return rows[kept], variables[kept], sums[sums != 0]


def sums(selects: Array, variables: Ints, coefficient: float = 1) -> Term:
    """Row i sums the variables for which `selects[i]` is true."""
    rows, columns = np.nonzero(selects)
    return rows, variables[columns], coefficient


def _extended(values: Array, more: ArrayLike, count: int) -> Array:
    return np.append(values, np.broadcast_to(more, count))
