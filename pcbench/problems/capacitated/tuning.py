"""What can be tuned in the capacitated `auto`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CapacityTuning:
    plain_share: float = 0.1  # of the time limit, for the bound without capacities
    plain_seconds: float = 20  # at most, as that bound may be far from this problem's
    least_plain_seconds: float = 2  # as a large network takes about that long for a first bound
    short_run_share: float = 0.25  # of the time limit, at most, for that second
    widening: float = 1.4  # of the radius, upwards from that bound: lists about twice as long
    most_widenings: int = 12
    grid: float = 1.002  # between the radii that are tried, where costs are not whole
    quick_clients: int = 200  # a quick attempt's work is meant for this many, and grows with them
    small_clients: int = 500  # up to here proofs mostly succeed, so they get most of the work
    search_share: float = 0.4  # of a turn, with that few
    proof_share: float = 1 / 8  # of a turn, with more
    least_solver_work: float = 2e9  # with more, the solver needs this only to take the model in
    least_matrix_work: float = 1e10  # of a turn, before a route without a matrix builds one
    bytes_per_pair: float = 96  # of the flow cuts: a dozen copies of the matrix
    slice: int = 2 * 10**7  # work of the ejection search between two looks at the clock
    most_pairs: int = 3 * 10**6  # in its lists; past that it sees a sample of the sites
    pieces: int = 6  # demand that may be split is cut to a capacity over this, and packed whole
    weight_kept: float = 0.3  # of a client's weight at the next radius, where old troubles fade
    most_members: int = 400_000  # of all the loads, for the solver's sake
    most_load: float = 7  # clients in a load, on average; with more, CP2's LP is as tight
    most_cover_pairs: int = 10**7  # clients times loads, of a cover that is held as a matrix
    cover_share: float = 0.3  # of the solver's turn, which our proof on that cover gets before it
    cuts_carried: int = 100  # to the next radius: the latest, as older ones seldom bind
    packing_steps: int = 1500  # on centers that a flow has accepted; then other centers are tried
    groups_per_center: int = 14  # of a coarse problem; more are too slow to search
    least_groups: int = 3000  # the search is quick on that many
    least_group: int = 5  # clients, on average; smaller groups save too little
    groups_per_load: int = 8  # at least, so that the centers can be filled
    coarse_share: float = 0.9  # of the time limit; the clients themselves gain little after it
    coarse_patience: float = 2e10  # work at one radius, before the coarse search ends
    fill_reach: float = 2.5  # times the bound without capacities, up to which fills are tried
    location_powers: tuple[float, ...] = 8, 8, 8, 8, 12, 12, 12
    """The powers of the costs whose sum each round of location and allocation lowers. The higher
    the power, the more the longest trips count."""
