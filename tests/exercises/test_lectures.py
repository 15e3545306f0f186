import pytest
from matplotlib.figure import Figure

from grader.authoring.loading import load
from grader.course import Course
from tests.sheets import marks_of

LECTURES = Course(problem_set="lectures")


def test_published_values_are_right():
    answers = {
        "L1a.aerobic.intercept1": "7.84",
        "L1b.aerobic.outcome": "Saccharomyces wins",
        "L1b.anaerobic.outcome": "species 2 wins",
        "L1b.tribolium.outcome": "founder control",
        "L1c.tribolium.crossing": "(100, 120)",
        "L1c.grain.crossing": "(233.2, 412.0)",
        "L1b.paramecium.outcome": "neutral",
        "L2a.sp1.invasion": "1/18",
        "L2b.lowest": "0.5",
        "L2b.highest": "2",
        "L2c.equilibrium": "(666.7, 466.7)",
        "L2e.lower": "-0.1",
        "L3a.paramecium.K1": "95.66",
        "L3a.paramecium.K2": "55.94",
        "L3b.paramecium.outcome": "species 1 wins",
        "L3b.yeast.outcome": "species 1 wins",
        "L4b.B.stability": "In case B it is unstable",
        "L4c.A.s3.outcome": "coexistence",
        "L4c.B.s3.outcome": "depends on the start",
        "L5a.A.alpha": "0.6",
        "L5a.B.alpha": "0.4054",
        "L5a.B.beta": "1.1538",
    }
    marks = marks_of(answers, LECTURES)
    assert [key for key in answers if marks[key].status != "correct"] == []


def test_the_winner_without_removal_is_a_named_mistake():
    mark = marks_of({"L3b.yeast.outcome": "species 2 wins"}, LECTURES)["L3b.yeast.outcome"]
    assert (mark.status, mark.mistake) == ("wrong", "removal ignored")


@pytest.mark.parametrize(
    ("fact", "answer", "advice"),
    [
        ("L1a.paramecium.intercept1", "172.1", "or divided by the other coefficient"),
        ("L1a.anaerobic.intercept1", "15.6", "exchanged"),
        ("L1b.anaerobic.outcome", "S. cerevisiae wins", "The higher $K$ alone does not decide"),
        ("L1b.tribolium.outcome", "T. castaneum wins", "some starts"),
        ("L2b.lowest", "2", "the other end of the range"),
        ("L2e.lower", "-0.0324", "the other eigenvalue"),
        ("L4a.crossing", "(2, 2)", "not towards the axes"),
        ("L4c.B.s3.outcome", "species 1 wins", "some starts"),
    ],
)
def test_a_diagnosis_claims_no_more_than_the_answer_shows(fact, answer, advice):
    mark = marks_of({fact: answer}, LECTURES)[fact]
    assert mark.credit == 0
    assert advice in mark.advice


def test_diets_may_have_any_number_of_resources():
    diets = [[0.4, 0.3, 0.2, 0.1], [0.1, 0.2, 0.3, 0.4]]
    own = {"diets": diets, "K": [10] * 4, "r": [1] * 4, "w": [1] * 4, "T": [7, 7]}
    facts = load(Course(problem_set="lectures", parameters={"L5": own})).facts
    assert facts["L5a.C.alpha"].key == "2/3"


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("neutral", "correct"),
        ("P. aurelia wins", "correct"),
        ("Paramecium aurelia wins", "correct"),
        ("P. caudatum dies out", "correct"),
        ("coexistence at a range of densities", "correct"),
        ("P. caudatum wins", "wrong"),
        ("neither survives", "wrong"),
    ],
)
def test_all_that_is_true_of_gauses_paramecium_is_right(answer, status):
    mark = marks_of({"L1b.paramecium.outcome": answer}, LECTURES)["L1b.paramecium.outcome"]
    assert (mark.status, mark.mistake) == (status, "")


def test_the_start_matters_in_the_neutral_case_but_is_half_the_answer():
    answers = {"L1b.paramecium.outcome": "depends on initial conditions"}
    assert marks_of(answers, LECTURES)["L1b.paramecium.outcome"].credit == 0.5


def test_only_the_neutral_case_has_further_right_answers():
    facts = load(LECTURES).facts.values()
    assert [f.id for f in facts if getattr(f.answer, "also", ())] == ["L1b.paramecium.outcome"]


def test_a_figure_called_neutral_marks_no_stable_point_and_no_saddle():
    figures = [f for e in load(LECTURES).exercises for f in e.figures if "neutral" in f.caption]
    assert len(figures) == 2
    for figure in figures:
        ax = Figure().subplots()
        figure.draw(ax)
        labels = set(ax.get_legend_handles_labels()[1])
        assert "neutral" in labels
        assert not labels & {"stable", "saddle"}


def test_carrying_capacities_of_another_kind_have_another_symbol():
    facts = load(LECTURES).facts
    assert "K^e_1/K^e_2 = 95.66/55.94" in facts["L3b.paramecium.outcome"].solution
    assert "K^c_1/K^c_2 = 0.8911/0.8029" in facts["L5c.C.outcome"].solution


def test_a_species_on_the_edge_of_invading_is_not_said_to_fail():
    alpha = [[9.8 / 6.9, 2], [3.05, 0.4], [1, 2.2], [0.235, 0.12], [1.64, 0.61]]
    facts = load(Course(problem_set="lectures", parameters={"L1": {"alpha": alpha}})).facts
    assert "species 1 just holds its own" in facts["L1b.aerobic.outcome"].solution
