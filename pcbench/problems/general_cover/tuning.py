"""What can be tuned in the general forms' `auto`. Work is counted in about nanoseconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeneralTuning:
    slice: int = 10**7  # work of the search between two looks at the clock
    heat: float = 1.0  # of a site's usefulness: about what the annealing lets a move lose
    search_share: float = 0.3  # of the proof's work
    small_pairs: int = 5000  # an instance with fewer needs that much less search
    tree_pairs: int = 10**8  # at most, for branch and cut, which holds the cover as a matrix
    tree_bytes_per_pair: int = 20  # of that matrix and its copies
    proof_seconds: float = 2.5e-9  # of a proof that cannot be paused, for each unit of effort
    proof_growth: float = 8  # such a proof is begun again only this much longer
    lp_seconds: float = 1  # on top of those, for max-cover's LP
    first_work: int = 5 * 10**7  # of the search for cover and max-cover, before the solver's turn
    grid: float = 1.002  # between the radii that are tried, where costs are not whole


@dataclass(frozen=True)
class PoolTuning:
    """The values for the search on pools of sites. An epoch is the search on one pool."""

    first_sites: float = 25  # for each client; with more, the first solution comes too late
    growth: float = 1.5  # of that number, after an epoch without a gain
    least_sites: float = 6  # for each client, however many pairs that makes
    most_pairs: int = 6 * 10**6  # in a pool's lists: about half a second's work to set up
    probed_entries: int = 10**6  # of the index, in measuring how the clients crowd around sites
    price_power: float = 4  # a site's chance falls so with its price, as cheap ones mostly win
    set_ups_per_epoch: float = 4  # so that most of the time goes to the search
    epoch_share: float = 0.15  # of all the work so far: the least that an epoch gets
    weighed_per_center: tuple[int, int] = 1500, 60
    """The clients that have a weight at first, if some may be left out and if none may."""
    weight_kept: float = 0.7  # of a client's weight in the next epoch, where old troubles fade
    work_per_offer: int = 1500  # for each client: five times what valuing a solution costs
    strides: tuple[float, float, float] = 0.001, 0.05, 0.15
    """The least, first and greatest share of the radius by which an epoch aims below the best."""


@dataclass(frozen=True)
class GroupTuning:
    """The values for the bound's groups of clients. An entry is one of the index's answer."""

    first_entries: int = 2 * 10**6  # for a first bound within a second
    finer: int = 3  # times as many groups follow
    work_per_entry: int = 600  # that the LP gets on one set of groups: some hundred steps
