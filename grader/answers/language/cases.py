"""Notice an answer that is about another system, experiment or species than its question."""

import re
from collections.abc import Sequence
from functools import cache

from grader.answers.base import Unclear
from grader.answers.language.species import CARDINALS, ORDINALS
from grader.answers.text import clean

# Students use the nouns of one group for each other.
_NOUNS = (
    ("system", "sys", "scenario", "experiment", "exp", "supply point"),
    ("species", "sp", "soort"),
)
_NUMBERS = {word: str(n) for n, word in enumerate(CARDINALS, start=1)}
_NUMBERS |= {word: str(n) for n, words in enumerate(ORDINALS, start=1) for word in words}
_SPELLED = "|".join(CARDINALS)
_RANKED = "|".join(word for words in ORDINALS for word in words)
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
