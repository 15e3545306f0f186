import numpy as np
import pytest

from benchmarks.sketches import trials
from grader import Sketch
from grader.answers import Context
from grader.authoring.loading import load
from grader.course import Course
from grader.models import Model, RosenzweigMacArthur
from grader.sketches import Merit
from grader.sketches.drawings import Shape
from tests.sheets import marks_of

VERSIONS = Course(variants=9, seed="sketches")
SCRIBBLES = {Shape.LINE: (1, 25, 2), Shape.ARROW: (20, 2, 2), Shape.POINT: (9, 1, 2)}
PLANE = "5.1d.sys4.sketch"  # 2 N1 + N2 = 3 and N1 + 2 N2 = 3, which cross in a stable (1, 1)
LINES = "N1 line 0 3 1.5 0 | N2 line 0 1.5 3 0"
POINTS = "stable point 1 1 | unstable point 0 0 | unstable point 1.5 0 | unstable point 0 1.5"
ARROWS = (
    "flow arrow .4 .4 .6 .6 | flow arrow 2.2 2.2 2 2 | flow arrow .2 1.9 .35 1.75"
    " | flow arrow 1.9 .2 1.75 .35"
)
PATH = "trajectory line 2.5 2.5 1 1"


def mark(*strokes, fact=PLANE, course=None):
    return marks_of({fact: " | ".join(["sketch1", *strokes])}, course)[fact]


def test_shaky_drawings_get_no_false_mark_and_few_need_a_ta():
    found = list(trials(seed=1, versions=(0, 1), each=7))
    assert [str(trial) for trial in found if trial.outcome == "false"] == []
    assert sum(trial.outcome == "as labelled" for trial in found) >= 0.95 * len(found) > 180


@pytest.mark.parametrize("version", [0, 1])
def test_model_drawings_earn_everything_and_scribbles_over_them_nothing(version):
    luck = np.random.default_rng(version)
    for sketch in list(load(VERSIONS, version).sketches.values())[5:11]:
        assert sketch.assess(sketch.strokes(sketch.typed())).credit == 1
        scribbles = [
            sketch.key.frame.stroke(pen.name, pen.shapes[0], points)
            for pen in sketch.key.pens
            for points in luck.random(SCRIBBLES[pen.shapes[0]])
        ]
        assert sketch.assess((*sketch.model_drawing, *scribbles)).credit == 0


def test_each_criterion_earns_its_share():
    drawings = [(LINES,), (LINES, POINTS), (LINES, POINTS, ARROWS), (LINES, POINTS, ARROWS, PATH)]
    assert [mark(*strokes).credit for strokes in drawings] == [0.4, 0.6, 0.8, 1]


@pytest.mark.parametrize(
    "more",
    [
        "N1 line 0 0 0 3 | N2 line 0 0 3 0",  # the axes are nullclines too
        "flow arrow .5 1.85 .5 1.5",  # upright, across the nullcline of N1
        "stable point 1 1",  # a double click
        "trajectory line 3 0 1.5 0",  # along an axis, into a saddle
        "trajectory line .2 .2 .5 .5",  # it stops early
    ],
)
def test_what_is_true_as_well_costs_nothing(more):
    assert mark(LINES, POINTS, ARROWS, PATH, more).credit == 1


def test_a_level_and_an_upright_arrow_do_for_a_slanting_one():
    pair = "flow arrow .4 .4 .7 .4 | flow arrow .4 .4 .4 .7"
    assert mark(LINES, POINTS, ARROWS.replace("flow arrow .4 .4 .6 .6", pair), PATH).credit == 1


def test_a_slow_hand_that_trembles_on_the_spot_costs_nothing():
    along = np.r_[np.full(30, 2.5), np.linspace(2.5, 1, 60), np.full(30, 1)]
    for seed in range(5):
        points = along[:, None] + np.random.default_rng(seed).normal(0, 0.04, (len(along), 2))
        path = "trajectory line " + " ".join(f"{x:.3f}" for x in points.ravel())
        assert mark(LINES, POINTS, ARROWS, path).credit == 1


def test_the_faulty_stroke_is_named_and_the_hint_gives_nothing_away():
    wrong = mark(LINES, POINTS, ARROWS, PATH, "flow arrow 2.5 1.5 2.7 1.7")
    assert (wrong.credit, wrong.faulty) == (0.8, (11,))
    assert wrong.note == "Your arrow at (2.5, 1.5) points the wrong way."
    assert wrong.detail.endswith("There N1 falls and N2 falls.")


def test_a_trajectory_must_cross_a_nullcline_level_or_upright():
    slanting = mark(LINES, POINTS, ARROWS, PATH, "trajectory line 2 3 0.1 1.6 1 1")
    assert slanting.credit == 0.9
    assert "cross the nullcline of N1 only upright" in slanting.detail


@pytest.mark.parametrize("follow_through", [0.75, 0])
def test_what_is_right_for_ones_own_nullclines_earns_follow_through(follow_through):
    own = (
        "N1 line 0 3 2.4 0.6 | N2 line 0 2.4 3 0.9 | stable point 1.2 1.8 | unstable point 0 0",
        "unstable point 0 2.4 | unstable point 3 0 | trajectory line 0.2 0.8 1.2 1.8",
        "flow arrow 1 1.3 1.2 1.5 | flow arrow 2.6 2.6 2.4 2.4 | flow arrow 2.7 .6 2.55 .75",
        "flow arrow .1 2.65 .2 2.55",
    )
    found = mark(*own, course=Course(follow_through=follow_through))
    assert found.credit == pytest.approx(0.1 + 0.6 * follow_through)
    assert found.faulty == (0, 1)


def test_a_line_on_each_side_of_the_hump_is_on_neither():
    hump = "N curve 0 2.5 40 5.8 90 7.3 150 5.1 200 0"
    lines = ("P1 line 60 0 60 10", "P1 line 74 0 74 10", "P1 line 100 0 100 10")
    assert mark(hump, *lines, fact="6.1d.exp2.p1.sketch").credit == 0.35


def test_a_case_on_the_edge_goes_to_a_ta():
    found = mark("N1 line 0 3 1.75 0 | N2 line 0 1.5 3 0", POINTS, ARROWS, PATH)
    assert (found.status, found.unread) == ("review", False)
    assert "nullcline of N1 is a little off" in found.note


def test_a_trajectory_may_slip_just_below_an_axis():
    found = mark("trajectory line 0.3 1.4 -0.04 1.25 -0.04 1", fact="5.3a.s1.sketch")
    assert found.merits[-1] == Merit.MET


def test_a_scribble_that_happens_to_stop_at_the_attractor_does_not_end_right():
    scribble = "trajectory line" + " 0.2 3 3 0.2 3 3 0.2 0.2" * 3 + " 1 1"
    assert mark(LINES, POINTS, ARROWS, scribble).credit == 0.8


def test_trajectories_into_a_saddle_do_not_end_right():
    found = mark("trajectory line 1.2 0.3 0.143 0.429", fact="5.3a.s2.sketch")
    assert "should end at (1, 0)" in found.detail


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("two lines that cross", "not a drawing"),
        ("sketch2 | N1 line 0 0 1 1", "has format 2"),
        ("sketch1 | R line 0 0 1 1", "row of its own question"),
        ("sketch1 | N1 point 1 1", "must be line or curve"),
        ("sketch1 | N1", "must be line or curve"),
        ("sketch1 | N1 line 0 0 1", "numbers make no line"),
        ("sketch1 | N1 line 0 0 nan inf", "numbers make no line"),
        ("sketch1 | N1 line 0 0 1e99 1", "too large"),
        ("sketch1 | stable point 900 900", "outside the axes"),
        ("sketch1" + " | stable point 1 1" * 201, "too large"),
        ("sketch1 | N1 line" + " 1.001 1.002" * 900, "too large"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_no_drawing_is_refused(text, reason):
    found = marks_of({PLANE: text})[PLANE]
    assert (found.status, found.unread, found.drawing) == ("review", True, "")
    assert reason in found.note


@pytest.mark.parametrize("end", ["0 0", "0 1e-9", "-2 -2", "0.5 0.5", "0 1", "1 0"])
def test_no_odd_stroke_makes_the_judge_fail(end):
    for sketch in list(load(Course()).sketches.values())[6:11]:
        strokes = [
            f"{pen.name} {shape} {'' if shape == 'point' else '0 0'} {end}"
            for pen in sketch.key.pens
            for shape in pen.shapes
        ]
        drawing = sketch.strokes(" | ".join(["sketch1", *strokes]))
        assert (sketch.assess(drawing).credit or 0) < 0.2


def test_any_model_can_be_sketched():
    cycling = RosenzweigMacArthur(r=1, K=10, a=[1], Th=[0.5], d=[1])
    chemostat = Model(
        ("N", "R"), {"m": 0.5}, {"N": "N*(R/(R + 1) - m)", "R": "4 - R - N*R/(R + 1)"}
    )
    sketches = [
        Sketch.phase_plane(cycling, limits=(12, 8)),
        Sketch.phase_plane(chemostat),
        Sketch.time_course(chemostat, (0.1, 4), 40),
    ]
    for sketch in sketches:
        (drawing,) = sketch.read(sketch.typed(), Context())
        assert sketch.judge(drawing, Context()).credit == 1
        assert sketch.judge(drawing[:1], Context()).credit <= 0.5
