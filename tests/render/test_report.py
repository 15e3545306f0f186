import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from matplotlib.image import imread

from grader.authoring.loading import load
from grader.course import Course
from grader.levels import Show
from grader.models import LotkaVolterra
from grader.plots import phase_plane
from grader.render.charts.overlays import layer
from grader.render.feedback import feedback
from grader.render.figures import draw
from grader.render.pages import Block, Document, Picture
from grader.render.pdf import save
from grader.render.priorities import to_revise
from grader.render.report import report
from tests.sheets import marks_of, pdf_text, result_of


def overlay(fact_id, answer):
    figures = load(Course()).exercise_of[fact_id].figures
    figure = next(f for f in figures if fact_id in [each.fact.id for each in f.overlays])
    drawn = draw(figure)
    return drawn, *layer(figure, drawn, marks_of({fact_id: answer}))


def test_a_phase_plane_has_its_equilibria_and_the_separatrix():
    ax, model = Canvas().subplots(), LotkaVolterra((1, 1), [[-1, -2], [-4, -1]])
    phase_plane(ax, model, "")
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["saddle"] == pytest.approx(np.array([[1 / 7, 3 / 7]]))
    assert lines["stable"].tolist() == [[0, 1], [1, 0]]
    on_it = lines["separatrix"][np.nanargmin(abs(lines["separatrix"][:, 1] - 0.8))]
    winners = [model.simulate(on_it + (x, 0), [0, 99])[:, -1].argmax() for x in (-0.01, 0.01)]  # noqa: RUF005
    assert winners == [1, 0]


def test_a_wrong_point_is_printed_where_it_lies_on_the_figure(tmp_path):
    drawn, drawing, legend = overlay("5.3b.s2.equilibria", "(0, 0); (0, 1); (1, 0); (1, 1)")
    assert legend == ["(a) Equilibria of scenario 2."]
    block = Block("figure", ("", True), Picture("", drawing, drawn))
    save(Document("", "", [block]), tmp_path / "a.pdf", "A4")
    subprocess.run(
        ["pdftoppm", "-png", "-r", "144", "-singlefile", tmp_path / "a.pdf", tmp_path / "a"],
        check=True,
    )
    pixels = imread(tmp_path / "a.png")[:400]

    def where(colour):
        return np.argwhere(np.abs(pixels - np.divide(colour, 255)).max(axis=2) < 0.03)

    # N2's nullcline falls from (0, 1), and N1's from (0, 0.5) to just past (1, 0).
    row, column = where((176, 0, 142)).mean(axis=0)
    dashed, solid = where((213, 94, 0)), where((0, 114, 178))
    assert row == pytest.approx(dashed[:, 0].min(), abs=14)
    assert column == pytest.approx(solid[:, 1].max(), abs=32)


@pytest.mark.parametrize(
    ("fact", "answer", "strokes", "outside"),
    [
        ("5.5b.sp1.rstar", "1.5", 0, False),
        ("5.5b.sp1.rstar", "1.2", 1, False),
        ("5.5b.sp1.rstar", "120", 0, True),
        ("5.1d.sys4.nullcline1", "N1 = 1", 1, False),
        ("5.1d.sys4.nullcline1", "N2 = -9 - N1", 0, True),
        ("5.6b.sp1.corner", "(1, 2)", 2, False),
        ("5.6b.sp1.consumption", "(1, 1)", 2, False),
    ],
)
def test_only_a_differing_answer_is_drawn(fact, answer, strokes, outside):
    _, drawing, legend = overlay(fact, answer)
    assert (len(drawing.strokes), "outside the axes" in "".join(legend)) == (strokes, outside)


def test_a_slip_is_listed_once_with_all_that_it_cost():
    answers = {key: fact.key for key, fact in load(Course()).facts.items()}
    answers |= {"5.5b.sp2.rstar": "1", "5.5b.sp3.rstar": "0.5", "5.5b.sp1.rstar": "1.2"}
    result = result_of(answers | {"5.5b.ranking": "3 > 2 > 1"})
    topics = to_revise(feedback(result, load(Course()), Show.FULL), load(Course()), most=9)
    assert [topic.lost for topic in topics if topic.title == "R* as mK/r"] == [3 + 1.5 / 4]


@pytest.mark.parametrize("paper", ["A4", "letter"])
def test_an_answer_longer_than_a_page_is_printed_whole(tmp_path, paper):
    lines = [f"line{n}" for n in range(150)]
    result = result_of({"5.6a.explanation": "\n".join(lines)})
    save(report(result, load(Course()), Show.HINTS, {}, {}), tmp_path / "a.pdf", paper)
    words = pdf_text(tmp_path / "a.pdf").split()
    assert [word for word in words if word.startswith("line") and word[4:].isdigit()] == lines
    assert "Two predators on one prey" in " ".join(words[words.index("line149") :])
