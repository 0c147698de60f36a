"""The LP of the p-median, as a saddle point of its Lagrangian relaxation:

    min over y, max over lambda:  sum_i lambda_i - sum_ij y_j max(0, lambda_i - c_ij)

with 0 <= y <= 1 and sum(y) <= p. The method is the primal-dual hybrid gradient, with diagonal steps
(Pock and Chambolle 2011), and Halpern's anchor and reflection (Lu and Yang 2024). It gets far
closer than subgradient steps, and ties do not stall it.

It proves nothing: its prices are then valued.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Array, Floats, Int8s
from pcbench.kernels.compiled import helper, summing_kernel
from pcbench.nearby.lists import CostLists
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN

_REACH = 1.15  # times a client's price: steps are sized for the pairs that may come into use
_PACE = 0.8  # of the longest step, at which the method can cycle


class Iterate(NamedTuple):
    status: Int8s
    prices: Floats
    shares: Floats
    """y."""
    scales: Floats
    """The size of each row's costs."""
    bonuses: Floats
    """Paid for opening each column."""


@helper
def _project(wanted: Floats, step: Floats, status: Array, p: int, g: float, y: Floats) -> float:
    """Sets y = clip(wanted - step * g), for the least g from 0 up that leaves sum(y) <= p."""
    low, high = 0.0, np.inf
    for _ in range(40):
        excess, slope = -float(p), 0.0
        for j in range(len(y)):
            share, is_free = wanted[j] - step[j] * g, status[j] == FREE
            y[j] = min(max(share, 0.0), 1.0) if is_free else 1.0 * (status[j] == OPEN)
            excess += y[j]
            slope += step[j] if is_free & (share > 0) & (share < 1) else 0.0
        if abs(excess) < 1e-9 or (excess < 0 and g == 0):
            break
        low, high = (g, high) if excess > 0 else (low, g)
        newton = max(g + excess / slope, 0.0) if slope else -1.0
        if low < newton < high or (newton == 0 and low == 0):
            g = newton
        else:
            g = (low + high) / 2 if high < np.inf else max(2 * g, 1 / step.max())
    return g


@summing_kernel
def approach(lists: CostLists, p: int, iterate: Iterate, balance: float, steps: int) -> float:
    """Moves the prices and shares on. The greater the balance, the faster the shares move.

    Returns the balance that these steps suggest."""
    status, prices, shares, scales, bonuses = iterate
    start, column, cost = lists
    n, m = len(prices), len(shares)
    price_step, y_step = np.empty(n), np.zeros(m)
    for i in range(n):
        count = 0
        for e in range(start[i], start[i + 1]):
            if cost[e] > _REACH * prices[i] and count:
                break
            count += status[column[e]] == FREE
            y_step[column[e]] += scales[i]
        price_step[i] = _PACE * scales[i] / (balance * max(count, 1))
    least = scales.sum() / n * 1e-3
    for j in range(m):
        y_step[j] = balance / max(y_step[j], least)
        shares[j] = 0.0 if status[j] == CLOSED else 1.0 if status[j] == OPEN else shares[j]
    first_prices, first_y, price, y = prices.copy(), shares.copy(), prices.copy(), shares.copy()
    wanted = np.empty(m)
    g = 0.0
    for step in range(steps):
        anchor = 1 / (step + 2)
        for j in range(m):
            wanted[j] = bonuses[j]
        for i in range(n):
            first, last = np.uint64(start[i]), np.uint64(start[i + 1])
            aim, passed = price[i] + price_step[i], 0.0
            for e in range(first, last):
                if aim <= cost[e]:
                    break
                aim, passed = aim - price_step[i] * y[column[e]], cost[e]
                if status[column[e]] == OPEN:
                    aim = passed
                    break
            prices[i] = max(aim, passed)
            beyond = 2 * prices[i] - price[i]
            price[i] = beyond + anchor * (first_prices[i] - beyond)
            for e in range(first, last):
                if beyond <= cost[e]:
                    break
                wanted[column[e]] += beyond - cost[e]
        for j in range(m):
            wanted[j] = y[j] + y_step[j] * wanted[j]
        g = _project(wanted, y_step, status, p, g, shares)
        for j in range(m):
            y[j] = (1 - anchor) * (2 * shares[j] - y[j]) + anchor * first_y[j]

    y_moved = prices_moved = 1e-300
    for j in range(m):
        y_moved += (shares[j] - first_y[j]) ** 2 / y_step[j]
    for i in range(n):
        if price_step[i]:
            prices_moved += (prices[i] - first_prices[i]) ** 2 / price_step[i]
    return float(balance * min(max((y_moved / prices_moved) ** 0.25, 0.5), 2.0))
