from pathlib import Path

import pytest

from grader.authoring.loading import load
from grader.course import BUILT_IN, Course
from grader.errors import GraderError
from tests.sheets import marks_of, read_rows, result_of

# Solved apart from the code. Prose and simulations have no answer in it.
PRINTED = {r["id"]: r["answer"] for r in read_rows(Path(__file__).with_name("printed_key.csv"))}


def changed(exercise, **parameters):
    return Course(parameters={exercise: parameters})


def test_the_facts_and_points_are_those_of_the_sheet():
    problem_set = load(Course())
    assert [key for key in problem_set.facts if key not in problem_set.sketches] == list(PRINTED)
    assert [e.points for e in problem_set.exercises] == [20, 4, 15, 4, 12, 20, 25]
    assert sum(result_of({}).max_points.values()) == pytest.approx(100)


def test_an_independent_solution_is_right_throughout():
    answers = {key: text for key, text in PRINTED.items() if text}
    marks = marks_of(answers)
    assert len(answers) == 98
    assert [key for key in answers if marks[key].status != "correct"] == []


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_fact_has_a_hint_and_working(name):
    facts = load(Course(problem_set=name)).facts.values()
    assert [fact.id for fact in facts if not (fact.hint and fact.solution)] == []


@pytest.mark.parametrize(
    ("fact", "answer", "status"),
    [
        ("5.1c.sys3.equilibria", "(0,0); (0,1); (3,0); (-1/3, 5/3)", "correct"),
        ("5.2.sys3.stability", "unstable", "partial"),
        ("5.3b.s1.stability", "stable", "wrong"),
        ("5.3b.s1.stability", "unstable", "wrong"),
        ("5.4.renewal", "r*R", "correct"),
        ("5.5b.ranking", "3 < 1 < 2", "review"),
        ("5.6b.sp1.consumption", "(-4, -2)", "correct"),
        ("6.1a.dP1", "P1*(E1*N^2/(N^2 + H1^2) - d1)", "correct"),
        ("6.1b.exp1.dP1", "P1*(0.83*N/(N + 21) - 0.75)", "correct"),
        ("6.1c.crossing", "80", "correct"),
        ("6.1c.crossing", "78.3", "wrong"),
        ("6.1d.exp2.p1.prey", "78.3", "wrong"),
        ("6.1e.exp2.outcome", "coexistence", "correct"),
        ("6.1f.exp2.outcome", "P1 wins", "wrong"),
    ],
)
def test_the_sheets_traps(fact, answer, status):
    assert marks_of({fact: answer})[fact].status == status


@pytest.mark.parametrize(
    ("fact", "answer", "mistake"),
    [
        ("5.1a.predation.a12", "+", "a12 and a21 swapped"),
        ("5.3a.s1.outcome", "species 1 wins", "a12 and a21 swapped"),
        ("5.1c.sys2.equilibria", "(2, 3)", "boundary equilibria forgotten"),
        ("5.2.sys3.stability", "unstable", "criterion applied where no interior"),
        ("5.1c.sys5.type", "stable node", "node and spiral confused"),
        ("5.4.renewal", "a*(b - R)", "chemostat supply"),
        ("5.5b.sp1.rstar", "1.2", "R* as mK/r"),
        ("5.5a.fastest", "2", "highest r taken for highest net growth"),
        ("5.5c.winner", "2", "highest r taken for the winner"),
        ("5.5b.ranking", "2 > 1 > 3", "ranking reversed"),
        ("5.6b.intersection", "(1, 3)", "corner taken for the crossing"),
        ("5.6b.sp1.corner", "(1, 2)", "coordinates swapped"),
        ("6.1b.exp1.dP1", "P1*(0.04N/(1 + 1.2N) - 0.75)", "without a in the denominator"),
        ("6.1f.exp2.outcome", "P1 wins", "invasion judged at an unstable equilibrium"),
    ],
)
def test_mistakes_are_named(fact, answer, mistake):
    assert mistake in marks_of({fact: answer})[fact].mistake


def test_every_exercise_knows_mistakes():
    names = [{m.name for f in e.facts for m in f.mistakes} for e in load(Course()).exercises]
    assert all(names)
    assert len(set.union(*names)) >= 25


def test_a_mistake_that_coincides_with_the_key_is_dropped():
    course = changed("5.5", r=[5, 9, 4], K=[6, 4, 1])
    assert load(course).facts["5.5a.fastest"].mistakes == []
    assert marks_of({"5.5a.fastest": "2"}, course)["5.5a.fastest"].status == "correct"


def test_an_unnamed_slip_is_explained_by_computing():
    marks = marks_of({"5.1c.sys4.equilibria": "(0,0) (0,1.5) (1.5,0) (1.3,0.4)"})
    assert "dN2/dt is 0.36 and not 0" in marks["5.1c.sys4.equilibria"].detail
    assert "(1, 1)" in marks["5.1c.sys4.equilibria"].detail


def test_parameters_change_the_key_the_text_and_the_working():
    problem_set = load(changed("5.5", K=[2, 5, 3]))
    assert [problem_set.facts[f"5.5b.sp{i}.rstar"].answer.key for i in (1, 2, 3)] == [0.5, 5, 3]
    assert problem_set.facts["5.5c.winner"].key == "species 1"
    assert "K = 5" in problem_set.exercise_of["5.5c.winner"].given
    assert "= 0.5" in problem_set.facts["5.5b.sp1.rstar"].solution


def test_asymmetric_matrices_have_species_in_rows():
    facts = load(changed("5.6", K=[[9, 3], [6, 12]], C=[[3, 1], [2, 5]], supply=[[9, 5]] * 3)).facts
    keys = [facts[f"5.6b.{x}"].answer.key for x in ("sp1.corner", "sp2.corner", "sp2.consumption")]
    assert keys == [(3, 1), (2, 4), (2, 5)]
    assert facts["5.6d.s1.outcome"].key == "species 1 wins"


@pytest.mark.parametrize(
    ("exercise", "parameters", "reason"),
    [
        ("5.5", {"K": [4, 2, 1]}, "species 1 and 3 tie in R"),
        ("5.5", {"r": [1, 6, 4]}, "species 1 has no R"),
        ("5.5", {"r": [4, 6, 4]}, "tie"),
        ("5.5", {"S": 0.5}, "no species wins"),
        ("5.5", {"K": [6, 2]}, "K must hold 3 numbers"),
        ("5.5", {"K": [6, -2, 1]}, "K must be above zero"),
        ("5.5", {"D": "fast"}, "D cannot be 'fast'"),
        ("5.5", {"k": [6, 2, 1]}, "cannot have a key k"),
        ("5.6", {"supply": [[3, 3.5], [3, 4], [3, 6]]}, "supply point 1 lies on the boundary"),
        ("5.6", {"K": [[3, 3], [6, 9]]}, "do not cross"),
        ("6.1", {"d": [0.8, 0.65]}, "P1 cannot persist in experiment 1"),
        ("6.1", {"d": [0.75, 2 / 3]}, "a tie"),
        ("5.3", {"a12": [-1, -2, -0.5]}, "meet on an axis"),
        ("7.7", {"K": 1}, "cannot have a key 7.7"),
    ],
)
def test_parameters_with_no_clear_answer_are_refused(exercise, parameters, reason):
    with pytest.raises(GraderError, match=reason):
        load(changed(exercise, **parameters))
