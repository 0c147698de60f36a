"""What can be tuned in the general forms' `auto`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeneralTuning:
    slice: int = 10**7  # work of the search between two looks at the clock
    search_share: float = 0.3  # of the proof's work
    small_pairs: int = 5000  # an instance with fewer needs that much less search
    tree_pairs: int = 10**8  # at most, for branch and cut, which holds the cover as a matrix
    proof_seconds: float = 2.5e-9  # of a proof that cannot be paused, for each unit of effort
    proof_growth: float = 8  # such a proof is begun again only this much longer
    lp_seconds: float = 1  # on top of those, for max-cover's LP
    first_work: int = 5 * 10**7  # of the search for cover and max-cover, before the solver's turn
    grid: float = 1.002  # between the radii that are tried, where costs are not whole
