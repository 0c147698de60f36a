"""What is known of one case's optimum."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class KnownBound:
    value: float
    source: str | None = None
    slack: float = 0.0
    """How far the true value may lie from one that was printed with few digits."""
    evidence: str = ""
    """For our own: the centers of an upper bound, or the command that proves a lower one."""

    @property
    def least(self) -> float:
        return self.value - self.slack

    @property
    def most(self) -> float:
        return self.value + self.slack

    def __str__(self) -> str:
        return f"{self.value:.15g} ({self.source})"


@dataclass(frozen=True)
class Known:
    lower: KnownBound = KnownBound(0.0)
    upper: KnownBound = KnownBound(math.inf)
    misprints: tuple[str, ...] = ()

    @property
    def optimum(self) -> float | None:
        return self.upper.value if self.lower.value == self.upper.value else None

    @property
    def best(self) -> float | None:
        return self.upper.value if self.upper.source else None

    def levelled(self, objective: float) -> float:
        """The best known value, if the two are the same to its printed digits."""
        is_same = self.upper.least <= objective <= self.upper.most
        return self.upper.value if is_same else objective


def tightest(parts: Iterable[Known]) -> Known:
    """Of equal bounds the first keeps the credit, and gains the evidence of a later one."""
    parts = list(parts) or [Known()]
    return Known(
        _best_of([each.lower for each in parts], 1),
        _best_of([each.upper for each in parts], -1),
        tuple(text for each in parts for text in each.misprints),
    )


def _best_of(bounds: list[KnownBound], sign: int) -> KnownBound:
    first = max(bounds, key=lambda each: (sign * each.value, each.source is not None))
    equal = (each.evidence for each in bounds if each.value == first.value and each.evidence)
    return KnownBound(first.value, first.source, first.slack, next(equal, ""))
