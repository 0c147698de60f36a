import numpy as np
import pytest

from pcbench.cover.answer import Verdict
from pcbench.problems.center.double_bound import half_and_below_top, half_and_top, thirds
from pcbench.runs.events import Solution
from pcbench.runs.options import Options
from pcbench.runs.run import Run
from pcbench.search.bracket import Bracket, Reply


def search(optimum, choose, too_hard=()):
    run, asked = Run(Options(1), lambda event: None), []
    run.offer(20, Solution((0,)))

    def question(radius):
        asked.append(radius)
        if radius in too_hard:
            return Reply(Verdict.UNKNOWN)
        if radius < optimum:
            return Reply(Verdict.NO)
        run.offer(radius, Solution((0,)))
        return Reply(Verdict.YES)

    Bracket(run, np.arange(21.0), question).narrow(choose)
    return run.lower, run.upper, asked


@pytest.mark.parametrize("choose", [half_and_top, half_and_below_top, thirds])
def test_every_optimum_is_found_the_largest_radius_included(choose):
    for optimum in range(21):
        assert search(optimum, choose)[:2] == (optimum, optimum)


def test_radii_are_chosen_as_in_table_4_4():
    assert search(17, half_and_top)[2] == [10, 15, 18, 17, 16]
    assert search(17, half_and_below_top)[2] == [10, 19, 15, 18, 17, 16]
    assert search(17, thirds)[2] == [6, 12, 15, 17, 16]


def test_a_time_out_walks_up_to_a_solution_and_down_to_a_proof():
    assert search(10, half_and_top, too_hard={9, 10, 11}) == (9, 12, [10, 11, 12, 9, 8])


def test_the_search_goes_on_when_the_walk_settles_the_time_out():
    assert search(17, half_and_top, too_hard={10})[:2] == (17, 17)
    assert search(3, half_and_top, too_hard={10})[:2] == (3, 3)


def test_time_outs_never_move_a_bound():
    assert search(5, thirds, too_hard=range(21))[:2] == (0, 20)
