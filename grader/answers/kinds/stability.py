"""The stability of an equilibrium, and its type."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.answers.base import Context, Unclear, Verdict
from grader.answers.kinds.choice import OneOf
from grader.answers.language.clauses import Clause
from grader.answers.language.vocabulary import Word
from grader.answers.language.worded import Possible, described, meanings, without

# "Not stable" is usually said of an equilibrium that exists, but fits one that does not.
_UNSAID = "perhaps none"
_KINDS = ("stable node", "stable spiral", "unstable node", "unstable spiral", "saddle", "centre")
_TERMS: dict[str, Possible] = {
    "stable": frozenset(["stable node", "stable spiral"]),
    "unstable": frozenset(["unstable node", "unstable spiral", "saddle"]),
    "node": frozenset(["stable node", "unstable node"]),
    "spiral": frozenset(["stable spiral", "unstable spiral"]),
    "none": frozenset(["none", _UNSAID]),
    **{kind: frozenset([kind]) for kind in _KINDS},
}
_EVERY: Possible = frozenset().union(*_TERMS.values())
_GRAMMAR = _TERMS | {"limit cycle": _TERMS["unstable spiral"]}


def _may_complete(half: str, remarks: Sequence[Clause]) -> bool:
    """Whether a remark may hold what half an answer lacks: "stable, with complex eigenvalues"."""
    if half in ("node", "spiral"):
        return bool(remarks)
    clues = ("node", "spiral", "type clue", "unknown", *_KINDS)
    return half in ("stable", "unstable") and any(remark.has(*clues) for remark in remarks)


@dataclass(frozen=True)
class Stability(OneOf):
    """The options say whether the type (node, spiral, saddle) is asked as well."""

    options: Sequence[str] = ("stable", "unstable")

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := [option for option in self.options if option not in _TERMS]:
            raise ValueError(f"{unknown[0]!r} is not a stability. Use: {', '.join(_TERMS)}.")

    def topics(self) -> Sequence[str]:
        return ("stability",)

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        said = meanings(words)
        description = without(words, "interior", "exists")
        if meanings(description) == ["not"]:
            exists = "exists" in said or (said[0] == "not" and "interior" in said)
            return _TERMS["none"] if exists else None
        possible = described(description, _GRAMMAR, _EVERY)
        if possible is None or "not" not in said:
            return possible
        denies_existence = "interior" in said[said.index("not") :] and words[0].text == "no"
        return possible if denies_existence else possible - {"none"}

    def read(self, text: str, context: Context) -> list[str]:
        possible, statement = self.understand(text, context)
        if [w.text for w in without(self.words(text, context), "stop")] == ["not applicable"]:
            raise Unclear(f"This may mean that the question was skipped. Give {self.example()}.")
        if possible <= _TERMS["none"]:
            return ["none"]
        if possible - _TERMS["none"] != {"centre"}:
            possible -= {"centre"}  # A borderline case is meant only if it is named.
        absent = ["none"] if "none" in possible and "none" in self.options else []
        possible -= _TERMS["none"]
        for name in (*self.options, *reversed(_TERMS)):
            if possible <= _TERMS[name]:
                if name not in self.options and _may_complete(name, statement.remarks):
                    raise Unclear("Give the stability and the type together, before any remark.")
                return [name, *absent]
        return [option for option in self.options if _TERMS[option] & possible] + absent

    def judge(self, value: str, context: Context) -> Verdict:
        if value not in self.options and _TERMS[self.key] < _TERMS[value]:
            missing = "its stability" if value in ("node", "spiral") else "its type"
            return Verdict(0.5, f"That is part of the answer: give {missing} too.")
        return super().judge(value, context)
