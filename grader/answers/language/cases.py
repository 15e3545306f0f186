"""Notice an answer that is about another system, experiment or species than its question."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import product

from grader.answers.base import Unclear
from grader.answers.language.lexicon import Entries, Word
from grader.answers.language.phrases import listed
from grader.answers.text import clean

# Students use the nouns of one group for each other.
_NOUNS = (
    ("system", "sys", "scenario", "experiment", "exp", "supply point"),
    ("species", "sp", "soort"),
)
_CARDINALS = ("one", "two", "three", "four", "five")
_ORDINALS = (("first", "1st"), ("second", "2nd"), ("third", "3rd"), ("fourth",), ("fifth",))
_NUMBERS = {word: str(n) for n, word in enumerate(_CARDINALS, start=1)}
_NUMBERS |= {word: str(n) for n, words in enumerate(_ORDINALS, start=1) for word in words}
_SPELLED = "|".join(_CARDINALS)
_RANKED = "|".join(word for words in _ORDINALS for word in words)
# A comparison or a reason may name any case: "stable, as in system 2".
_COMPARISON = re.compile(
    r"(?i)\b(?:than|like|unlike|as|compared|similar|versus|vs|because|since)\b"
    r"(?:(?!\bso\b)[^,;:()\n]|\(\d\))*"
)


@cache
def _pattern(case: str) -> tuple[re.Pattern[str], str]:
    """What a case of this sort looks like in an answer, and this one's number."""
    parts = re.fullmatch(r"(\D+?) ?\(?(\d+)\)?(\D*)", case)
    if not parts:
        raise ValueError(f"A case is a name with one number, such as 'system 2', not {case!r}.")
    noun, number, rest = parts.groups()
    nouns = "|".join(next((group for group in _NOUNS if noun in group), [re.escape(noun)]))
    # In "this scenario 2 wins" and "supply point 3,4" the number is something else.
    numeral = rf"(?:\*? ?\((\d+)\)|\.? ?#?(\d+)(?![.,/]?\d)| ({_SPELLED})\b)"
    pattern = rf"(?<!this )\b(?:(?:{nouns}){numeral}|({_RANKED}) (?:{nouns})\b){re.escape(rest)}"
    return re.compile(pattern, re.IGNORECASE), number


def refuse_other_cases(text: str, cases: Sequence[str]) -> None:
    """Raise Unclear if the text names "system 3" where the question's case is "system 2"."""
    for case in cases:
        pattern, own = _pattern(case)
        for found in pattern.finditer(_COMPARISON.sub(",", clean(text))):
            number = "".join(found.groups("")).lower()
            if _NUMBERS.get(number, number) != own:
                raise Unclear(f"This names “{found[0]}”, but the question is about {case}.")


@cache
def case_names(cases: tuple[str, ...], language: str) -> Entries:
    """ "System 2" repeats the question if that is its case, and otherwise is not understood."""
    own = {_pattern(case)[1] for case in cases if case.startswith(_NOUNS[0])}
    nouns = (*listed("en", "grammar", "case"), *listed(language, "grammar", "case"))
    given = Word("given")
    names = dict.fromkeys((*nouns, *cases), given)
    for noun, number in product(nouns, "123456789"):
        for name in (f"{noun} {number}", f"{noun} ( {number} )"):
            names[name] = given if number in own else Word("unknown")
    for word, number in _NUMBERS.items():
        if number in own:
            names |= {name: given for n in nouns for name in (f"{word} {n}", f"{n} {word}")}
    return tuple(names.items())
