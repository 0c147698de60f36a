"""The tuning values of the branch and cut tree."""

import math
from dataclasses import dataclass, field

from pcbench.cover.branch_and_cut.relaxation import LpTuning
from pcbench.cover.branch_and_cut.zero_half import CutTuning


@dataclass(frozen=True)
class TreeTuning:
    least_rounds: int = 1  # of cuts at a node
    root_rounds: int = 10  # the same at the root, where a cut serves every node
    most_rounds: int = 400
    root_gain: float = 0.03  # of the gap; a round of cuts that closes less is the last
    node_gain: float = 0.2  # the same below the root
    growth: float = 4  # a subtree has about exp(growth * gap) nodes, with the gap in centers
    round_cost: float = 0.25  # in nodes; cuts go on while a round saves more nodes than that
    promising_work: float = 7e12  # about two hours: with more left, other methods get most turns
    near_budget: float = 0.01  # centers; a plain LP this near the budget gets more steps
    candidates: int = 32  # sets for a branch; their sides fill whole vector instructions
    trial_steps: int = 60  # by then the estimates rank the sets as their LPs would
    lp: LpTuning = field(default_factory=LpTuning)
    cuts: CutTuning = field(default_factory=CutTuning)

    def subtree_size(self, gap: float) -> float:
        """Estimate the nodes below one whose LP is `gap` centers short of refuting the budget."""
        return math.exp(min(self.growth * gap, 100))
