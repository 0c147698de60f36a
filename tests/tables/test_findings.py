"""The rule that judges a claim, tested both ways: it finds real differences, and no others."""

import math

import numpy as np
import pytest

from pcbench.published.printed import printed_rows
from pcbench.tables.findings import Setup, Side, Span, conclude
from pcbench.tables.headline import claim_lines
from pcbench.tables.schema import Finding

SLOW = math.inf
LIMIT = 10
SCIP = Setup("scip")


def side(name, rows):
    """A row is a figure, the figures of its seeds, or None if it was not run."""
    seeds = ([] if row is None else row if isinstance(row, list) else [row] for row in rows)
    return Side(name, [[Span(LIMIT if t == SLOW else t, t) for t in row] for row in seeds])


def concluded(ours, theirs, setup=SCIP, **keys):
    finding = Finding(claim="A is faster", runs="a", than="b", **keys)
    return conclude(finding, [side("A", ours)], [side("B", theirs)], setup)


def against_a_limit(spans, **keys):
    finding = Finding(claim="It is small", show="gap", runs="a", at_most=0, **keys)
    sample = [[Span(*span)] if span else [] for span in spans]
    return conclude(finding, [Side("A", sample)], [], SCIP)


@pytest.mark.parametrize(
    ("ours", "theirs", "outcome"),
    [
        ([1, 2, 3, 4], [1.3, 2.5, 4, 5], "holds"),
        ([1.3, 2.5, 4, 5], [1, 2, 3, 4], "reversed"),
        ([1, 2, 3, 4], [2, 1, 4, 3], "no clear difference"),
        ([1, 2, 3, 4], [1.02, 2.04, 3.06, 4.08], "no clear difference"),  # a machine's drift
        ([1, 2, 3, 2], [SLOW] * 4, "holds"),
        ([1, 2, SLOW, SLOW], [5, 9, SLOW, SLOW], "not tested"),
        ([1, 2, 3], [9, 9, 9], "not tested"),
        ([1, 2, 3, 2, None], [5, 9, 9, 8, 1], "holds"),
    ],
)
def test_a_claim_about_times(ours, theirs, outcome):
    assert concluded(ours, theirs).outcome == outcome


def test_the_figure_is_the_geometric_mean_with_students_interval_and_the_wins():
    # The logarithms of the ratios are log 2 times 1, 1, 3 and 3; t is 3.182 for three degrees.
    assert concluded([1, 1, 1, 1], [2, 2, 8, 8]).figure == "A is 4.0 times as fast [1.12, 14], 4-0"
    assert concluded([2, 2, 8, 8], [1, 1, 1, 1]).figure == "B is 4.0 times as fast [1.12, 14], 4-0"


def test_a_time_out_counts_at_its_limit_and_a_win_against_it_is_a_win():
    ours, theirs = [5, 5, 5, 5, 10.3, SLOW], [SLOW] * 6
    assert concluded(ours, theirs).figure.startswith("A is 1.58 times as fast")
    assert concluded(ours, theirs).figure.endswith("5-0")
    assert concluded(ours, theirs, only_finished=True).figure.startswith("A is 1.73 times")


def printed_times(table, methods, rows=slice(None)):
    printed = printed_rows(table)[rows]
    return [side(name, [float(row[f"{name}_seconds"]) for row in printed]) for name in methods]


@pytest.mark.parametrize(
    ("table", "faster", "slower", "rows"),
    [
        ("calik-4.5", ["p2", "p3", "p4"], ["p1"], slice(None)),
        ("calik-4.6", ["dbr1", "dbr2", "dbr3"], ["db1", "db2", "db3"], slice(None)),
        ("calik-4.6", ["dbr1", "dbr2", "dbr3"], ["db1", "db2", "db3"], slice(10, None)),
    ],
)
def test_caliks_printed_times_bear_her_claims_out(table, faster, slower, rows):
    finding = Finding(claim="They are faster", runs=faster, than=slower, section="4.5.1")
    own, rivals = printed_times(table, faster, rows), printed_times(table, slower, rows)
    assert conclude(finding, own, rivals, Setup()).outcome == "holds"
    assert conclude(finding, rivals, own, Setup()).outcome == "reversed"


@pytest.mark.parametrize("rows", [4, 11, 40])
def test_a_method_is_no_faster_than_itself_on_other_seeds(rows):
    random = np.random.default_rng(rows)

    def outcome():
        difficulty = random.lognormal(0, 2, rows)
        times = np.minimum(difficulty * random.lognormal(0, 0.5, (2, rows)), 1000)
        return concluded(*times.tolist()).outcome

    assert sum(outcome() == "no clear difference" for _ in range(1000)) >= 900


def test_a_reversal_names_its_solver_and_the_cause_that_is_known_for_it():
    slow, quick, cause = [9, 8, 9, 8], [1, 1, 1, 1], {"scip": "Why."}
    on_both = [concluded(slow, quick, Setup(name), cause=cause) for name in ("scip", "cp-sat")]
    assert str(on_both[0]).startswith("Finding: reversed on SCIP. A is faster: B is 8.5 times")
    assert [each.cause for each in on_both] == ["Why.", ""]
    assert concluded(quick, slow, cause=cause).cause == ""


def test_among_several_methods_the_weakest_pair_decides():
    finding = Finding(claim="They are faster", runs=["a", "c"], than="b")
    own = [side("A", [1, 1, 1, 1]), side("C", [4, 4, 4, 4])]
    conclusion = conclude(finding, own, [side("B", [8, 8, 8, 8])], SCIP)
    (line,) = claim_lines([conclusion])
    assert line.written() == (
        "They are faster: holds on SCIP (C is 2.0 times as fast as B [2.0, 2.0], 4-0)."
    )
    assert "A is 8.0 times" in str(conclusion)


def test_values_have_no_noise_so_rows_that_agree_decide():
    assert concluded([1, 50], [2, 51], show="objective").outcome == "holds"
    assert concluded([1, 52], [2, 51], show="objective").outcome == "no clear difference"
    assert concluded([7], [7], show="objective").outcome == "reversed"
    assert concluded([1, 1, 9], [2, 2, 1], show="objective", share=0.6).outcome == "holds"


def test_stability_is_the_coefficient_of_variation():
    conclusion = concluded([90, 110] * 10, [1, 3] * 10, statistic="cv")
    assert conclusion.outcome == "holds" and "10% for A and 50% for B" in conclusion.figure


@pytest.mark.parametrize(
    ("spans", "share", "outcome"),
    [
        ([(0, 0), (0, 0), (0, 1)], 0.6, "holds"),
        ([(0, 0), (0, 1), (0, 1)], 0.6, "not tested"),  # more time might have closed the gaps
        ([(0, 0), (1, 1), (1, 1)], 0.6, "reversed"),
        ([(0, 0), (0, 0), None], 0.6, "not tested"),  # a count needs all its rows
        ([(0, 0), (0, 0), None], 1, "holds"),
    ],
)
def test_a_count_of_rows(spans, share, outcome):
    assert against_a_limit(spans, share=share).outcome == outcome
