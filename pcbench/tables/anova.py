"""Analysis of variance and regression, for a full two-level factorial design with repetitions."""

from dataclasses import dataclass
from itertools import combinations
from string import ascii_uppercase

import numpy as np
from scipy.special import fdtrc

from pcbench.arrays import Floats


@dataclass(frozen=True)
class Effect:
    sum_of_squares: float
    degrees: int
    f: float | None = None
    p_value: float | None = None


def anova(levels: Floats, responses: Floats) -> dict[str, Effect]:
    """`levels[setting, factor]` is -1 or 1, and `responses[setting, repetition]` the outcome.

    Returns the factors A, B, ..., their interactions, then Error and Total.
    """
    means, factors = responses.mean(axis=1), range(levels.shape[1])
    error = Effect(float(((responses - means[:, None]) ** 2).sum()), responses.size - len(means))
    effects = {}
    for chosen in (list(each) for size in factors for each in combinations(factors, size + 1)):
        contrast = levels[:, chosen].prod(axis=1) @ responses.sum(axis=1)
        squares = float(contrast**2 / responses.size)
        f = squares * error.degrees / error.sum_of_squares if error.sum_of_squares > 1e-12 else None
        p_value = None if f is None else float(fdtrc(1, error.degrees, f))
        effects["".join(ascii_uppercase[k] for k in chosen)] = Effect(squares, 1, f, p_value)
    total = Effect(float(((responses - responses.mean()) ** 2).sum()), responses.size - 1)
    return effects | {"Error": error, "Total": total}


def regression(levels: Floats, responses: Floats, terms: tuple[str, ...]) -> tuple[Floats, Floats]:
    """Least squares on a constant and terms such as AC: the coefficients, and the fits."""
    products = (levels[:, [ascii_uppercase.index(f) for f in term]].prod(axis=1) for term in terms)
    design = np.column_stack([np.ones(len(levels)), *products])
    coefficients = np.linalg.lstsq(design, responses.mean(axis=1))[0]
    return coefficients, design @ coefficients
