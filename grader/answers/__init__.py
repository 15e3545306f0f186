"""The kinds of answer: text to value, and value against key."""

from grader.answers.base import Answer, Context, Species, Unclear, Verdict
from grader.answers.choice import Choice, Interaction
from grader.answers.equation import Equation
from grader.answers.formula import Formula
from grader.answers.notation import typeset_formula
from grader.answers.number import Number
from grader.answers.outcome import Outcome
from grader.answers.points import Direction, Point, Points
from grader.answers.prose import Prose
from grader.answers.ranking import Ranking
from grader.answers.renewal import Renewal
from grader.answers.signs import Sign, Signs
from grader.answers.stability import Stability
from grader.answers.text import MAX_ANSWER_LENGTH, decimal_mark, is_blank
from grader.answers.vocabulary import check_words
from grader.answers.which import Which
from grader.answers.yes_no import YesNo

__all__ = [
    "MAX_ANSWER_LENGTH",
    "Answer",
    "Choice",
    "Context",
    "Direction",
    "Equation",
    "Formula",
    "Interaction",
    "Number",
    "Outcome",
    "Point",
    "Points",
    "Prose",
    "Ranking",
    "Renewal",
    "Sign",
    "Signs",
    "Species",
    "Stability",
    "Unclear",
    "Verdict",
    "Which",
    "YesNo",
    "check_words",
    "decimal_mark",
    "is_blank",
    "typeset_formula",
]
