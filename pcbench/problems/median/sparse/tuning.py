"""What can be tuned in the median's `auto`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RootTuning:
    first_pool: int = 12  # sites per center, for a quick first swap search
    pool: int = 40  # sites per center; the LP hardly gains from more, and its steps slow down
    most_rows: int = 3 * 10**6  # clients times the pool's sites per center, for the lists' memory
    spare_sites: int = 100  # on top of those, so that few centers still have a choice
    headroom: float = 1.5  # a client's list reaches to this times its price, which may rise
    first_steps: float = 30  # of the LP in a round; few, while the pool still changes much
    growth: float = 1.25  # of the steps from round to round
    most_steps: int = 400  # more gain less than a new pool does
    heat: float = 0.02  # of a center's mean cost: the most that annealing lets a swap lose
    least_gain: float = 0.03  # of the gap; a round that closes less is idle
    idle_rounds: int = 2  # in a row, before branching; twice that while the pool lacks sites


@dataclass(frozen=True)
class TreeTuning:
    headroom: float = 1.8  # as at the root; branching moves the prices further
    nodes_at_once: int = 10  # in one turn of the tree
    rounds: int = 8  # of the LP at a node, at most
    steps: int = 35  # in a round: enough to see whether the bound still rises
    least_gain: float = 0.1  # of the gap that is left; after a round that closes less, branch
    balance: float = 20  # a branch changes y more than the prices, so y gets the longer steps
    polished_share: float = 0.15  # of the nodes get a swap search, which costs several rounds
    first_phase: int = 10**9  # pairs looked at, before a dive and new regions: about two seconds
    phase_growth: float = 1.4  # so that each way of drawing regions gets ever more work
    progress_kept: float = 0.3  # of the one tree; with that much closed, it is not begun again
    bytes_per_pair: float = 400  # of the root's lists, with the copies along a deep branch


@dataclass(frozen=True)
class DiveTuning:
    rounds: int = 14
    steps: int = 100  # of the LP in a round
    balance: float = 10  # as `TreeTuning.balance`
    first_push: float = 1e-4  # of a center's mean cost: enough to break ties
    last_push: float = 1e-2  # the same; by then the LP is all but whole
    noise: float = 0.3  # of the push, so that shares of a half move too


@dataclass(frozen=True)
class RegionTuning:
    turns: float = 6  # times the one tree's work
    mostly_one: float = 0.7  # of the sites in doubt; a region with more is no easier than the whole
    most_tree_pairs: float = 2e7  # in the one tree's open nodes; past that it waits, for memory
    horizon: float = 1.2  # a client of a region sees the sites up to this times its price
    fractional: float = 0.01  # a y that is further than this from 0 and 1 is in doubt
    margin: float = 0.001  # of a center's mean cost: by this the other sites must be in or out
    margins_and_horizons: tuple[tuple[float, float], ...] = (1, 1), (4, 1), (0.2, 0.92), (2, 0.85)
    """Times those two, in one phase after another."""
    margin_steps: int = 150  # of the LP, three times over, to reach that margin
    margin_balance: float = 10  # as `TreeTuning.balance`; the margins move y less than a branch
    nodes_at_once: int = 12  # in each region, between two sharings of the centers
    turns_per_polish: int = 8  # as a swap search on the whole problem costs several turns


@dataclass(frozen=True)
class CoarseTuning:
    groups_per_center: int = 100  # then the two LPs differ by well under a percent
    least_groups: int = 4000  # fewer would save little time
    least_group: int = 5  # clients, on average; smaller groups save too little
    gap: float = 0.001  # of the coarse problem; closer than that it says no more about this one
    time_share: float = 0.5  # of the limit, at most
    first_road_groups: int = 25  # per center, on a network, where each costs a search of its own
    least_road_groups: int = 400
    road_growth: int = 3  # of their number from one coarse problem to the next
    road_gap: float = 0.02  # of a coarse problem on a network, which its groups blur by more
    least_road_reach: int = 1000  # nodes to a center; with fewer, the groups are nearly as many
    most_road_pairs: float = (
        10**7
    )  # that searches from all the clients may reach, in a second or two
    gain_shown: float = 0.03  # a coarse solution that gains less waits until the end
