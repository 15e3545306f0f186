"""Tell the words of an answer from the symbols of its mathematics."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from grader.answers.maths.expression import FUNCTIONS
from grader.answers.maths.lexicon import ATOM, Meaning, Meanings, folded
from grader.answers.maths.spelling import GREEK_NAMES

_LONGEST_PHRASE = 10  # atoms
_SHORT = 2  # A word of this many letters, such as "at" or "de", could as well be a product.
_NAMED_SYMBOL = re.compile(
    rf"{'|'.join(sorted([*GREEK_NAMES, *FUNCTIONS], key=len, reverse=True))}"
    r"|(?<=^[A-Za-z])(?:eq|star|bar|hat|crit|eff|inv)$|^(?:Th|det|trace)$|^[cNP][ij]$"
)
_CASE_NUMBER = re.compile(r"\.? ?(?:\((\d)\)|#?(\d)(?![.,/]?\d|[a-z]))")
_NUMBERED = ("species", "system", "resource", "equilibrium", "point")


class WordSpan(NamedTuple):
    start: int
    end: int
    meaning: Meaning


def numbered_case(case: str) -> str:
    """A question's case as the word files name it: "scenario (2)" is "system 2"."""
    case = re.sub(r"^(?:scenario|experiment|supply point)", "system", case)
    return re.sub(r" ?\(?(\d+)\)?$", r" \1", case)


def _is_in_formula(before: str, after: str) -> bool:
    """Whether an operator touches what stands between these texts."""
    return bool(re.search(r"(?:[-+/^]| \*) ?$|[*_\d]$", before) or re.match(r" ?[-+*/^=]", after))


def _is_word_of_one_letter(before: str, after: str, meaning: Meaning) -> bool:
    """Such as "a", and "y" or "e" for "and". It must stand alone, and an article before a word."""
    if not re.search(r"(?:^|[^-+*/^=] |\w\* |\()$", before):
        return False
    if meaning.kind == "ARTICLE" and not re.match(r".[a-z]{3}", after):
        return False
    return bool(re.match(r"[ '][\w(\[-]", after))


def _is_listed_word(text: str, start: int, end: int, meaning: Meaning) -> bool:
    """Whether a phrase of the lexicon is meant as words here, and not as symbols."""
    before, typed, after = text[:start], text[start:end], text[end:]
    if meaning.kind == "CASE":
        return not typed.isalnum() or not _is_in_formula(before.rstrip("*"), after)
    if not typed[0].isalpha() or not typed[-1].isalpha():
        return True
    if before.endswith(("_", "^")) or after.startswith(("_", "^", "*")):
        return False
    if meaning.kind == "UNIT":
        return len(typed) > _SHORT or bool(re.search(r"\d ?$|[a-z]{2} $", before))
    if len(typed) > _SHORT:
        return not typed.isalpha() or typed.islower() or typed.istitle() or typed.isupper()
    if len(typed) == 1:
        return _is_word_of_one_letter(before, after, meaning)
    in_formula = re.search(r"(?:[+/^]| \*) ?$|[-*\d]$", before) or re.match(r" ?[+*/^=]|\d", after)
    return (typed.islower() or typed.istitle() or typed in ("OR", "IS")) and not in_formula


def _is_unknown_word(text: str, start: int, end: int, known: Sequence[str]) -> bool:
    """Whether letters that are not listed look like a word, and not like a product such as rN."""
    before, after = text[:start], text[end:]
    letters = _NAMED_SYMBOL.sub(" ", text[start:end])
    if not letters.isascii():
        return True
    if re.search(r"[A-Z]\d$", before) and letters in ("eq", "eff", "crit", "new"):
        return False
    if before.endswith("_") or len(letters.replace(" ", "")) < 2:
        return False
    in_formula = _is_in_formula(before, after) or bool(re.match(r"[\d_(]", after))
    if in_formula or re.search(r"(?:^|= ?|[(|])$", before):
        declared = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        if known and not re.sub(declared, "", text[start:end]):
            return False
    return _is_spelt_like_a_word(letters, in_formula, bool(re.search(r"= ?$", before)))


def _is_spelt_like_a_word(letters: str, in_formula: bool, follows_equals: bool) -> bool:
    if not (letters.islower() or letters.istitle() or letters.isupper()):
        return len(letters) > 2 * _SHORT
    has_vowel = bool(re.search("[aeiouy]", letters, re.IGNORECASE))
    if len(letters) > _SHORT and has_vowel:
        return not (letters.isupper() and in_formula and len(letters) == _SHORT + 1)
    return not (in_formula or follows_equals) and (has_vowel or letters.islower())


def _listed_at(text: str, atoms: Sequence[re.Match[str]], lexicon: Meanings) -> WordSpan | None:
    """The longest phrase that starts with the first atom."""
    phrase, start = tuple(folded(atom[0]) for atom in atoms), atoms[0].start()
    for length in range(len(atoms), 0, -1):
        meaning, end = lexicon.get(phrase[:length]), atoms[length - 1].end()
        if meaning is None or "\n" in text[start:end] or re.match(r"\d[.,]\d", text[end - 1 :]):
            continue
        is_numbered = meaning.kind == "TOPIC" and meaning.name in _NUMBERED
        number = _CASE_NUMBER.match(text, end) if is_numbered else None
        # In "equilibrium 2" the number may be the answer, unlike in "equilibrium 2: (0, 1)".
        if number and (meaning.name in _NUMBERED[:3] or re.match(r" ?[:=(]", text[number.end() :])):
            name = f"{meaning.name} {number[1] or number[2]}"
            return WordSpan(start, number.end(), Meaning("CASE", name))
        if _is_listed_word(text, start, end, meaning):
            return WordSpan(start, end, meaning)
    return None


def find_words(text: str, lexicon: Meanings, known: Sequence[str]) -> Iterator[WordSpan]:
    """The words in a text, from left to right. A declared symbol outranks a word."""
    spaced = re.sub(r"(?:(?<=[^\W\d_]{2})|(?<=\bL))-(?=[^\W\d_]{3})", " ", text)  # semi-trivial
    atoms = list(ATOM.finditer(spaced))
    position = 0
    for at, atom in enumerate(atoms):
        if atom.start() < position:
            continue
        word = _listed_at(text, atoms[at : at + _LONGEST_PHRASE], lexicon)
        if atom[0].lower() in FUNCTIONS and text.startswith("(", atom.end()):
            continue
        is_known = atom[0] in known or (len(atom[0]) > _SHORT and atom[0].lower() in known)
        if is_known and (word is None or word.end == atom.end()):
            continue
        if word is None and atom[0].isalpha() and _is_unknown_word(text, *atom.span(), known):
            word = WordSpan(*atom.span(), Meaning("UNKNOWN"))
        if word:
            position = word.end
            yield word
