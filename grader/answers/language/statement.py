"""Separate what an answer claims from the reasons and remarks that come with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from grader.answers.base import Unclear
from grader.answers.language.clauses import CONDITIONS, Clause
from grader.answers.language.vocabulary import Word

T = TypeVar("T")
Grammar = Callable[[Sequence[Word]], T | None]

_LONGEST_CLAIM = 30  # words
_GOVERNING = ("because", *CONDITIONS)
_PLACING = ("preposition", "relation", "by")
_CIRCUMSTANCE = (*_PLACING, "background", "number", "symbol", "operator")
_NO_SUBJECT_MATTER = (
    *_PLACING,
    "unknown",
    "not",
    "restricts",
    "ordinary",
    "operator",
    "also",
    "only",
    "can",
)
HEDGED = "This hedges or takes its answer back. Give one answer."
CONDITIONAL = "This answer depends on a condition. Say what holds in this exercise."
CONTRADICTORY = "The parts of this answer seem to disagree. Give one answer."


@dataclass
class Statement(Generic[T]):
    claims: list[tuple[Clause, T]] = field(default_factory=list)
    remarks: list[Clause] = field(default_factory=list)  # reasons have the link "because"
    conditional: bool = False
    qualified: bool = False  # by "unless", or a bare "at first" or "on the cycle" after the claim


def _interpret(words: Sequence[Word], grammar: Grammar[T]) -> T | None:
    core = [word for word in words if word.meaning != "preposition"]
    return grammar(core) if core else None


def _is_circumstance(tail: Sequence[Word]) -> bool:
    """Whether words after a claim only place it ("at low density") or are working ("det > 0")."""
    if not tail or tail[0].meaning in _PLACING:
        return True
    meanings = [word.meaning for word in tail]
    return "operator" in meanings[1:] and set(meanings) <= set(_CIRCUMSTANCE)


def _claim(clause: Clause, grammar: Grammar[T]) -> tuple[T, tuple[Word, ...]] | None:
    """What a clause claims, and the circumstances ("at low density") before and after that."""
    words, starts = clause.words, [0]
    if words[0].meaning in _PLACING:
        lead = next((at for at, w in enumerate(words) if w.meaning not in _CIRCUMSTANCE), 0)
        starts += [lead] if lead > 1 else []
    # Whatever follows the claim must be known, and must neither deny nor limit it.
    risky = [at for at, word in enumerate(words) if word.meaning in ("unknown", "not", "restricts")]
    for start in starts:
        for end in range(min(len(words), start + _LONGEST_CLAIM), max([start, *risky]), -1):
            tail = words[end:]
            if (
                _is_circumstance(tail)
                and (value := _interpret(words[start:end], grammar)) is not None
            ):
                return value, words[:start] + tail
    return None


def _join_labels(clauses: Sequence[Clause], grammar: Grammar[T]) -> list[Clause]:
    """Read "Winner: N2" and "At first, N1 grows" as one clause each."""
    joined: list[Clause] = []
    for clause in clauses:
        if joined and clause.link in ("colon", "dash", "pause") and not clause.bracketed:
            label = joined[-1]
            whole = replace(label, words=label.words + clause.words)
            labels = clause.link != "pause" and _interpret(whole.words, grammar) is not None
            if labels or (label.only("aside", "preposition") and label.link != "and"):
                joined[-1] = whole
                continue
        joined.append(clause)
    return joined


def _in_scope(clauses: Sequence[Clause]) -> list[Clause]:
    """Carry "because" and "if" over to the clauses that they govern."""
    scoped: list[Clause] = []
    for clause in clauses:
        governs = scoped and scoped[-1].link in _GOVERNING
        if governs and (clause.bracketed or clause.link in ("and", "or", "which")):
            clause = replace(clause, link=scoped[-1].link)
        scoped.append(clause)
    return scoped


def not_understood(clauses: Sequence[Clause], expected: str) -> Unclear:
    unknown = [word.text for c in clauses for word in c.words if word.meaning == "unknown"]
    if unknown:
        return Unclear(f"“{unknown[0][:30]}” is not understood here. Give {expected}.")
    return Unclear(f"No clear answer was found in this. Give {expected}.")


def refuse_hedges(clauses: Sequence[Clause]) -> None:
    if any(clause.has("hedge") for clause in clauses):
        raise Unclear(HEDGED)


def _check_remark(remark: Clause) -> None:
    """A remark about ecology is harmless. One about the answer itself may take it back."""
    if remark.link == "because" or (remark.link == "so" and not remark.only("not")):
        return
    if remark.link == "but" and remark.has("unknown"):
        raise not_understood([remark], "the answer without the remark")
    denies = remark.link == "but" and remark.has("not")
    adds = remark.has("also") and remark.only("also", "species")
    if denies or adds or remark.link == "or":
        raise Unclear(HEDGED)
    if remark.only("relation") or (
        remark.only(*_NO_SUBJECT_MATTER) and remark.has("unknown", "not", "restricts")
    ):
        text = " ".join(word.text for word in remark.words)
        raise Unclear(f"The remark “{text[:40]}” is not understood. Give the answer without it.")


def analyse(clauses: Sequence[Clause], grammar: Grammar[T], expected: str) -> Statement[T]:
    """Find the claims. Raises Unclear for none, a hedge, or a remark that may undo them."""
    refuse_hedges(clauses)
    statement: Statement[T] = Statement()
    host_claims, host_aside = True, False
    for clause in _in_scope(_join_labels(clauses, grammar)):
        aside = clause.has("aside") or (clause.bracketed and host_aside)
        may_claim = clause.link not in _GOVERNING and (host_claims or not clause.bracketed)
        found = _claim(clause, grammar) if may_claim and not aside else None
        if not clause.bracketed:
            host_claims, host_aside = found is not None, aside
        if clause.link == "or" and (found or host_claims or not statement.remarks):
            raise Unclear(HEDGED)
        if clause.link in CONDITIONS:
            statement.conditional = True
            statement.qualified |= clause.link == "unless" or aside
            _check_remark(clause)
        elif found:
            _admit(statement, clause, found, expected)
        elif aside:
            bare = clause.only("aside", "only", "preposition") and clause.link != "because"
            statement.qualified |= bare and clause.has("aside")
        else:
            statement.remarks.append(replace(clause, link="and") if clause.link == "or" else clause)
    if not statement.claims:
        raise not_understood(clauses, expected)
    for remark in statement.remarks:
        _check_remark(remark)
    return statement


def _admit(
    statement: Statement[T], clause: Clause, found: tuple[T, tuple[Word, ...]], expected: str
) -> None:
    value, circumstances = found
    earlier = statement.remarks
    if clause.link == "so":
        earlier[:] = [replace(remark, link="because") for remark in earlier]
    elif earlier and not statement.claims:
        # An unread opening may frame the claim: "A common mistake: ...".
        unread = earlier[-1].has("unknown") or clause.link == "then"
        if unread and clause.link != "stop" and earlier[-1].link != "because":
            raise not_understood(earlier[-1:], expected)
        if [word.text for word in earlier[0].words] in (["no"], ["yes"]):
            del earlier[0]  # "No, species 2 wins" answers the sheet's own question first.
    statement.claims.append((clause, value))
    if circumstances:
        earlier.append(Clause("pause", circumstances, attached=True))
