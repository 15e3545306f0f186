import re
from pathlib import Path

import pytest

from grader.authoring.loading import load
from grader.course import read_course
from grader.errors import GraderError
from tests.sheets import gradebook, pdf_text, write_sheet


def test_the_manuals_example_is_graded_with_its_plot(grader, tmp_path):
    manual = (Path(__file__).parents[1] / "docs/own-exercises.md").read_text(encoding="utf-8")
    (tmp_path / "my-set").mkdir()
    for language, name in (("python", "my-set/harvest.py"), ("toml", "course.toml")):
        Path(name).write_text(re.findall(rf"```{language}\n(.*?)```", manual, re.S)[0], "utf-8")
    for command in re.findall(r"^    grader (.*)$", manual, re.M):
        assert grader(*command.split()).status == 0
    assert gradebook(Path("reports"))["key"]["total"] == "10"
    write_sheet(Path("s1.csv"), "s1", {"H1a.density": "800", "H1b.yield": "0"})
    grader("check", "s1.csv", "--course", "course.toml", "--show", "full", "-o", "s1.pdf")
    assert "Yours, in magenta" in pdf_text("s1.pdf")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"V.above"', '"V.half"', "fact V.half has an id that is taken"),
        ('"V.above"', '"name"', "fact name has an id that is taken"),
        ("Mistake(K,", "Mistake(K / 2,", "fact V.half has a mistake that equals the key"),
        ("Mistake(K,", 'Mistake("many",', "fact V.half, the mistake 'many'"),
        ('hint="', 'follows=Follows(["V.above"], int), hint="', "follows from itself"),
        ("Follows([half]", 'Follows(["V.gone"]', "fact V.above follows from V.gone"),
        ("answer=Number(K / 2)", "answer=K / 2", "fact V.half, answer must be a kind"),
        ("$K/2$", "$K^{2$", "fact V.half, the braces"),
        ("Number(K / 2)", "Number(k / 2)", "line 11: NameError"),
        ('ID = "V"', "ID = (", "SyntaxError"),
        ('ID = "V"', "", "needs both a line ID"),
    ],
)
def test_an_authors_error_names_the_file_and_the_fact(voles, old, new, message):
    source = voles.parent / "set/voles.py"
    source.write_text(source.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(GraderError, match=f"voles.py.*{message}"):
        load(read_course(voles))


def test_a_key_that_does_not_earn_full_marks_is_refused(voles):
    broken = "class Number(Number):\n    def typed(self):\n        return '7'\nID ="
    source = voles.parent / "set/voles.py"
    source.write_text(source.read_text("utf-8").replace("ID =", broken), "utf-8")
    with pytest.raises(GraderError, match=r"fact V\.half, the key, typed as 7, does not earn"):
        load(read_course(voles))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ('"run", (5, 5), 0.1, 30', "starts must be a list of states"),
        ('"a/b", [(5, 5)], 0.1, 30', "Excel wants a sheet's name"),
        ('"run", [(0.1, 0.1)], 0.1, 1', "the model run does not earn full marks"),
    ],
)
def test_a_simulation_that_cannot_work_is_refused(voles, arguments, message):
    imports = "from grader import Simulation\nfrom grader.models import LotkaVolterra\n"
    run = f"reason = Simulation(LotkaVolterra.from_competition((1, 1), (.5, .5)), {arguments}) #"
    source = voles.parent / "set/voles.py"
    source.write_text(imports + source.read_text("utf-8").replace("reason =", run), "utf-8")
    with pytest.raises(GraderError, match=f"voles.py.*V.why, {message}"):
        load(read_course(voles))
