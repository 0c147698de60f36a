"""What the capacitated `auto` does with very many clients, forced on a few."""

import numpy as np
import pytest
from cases import solve_on

import pcbench
from pcbench import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.index import Index
from pcbench.problems.capacitated.sparse.fill_bound import _too_few
from pcbench.problems.capacitated.tuning import CapacityTuning
from pcbench.runs.route import Route


def town_and_country(seed):
    rng = np.random.default_rng(seed)
    points = np.vstack([rng.normal(50, 4, (26, 2)), rng.uniform(0, 100, (10, 2))])
    demands = rng.integers(0, 5, 36)
    capacities = demands.sum() // 5 + rng.integers(1, 2 + 3 * (seed % 2), 36)
    more = {"weights": rng.integers(1, 3, 36), "open_sites": [30]} if seed % 3 == 0 else {}
    return Instance.from_points(points, demands=demands, capacities=capacities, **more)


@pytest.mark.parametrize("allocation", ["single", "multiple"])
def test_a_start_from_groups_changes_no_optimum(allocation):
    coarse = CapacityTuning(
        groups_per_center=0,
        least_groups=16,
        least_group=2,
        coarse_patience=1e6,
        least_matrix_work=0,
    )
    for instance in map(town_and_country, range(4)):
        ours = solve_on(
            Route.INDEX, instance, 7, "capacitated", tunings=[coarse], allocation=allocation
        )
        plain = pcbench.solve(instance, 7, "capacitated", "binary", allocation=allocation)
        assert (ours.status, ours.objective) == ("optimal", plain.objective)


def test_the_fills_refute_more_than_covering_does_and_never_the_optimum():
    stronger = 0
    for instance in map(town_and_country, (1, 2, 4, 5, 7, 8)):
        index = Index(Costs(instance, Route.INDEX))

        def is_refuted(radius, instance=instance, index=index):
            spans = index.perhaps_below(np.arange(36), radius * (1 + 1e-6))[0]
            return _too_few(spans, instance.demands, instance.capacities[index.order], 7)

        assert not is_refuted(
            pcbench.solve(instance, 7, "capacitated", allocation="multiple").objective
        )
        stronger += is_refuted(pcbench.solve(instance, 7).objective)
    assert stronger >= 4
