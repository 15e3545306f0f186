"""What students add to a right sketch, or draw only roughly."""

import pytest

from grader import Sketch
from grader.models import LotkaVolterra
from tests.sketches.test_judging import ARROWS, LINES, PATH, POINTS, mark

RESPONSES = (
    "P1 curve 0 0 20 .41 60 .62 120 .71 200 .755 | P2 curve 0 0 20 .29 60 .58 120 .76 200 .87"
)
SPECIES = "N1 line 0 .1 5 1 15 0 30 0 | N2 line 0 .1 4 .7 12 0 30 0 | N3 line 0 .1 15 2 30 2"
RESOURCES = (
    "N1 line 2 6 2 1 6 1 | N2 line 1 6 1 3 6 3 | c1 arrow 2 3 1 2.5 | c2 arrow 2 3 1.5 2"
    " | supply point 3 3.25 | supply point 3 4 | supply point 3 5.25"
)
FOUNDERS = (
    "N1 line 0 .5 1 0 | N2 line 0 1 .25 0 | stable point 1 0 | stable point 0 1"
    " | unstable point 0 0 | unstable point .143 .429 | flow arrow .05 .15 .1 .22"
    " | flow arrow 1 1 .9 .9 | flow arrow .4 .15 .5 .08 | flow arrow .05 .58 .02 .66"
    " | trajectory line .35 .2 .6 .06 1 0 | trajectory line .07 .55 .02 .75 0 1"
)


def hump(height, start=5):
    """The prey's nullcline beside P2, and that wasp's in experiment 1."""
    points = [(0, start), (35, 6.7), (72, 7.35), (140, 5.3), (200, 0)]
    curve = " ".join(f"{n} {p * height:.2f}" for n, p in points)
    line = f"P2 line 115 0 115 {7.5 * height:.2f}"
    return mark(f"N curve {curve}", line, fact="6.1d.exp1.p2.sketch")


@pytest.mark.parametrize("height", [0.82, 1.18])
def test_a_hump_of_the_right_shape_may_be_somewhat_high_or_low(height):
    assert hump(height).credit == 1


def test_a_hump_far_too_low_goes_to_a_ta_and_one_of_another_shape_is_wrong():
    assert hump(0.65).status == "review"
    assert hump(0.3).status in ("partial", "wrong")
    assert hump(1, start=0).credit == 0.65


def test_rough_responses_that_saturate_and_cross_go_to_a_ta():
    limits = "P1 curve 0 0 20 .5 60 .75 200 .83 | P2 curve 0 0 40 .5 100 .88 200 1.05"
    assert mark(limits, fact="6.1c.sketch").status == "review"


@pytest.mark.parametrize(
    ("fact", "drawing", "more"),
    [
        ("6.1c", RESPONSES, "P1 line 0 .83 200 .83 | P2 line 0 1.11 200 1.11"),  # asymptotes
        ("6.1c", RESPONSES, "P1 line 0 .65 200 .65 | P1 line 83 0 83 .67"),  # d, and the crossing
        ("5.5c", f"{SPECIES} | R line 0 3 8 1 30 1", "R line 0 1.5 30 1.5 | R line 0 2 30 2"),
        ("5.6b", RESOURCES, "supply point 2 3"),  # the crossing
        ("5.6b", RESOURCES, "c1 arrow 4 1 3 .5 | c2 arrow 1 5 .5 4"),
        ("5.3a.s2", FOUNDERS, "trajectory line 0 0 .143 .429 .45 1.35"),  # the separatrix
        ("5.3a.s2", FOUNDERS, "trajectory line 0 1 .05 .6 .143 .429 .5 .12 1 0"),
    ],
)
def test_a_guide_to_the_eye_costs_nothing(fact, drawing, more):
    assert mark(drawing, more, fact=f"{fact}.sketch").credit == 1


def test_a_guide_does_not_stand_in_for_the_curve():
    found = mark(SPECIES, "R line 0 3 8 0 30 0 | R line 0 1 30 1", fact="5.5c.sketch")
    assert found.credit == 0.5


def test_a_level_last_stroke_is_no_guide():
    assert mark(SPECIES, "R line 0 3 9 1.5 | R line 8 1 30 1", fact="5.5c.sketch").credit == 1


def test_one_stray_stroke_beside_a_right_curve_goes_to_a_ta_and_more_are_wrong():
    right = (LINES, POINTS, ARROWS, PATH)
    assert mark(*right, "N1 line 1 0 1 1").status == "review"
    assert mark(LINES.replace("N2", "N1"), *right[1:]).status == "review"  # the pen not changed
    assert mark(*right, "N1 line 0 1 1 0 | N1 line 0 4 4 0").credit == 0.75


def test_a_name_written_by_a_curve_is_never_marked_as_part_of_it():
    name = "N1 line 1.2 2.5 1.2 2.75 1.35 2.5 1.35 2.75 | N1 line 1.5 2.5 1.5 2.75"
    assert mark(LINES, POINTS, ARROWS, PATH, name).status == "review"
    name = "N1 line 27 .8 27 1 28.5 .8 28.5 1 | N1 line 29.5 .8 29.5 1"
    assert mark(SPECIES, "R line 0 3 8 1 30 1", name, fact="5.5c.sketch").credit == 1


def test_a_nullcline_may_be_dashed_by_hand():
    starts = [0.15 * i for i in range(20)]
    dashes = [
        f"N2 line {x:.2f} {1.5 - x / 2:.2f} {x + 0.09:.2f} {1.455 - x / 2:.2f}" for x in starts
    ]
    assert mark("N1 line 0 3 1.5 0", *dashes, POINTS, ARROWS, PATH).credit == 1


def test_an_arrowhead_drawn_on_a_trajectory_costs_nothing():
    assert mark(LINES, POINTS, ARROWS, PATH, "trajectory line 2 2.3 2 2 2.3 2").credit == 1


def test_a_trajectory_that_grazes_the_saddle_is_no_separatrix():
    grazing = FOUNDERS.replace(".35 .2 .6 .06 1 0", ".06 .15 .16 .39 .5 .12 1 0")
    assert mark(grazing, fact="5.3a.s2.sketch").credit == 1


def test_a_short_nullcline_in_the_corner_is_not_taken_for_an_axis():
    sketch = Sketch.phase_plane(LotkaVolterra([1, 4], [[-2, -2], [-2, -1]]), limits=(5, 5))
    drawing = sketch.strokes("sketch1 | N1 line -0.1 0.4 0.42 -0.1 | N2 line 0 4 2 0")
    assert sketch.assess(drawing).credit == 0.4
