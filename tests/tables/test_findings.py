import math

import pytest

from pcbench.tables.comparing import Span
from pcbench.tables.config import Finding
from pcbench.tables.findings import Setup, Side, conclude

SLOW = math.inf
SCIP = Setup("scip")


def side(name, rows):
    """A row is a time, the times of its seeds, or None. A time-out came after 10 s."""
    seeds = ([] if row is None else row if isinstance(row, list) else [row] for row in rows)
    return Side(name, [[Span(min(t, 10) if t == SLOW else t, t) for t in row] for row in seeds])


def concluded(ours, theirs, share=None, setup=SCIP, show="seconds", **more):
    finding = Finding("A is faster", show, ("a",), "", ("b",), None, None, share, **more)
    return conclude(finding, [side("A", ours)], [side("B", theirs)], setup)


@pytest.mark.parametrize(
    ("ours", "theirs", "share", "outcome"),
    [
        ([1, 2], [3, 2], None, "holds"),
        ([3, 2], [1, 2], None, "does not hold"),
        ([2, 2], [2, 2.5], None, "cannot tell"),  # within the noise
        ([0.0018], [0.0034], None, "cannot tell"),
        ([[1, 1.2, 3]], [[2, 4, 6]], None, "cannot tell"),  # within the seeds' spread
        ([[1, 1.2, 1.5]], [[2, 4, 6]], None, "holds"),
        ([1, 2], [SLOW, 2], None, "holds"),
        ([20, 2], [SLOW, 2], None, "cannot tell"),
        ([1, SLOW], [50, 50], None, "cannot tell"),
        ([1, 1, SLOW], [5, 5, SLOW], None, "cannot tell"),  # the last row could outweigh the rest
        ([1, None], [None, 5], None, "cannot tell"),
        ([1, 1, 9], [2, 2, 1], 0.51, "holds"),
        ([1, 9, 9], [2, 2, 1], 0.51, "does not hold"),
        ([1, 9, None], [2, 2, 1], 0.51, "cannot tell"),
    ],
)
def test_a_finding_claims_only_what_the_runs_show(ours, theirs, share, outcome):
    assert concluded(ours, theirs, share).outcome == outcome


def test_a_papers_claim_needs_all_its_rows_and_more_than_one_seeds_luck():
    assert concluded([1], [1.8], section="3").outcome == "cannot tell"
    assert concluded([[1, 1]], [[1.8, 1.8]], section="3").outcome == "holds"
    assert concluded([1, 1, None], [9, 9, None], section="3").outcome == "cannot tell"


@pytest.mark.parametrize(
    ("setup", "cause", "outcome", "ending"),
    [
        (SCIP, {"scip": "Why."}, "does not hold", "Why. SCIP is not the paper's solver."),
        (SCIP, {"cp-sat": "Why."}, "cannot tell", "we have not shown why."),
        (Setup("built-in"), {"": "Why."}, "cannot tell", "their setup is not the paper's."),
        (Setup("scip", True), {"": "Why."}, "cannot tell", "their setup is not the paper's."),
    ],
)
def test_a_paper_is_contradicted_only_on_its_setup_and_with_a_cause(setup, cause, outcome, ending):
    conclusion = concluded([9], [1], setup=setup, section="3", cause=cause)
    assert conclusion.outcome == outcome and str(conclusion).endswith(ending)


def test_values_are_compared_on_each_seeds_own_data():
    assert concluded([[1, 50]], [[2, 51]], show="objective").outcome == "holds"
    assert concluded([[1, 52]], [[2, 51]], show="objective").outcome == "cannot tell"


def test_stability_is_the_coefficient_of_variation():
    conclusion = concluded([90, 110], [1, 3], statistic="cv")
    assert conclusion.outcome == "holds" and "10% for A and 50% for B" in conclusion.figure


def test_a_finding_is_one_sentence_with_its_solver_section_and_figures():
    assert str(concluded([[1, 2], [1, 2]], [[7, 7], [9, 9]], section="4.5")) == (
        "Finding: holds on SCIP. A is faster (section 4.5): the mean time is 1.5 s (1 to 2) for A "
        "and 8 s for B, over 2 seeds and 2 rows."
    )
    assert "the 1 of 2 rows that all of them finish" in concluded([1, SLOW], [2, SLOW]).figure
    assert "(alone they finish 2 and 3)" in concluded([1, 1, SLOW, SLOW], [2, SLOW, 9, 9]).figure
    assert concluded([2, 10], [1, SLOW]).figure.endswith("time-outs it is 6 s and over 5.5 s")
    assert concluded([[1, 2]], [9]).figure.endswith("over up to 2 seeds")


def test_a_count_of_rows_accounts_for_them_all():
    figure = concluded([1, 1, 9, 2], [2, 2, 1, 2], share=1).figure
    assert figure.endswith("on 2 of 4 rows, with 1 undecided and 1 where it is not")


def test_a_count_among_several_methods_names_the_pair_that_decides():
    finding = Finding("They are faster", "seconds", ("a", "c"), "", ("b",), None, None, 1)
    own = [side("A", [5, 5, 1]), side("C", [1, 1, 9])]
    conclusion = conclude(finding, own, [side("B", [5, 5, 5])], SCIP)
    assert conclusion.outcome == "does not hold"
    assert conclusion.figure == (
        "at worst, the time of C is clearly less than that of B on 2 of 3 rows"
    )
