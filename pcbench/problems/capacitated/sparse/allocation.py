"""Send each client to one of its nearest centers, within the capacities.

Each center has a price for a unit of demand, and a client takes the center that is cheapest with
that price. These are the duals of the transport problem. A price moves towards the value that just
fills its center, in steps that grow while the direction stays and shrink when it turns.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel, whole
from pcbench.nearby.lists import CostLists

_LONGER, _SHORTER = 1.25, 0.5  # times a price's step, when its direction stays and when it turns


class Choices(NamedTuple):
    """A row for each client, with its nearest centers."""

    costs: TwoD[Floats]
    centers: TwoD[Ints]
    demands: Ints


@helper
def _cheapest(choices: Choices, prices: Floats, client: int) -> int:
    """Return the client's center that is cheapest with its price."""
    costs, centers, demands = choices
    chosen, least = centers[client, 0], np.inf
    for k in range(costs.shape[1]):
        if costs[client, k] >= least:
            break
        priced = costs[client, k] + prices[centers[client, k]] * demands[client]
        if priced < least:
            chosen, least = centers[client, k], priced
    return whole(chosen)


@kernel
def balance_prices(
    choices: Choices, wanted_loads: Floats, prices: Floats, steps: Floats, rounds: int
) -> None:
    """Move the prices until few centers have more than their wanted load."""
    direction = np.zeros(len(prices))
    for _ in range(rounds):
        loads = np.zeros(len(prices))
        for client in range(len(choices.demands)):
            loads[_cheapest(choices, prices, client)] += choices.demands[client]
        for k in range(len(prices)):
            new = 1.0 if loads[k] > wanted_loads[k] else -1.0 if prices[k] > 0 else 0.0
            if new * direction[k]:
                steps[k] *= _LONGER if new == direction[k] else _SHORTER
            direction[k] = new
            prices[k] = max(prices[k] + new * steps[k], 0.0)


@kernel
def admit_in_order(choices: Choices, prices: Floats, order: Ints, room: Ints) -> Ints:
    """Return each client's center, or -1: in this order, each takes the cheapest that has room."""
    costs, centers, demands = choices
    chosen = np.full(len(demands), -1)
    for client in order:
        least = np.inf
        for k in range(costs.shape[1]):
            center = centers[client, k]
            priced = costs[client, k] + prices[center] * demands[client]
            if priced < least and room[center] >= demands[client]:
                chosen[client], least = center, priced
        if chosen[client] >= 0:
            room[chosen[client]] -= demands[client]
    return chosen


@kernel
def move_nearer(
    choices: CostLists, client: Ints, center: Ints, amounts: Floats, room: Floats
) -> None:
    """Move each link whose client is not -1 to a nearer center with room, until none can move."""
    has_moved = True
    while has_moved:
        has_moved = False
        for link, i in enumerate(client):
            if i < 0:
                continue
            best = -1
            for e in range(choices.start[i], choices.start[i + 1]):
                other = whole(choices.indices[e])
                if other == center[link]:
                    if best >= 0 and choices.value[best] < choices.value[e]:
                        room[other] += amounts[link]
                        center[link] = choices.indices[best]
                        room[center[link]] -= amounts[link]
                        has_moved = True
                    break
                if best < 0 and room[other] >= amounts[link]:
                    best = whole(e)
