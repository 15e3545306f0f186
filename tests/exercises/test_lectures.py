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


def test_diets_may_have_any_number_of_resources():
    diets = [[0.4, 0.3, 0.2, 0.1], [0.1, 0.2, 0.3, 0.4]]
    own = {"diets": diets, "K": [10] * 4, "r": [1] * 4, "w": [1] * 4, "T": [7, 7]}
    facts = load(Course(problem_set="lectures", parameters={"L5": own})).facts
    assert facts["L5a.C.alpha"].key == "2/3"
