"""Words to clauses, each with the link that ties it to what came before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from grader.answers.language.vocabulary import Word

_PAUSES = {"stop", "pause", "colon", "dash"}
_LINKS = _PAUSES | {"and", "or", "but", "because", "so", "if", "unless", "which", "then"}
CONDITIONS = ("if", "unless")
_NOUNS = {"species", "bystander", "coefficient", "other coefficient"}
_MATHS = {"number", "symbol", "operator"}


@dataclass(frozen=True)
class Clause:
    link: str  # a meaning among _LINKS
    words: tuple[Word, ...]  # without fillers
    bracketed: bool = False
    attached: bool = False  # cut off a claim, as "at low density" is

    def has(self, *meanings: str) -> bool:
        return any(word.meaning in meanings for word in self.words)

    def only(self, *meanings: str) -> bool:
        return all(word.meaning in meanings for word in self.words)


def _in_sum(words: Sequence[Word], at: int) -> bool:
    """Whether a dash is a minus sign."""
    around = [*words[max(0, at - 1) : at], *words[at + 1 : at + 2]]
    return words[at].meaning == "dash" and all(word.meaning in _MATHS for word in around)


def _pieces(words: Sequence[Word], bracketed: bool = False) -> Iterator[Clause]:
    """Split at every link. What stands in brackets comes after the clause that it interrupts."""
    link, depth, opened = "pause" if bracketed else "stop", 0, 0
    current: list[Word] = []
    inside: list[Clause] = []
    for at, word in enumerate([*words, Word("stop")]):
        if word.meaning == "open":
            opened, depth = opened if depth else at, depth + 1
        elif depth:
            depth -= word.meaning == "close"
            if not depth or at == len(words):
                depth = 0
                inner = [w for w in words[opened + 1 : at] if w.meaning not in ("open", "close")]
                inside += _pieces(inner, bracketed=True)
        elif word.meaning == "dash" and _in_sum(words, at):
            current.append(word._replace(meaning="operator"))
        elif word.meaning not in _LINKS | {"filler", "close"}:
            current.append(word)
        if at == len(words) or (not depth and word.meaning in _LINKS and not _in_sum(words, at)):
            if current:
                yield Clause(link, tuple(current), bracketed)
            elif inside:  # The brackets are the whole clause.
                alone = link != "stop" and link in _PAUSES - {"colon"} and at > 0
                inside = [replace(clause, bracketed=alone) for clause in inside]
                inside[0] = (
                    inside[0] if inside[0].link != "pause" else replace(inside[0], link=link)
                )
            yield from inside
            weaker = word.meaning in _PAUSES | {"and"} or link in ("or", "because", *CONDITIONS)
            if current or inside or link in _PAUSES or not weaker:
                link = word.meaning
            current, inside = [], []
    last = next((word.meaning for word in reversed(words) if word.meaning != "stop"), "")
    if link in ("or", "unless") or last in ("and", "but", "if"):  # It trails off: "yes, or is it"
        yield Clause(link, (Word("hedge"),))


def _continues_list(before: Clause, clause: Clause, after: Clause | None) -> bool:
    """Whether "and", "or" or a comma joins two names and not two statements."""
    if before.bracketed != clause.bracketed or clause.link not in ("and", "or", "pause"):
        return False
    if before.words[-1].meaning not in _NOUNS or clause.words[0].meaning not in _NOUNS:
        return False
    listed = (*_NOUNS, "and", "or", "only", "both", "neither", "either")
    if clause.link == "pause":
        goes_on = after is not None and after.link == "and" and after.words[0].meaning in _NOUNS
        coefficients = before.only("coefficient", "other coefficient")
        return coefficients or (before.only(*listed) and clause.only(*_NOUNS) and goes_on)
    return before.only(*listed) or clause.only(*_NOUNS)


@lru_cache(maxsize=4096)
def split(words: tuple[Word, ...]) -> tuple[Clause, ...]:
    pieces = list(_pieces(words))
    clauses: list[Clause] = []
    for piece, after in zip(pieces, [*pieces[1:], None], strict=False):
        if clauses and _continues_list(clauses[-1], piece, after):
            joint = Word("or" if piece.link == "or" else "and")
            clauses[-1] = replace(clauses[-1], words=(*clauses[-1].words, joint, *piece.words))
        else:
            clauses.append(piece)
    return tuple(clauses)
