import hashlib
from itertools import combinations

import numpy as np
import pytest
from grader.exercises.wording import COEXISTENCE, FOUNDER_CONTROL

from grader import Prose
from grader.authoring.checks import check_model_runs
from grader.authoring.loading import load
from grader.authoring.versions import Dice, stamp, version_of
from grader.course import Course
from tests.sheets import result_of

COURSE = Course(variants=20, seed="any secret text")
VERSIONS = range(1, 21)


def keys(version):
    facts = load(COURSE, version).facts.values()
    return {f.id: f.key for f in facts if f.key and not isinstance(f.answer, Prose)}


def test_draws_never_change():
    """Sheets that have been handed out depend on these. Mend the code, not the values."""
    assert Dice("seed", 1).shuffled(range(6)) == [4, 5, 0, 2, 3, 1]
    assert [version_of(COURSE, each) for each in ("00731942", "s1001", " S1001 ")] == [10, 20, 20]
    stamps = "".join(stamp(load(COURSE, version)) for version in VERSIONS)
    assert hashlib.sha256(stamps.encode()).hexdigest()[:16] == "288e1f821f53fc8a"
    assert stamp(load(Course())) == "sheet1-v0-8bd57-1ca0b-7c962-5760c-5f5e5-1b4ab-c6caf"


@pytest.mark.parametrize("version", VERSIONS)
def test_a_version_keeps_the_lessons(version):
    key = keys(version)

    def among(pattern, places):
        return sorted(key[pattern.format(place)] for place in places)

    assert among("5.1c.sys{}.type", "2345") == ["none", *["stable node"] * 2, "stable spiral"]
    assert among("5.1b.sys{}.interaction", "2345") == [
        *["competition"] * 2,
        "mutualism",
        "predation",
    ]
    assert among("5.3a.s{}.outcome", "123")[:2] == [COEXISTENCE, FOUNDER_CONTROL]
    assert key["5.5a.fastest"] != key["5.5c.winner"]
    assert among("5.6d.s{}.outcome", "123") == [COEXISTENCE, "species 1 wins", "species 2 wins"]
    assert among("6.1f.exp{}.dynamics", "12") == ["cycles", "equilibrium"]
    assert among("6.1f.exp{}.outcome", "12").count(COEXISTENCE) == 1


@pytest.mark.parametrize("version", VERSIONS)
def test_a_versions_key_agrees_with_simulation(version):
    problem_set, key = load(COURSE, version), keys(version)
    for exercise in problem_set.exercises:
        check_model_runs(exercise)
    for fact_id, run in problem_set.simulations.items():
        model, times = run.model, np.linspace(0, 3 * run.duration, 900)
        rows = [model.variables.index(name) for name in model.competitors]
        ends = [model.simulate(start, times)[rows, -150:] for start in run.starts]
        left = {tuple(np.flatnonzero(end.max(axis=1) > 1e-4 * end.max())) for end in ends}
        cycles = bool(np.ptp(ends[0], axis=1).max() > 0.01 * ends[0].max())
        (first, *others), *_ = left
        name = f"{'P' if fact_id[0] == '6' else 'species '}{first + 1}"
        seen = FOUNDER_CONTROL if len(left) > 1 else COEXISTENCE if others else f"{name} wins"
        part, case = fact_id.split(".")[1:3]
        if part == "1e":
            assert (seen == COEXISTENCE) == (key[f"5.2.{case}.stability"] == "stable")
        elif part == "5d":
            assert seen == f"{key['5.5c.winner']} wins"
        else:
            asked = {"3c": "5.3a", "6f": "5.6d", "1f": "6.1f"}[part]
            assert seen == key[f"{asked}.{case}.outcome"]
        assert cycles == (key.get(fact_id.replace("simulation", "dynamics")) == "cycles")


def test_a_neighbours_answers_mostly_fail():
    every = [keys(version) for version in VERSIONS]
    varying = [fact for fact in every[0] if len({own[fact] for own in every}) > 1]
    same = [np.mean([a[fact] == b[fact] for fact in varying]) for a, b in combinations(every, 2)]
    assert len(varying) > 70
    assert np.mean(same) < 0.35
    copied = result_of(every[0], COURSE, version=2).marks
    assert np.mean([copied[fact].status == "correct" for fact in varying]) < 0.5


def test_another_versions_sheet_is_reported_and_not_marked():
    result = result_of(keys(3), COURSE, version=4, stamp=stamp(load(COURSE, 3)))
    assert "This sheet is version 3, but the id it is graded under has 4." in result.notes[0]
    assert {mark.id for mark in result.marks.values() if mark.credit} == {"5.4.renewal"}
    assert "wrong" not in {mark.status for mark in result.marks.values()}


def test_only_the_exercise_whose_numbers_changed_is_held():
    answers, old = {"5.5b.sp1.rstar": "1.5", "5.2.sys2.stability": "stable"}, stamp(load(Course()))
    changed = {"parameters": {"5.5": {"K": [7, 2, 1]}}}
    held = result_of(answers, Course(**changed), stamp=old)
    assert [held.marks[key].status for key in answers] == ["review", "correct"]
    assert "other numbers for 5.5:" in held.notes[0]
    forced = result_of(answers, Course(**changed, check_version=False), stamp=old)
    assert [forced.marks[key].status for key in answers] == ["wrong", "correct"]


def test_restating_the_printed_numbers_changes_no_sheet():
    assert stamp(load(Course(parameters={"5.5": {"K": [6.0, 2, 1]}}))) == stamp(load(Course()))


def test_an_id_that_lost_its_zeros_keeps_its_version():
    assert version_of(COURSE, "731942") == version_of(COURSE, "00731942")


def test_a_course_can_assign_a_version():
    assert version_of(COURSE.model_copy(update={"versions": {"S1001": 20}}), "s1001") == 20
