"""An explanation, which a person marks."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.answers.base import Answer, Context, Unclear, Verdict

_FOR_A_TA = "A TA marks this answer."


@dataclass(frozen=True)
class Prose(Answer[str]):
    """The key is a model answer, and the rubric lists what a TA looks for."""

    key: str
    rubric: Sequence[str] = ()

    def read(self, text: str, context: Context) -> list[str]:
        raise Unclear(_FOR_A_TA)

    def judge(self, value: str, context: Context) -> Verdict:
        raise Unclear(_FOR_A_TA)

    def show(self, value: str) -> str:
        return value

    def typed(self) -> str:
        return self.key

    def example(self) -> str:
        return "a few sentences"
