import pytest

from grader.answers import Context, Number, Unclear
from grader.authoring.loading import load
from grader.course import Course
from tests.answers.marks import credit


def answer_of(fact_id):
    return load(Course()).facts[fact_id].answer


@pytest.mark.parametrize(
    ("fact_id", "text", "own", "other"),
    [
        ("5.1b.sys3.interaction", "system {} is competition", 3, 2),
        ("5.1c.sys2.type", "stable node in system {}", 2, 4),
        ("5.1c.sys3.equilibria", "system {}: (0,0), (3,0), (0,1)", 3, 4),
        ("5.1d.sys2.nullcline1", "system {}: N2 = 2N1 - 1", 2, 3),
        ("5.1d.sys2.arrow_low", "up, up in system {}", 2, 5),
        ("5.2.sys2.stability", "System ({}): stable", 2, 3),
        ("5.3a.s1.outcome", "species 2 wins in scenario {}", 1, 2),
        ("5.5b.sp1.rstar", "R{}* = 1.5", 1, 2),
        ("5.5b.sp1.rstar", "R*({}) = 1.5", 1, 2),
        ("5.5b.sp1.rstar", "1.5 for sp. {}", 1, 2),
        ("5.6b.sp1.corner", "species {}: R1 = 2, R2 = 1", 1, 2),
        ("5.6b.sp2.consumption", "(1,2) for species {}", 2, 1),
        ("5.6d.s2.outcome", "coexistence in scenario {}", 2, 3),
        ("6.1d.exp1.p1.prey", "187.5 in experiment {}", 1, 2),
        ("6.1d.exp1.p1.stability", "stable with P{} alone", 1, 2),
        ("6.1d.exp1.p1.stability", "stable in the {} experiment", "first", "second"),
        ("6.1d.exp2.p2.invadable", "yes, in experiment {}", 2, 1),
        ("6.1e.exp1.outcome", "P2 wins in experiment {}", 1, 2),
        ("6.1f.exp2.dynamics", "cycles in exp. {}", 2, 1),
    ],
)
def test_an_answer_may_name_its_own_case_but_no_other(fact_id, text, own, other):
    assert credit(answer_of(fact_id), text.format(own)) == 1
    assert credit(answer_of(fact_id), text.format(other)) is None


@pytest.mark.parametrize(
    ("fact_id", "text"),
    [
        ("5.2.sys2.stability", "stable, like system 4"),
        ("5.5b.sp1.rstar", "1.5 (lower than species 2)"),
        ("5.3a.s1.outcome", "in this scenario 2 wins"),
        ("5.6d.s2.outcome", "coexistence at supply point (3, 4)"),
    ],
)
def test_a_comparison_or_a_number_of_another_sort_is_no_case(fact_id, text):
    assert credit(answer_of(fact_id), text) == 1


def test_the_reason_names_both_cases():
    with pytest.raises(Unclear, match="names “sp 2”, but the question is about species 1"):
        Number(1.5, cases=["species 1"]).read("1.5 for sp 2", Context())


def test_a_case_without_a_number_is_the_authors_error():
    with pytest.raises(ValueError, match="a name with one number"):
        Number(1.5, cases=["the lake"]).read("1.5", Context())
