"""Weigh the wording that two students share against how the rest of the class writes.

Each word is predicted twice from the words before it: by the other student's answer, and by the
class without these two. So a stock phrase or a popular quotation counts for its first words, which
are a choice, and hardly for the rest, which the class predicts as well.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from itertools import chain, pairwise

Words = tuple[str, ...]
Text = tuple[Words, ...]  # sentences

_CONTEXT = 3  # words
# How often a copier goes on as the source does, after 0, 1, 2 and 3 words that the source has too.
_FOLLOWS = (0.1, 0.4, 0.6, 0.7)
_SHORTER_CONTEXT = 3.0  # counts as this many sightings, where the class has few of the longer
_VOCABULARY = 200
# A sentence or two may be quoted from notes that the grader has not seen, so such a sentence weighs
# as one choice among those of the class. Only the words beyond that length weigh in full.
_WORDS_OF_A_QUOTATION = 35
_WORDS_OF_ONE_CHOICE = 20  # a longer sentence joins several statements
_UNSEEN_WRITERS = 20
_WEIGHT_OF_A_RARE_WORD = 2.0
_LEAST_WEIGHT_OF_A_SENTENCE = -1.5
# Two who only like the same unusual words share fewer of their pairs of words than a copy does.
_PAIRS_KEPT_BY_A_COPIER = 0.6
_WRITERS_WHO_SHOW_WHAT_IS_COMMON = 60  # among fewer, many a stock phrase is seen only twice

# A word with 0, 1, 2 and 3 words before it, each with "any word" after the same words.
_Views = tuple[tuple[str, str], ...]


class Answers:
    """All that a class wrote at one question."""

    def __init__(self, texts: Mapping[str, Text]) -> None:
        self.texts = texts
        self._views = {s: [_views_of(words) for words in text] for s, text in texts.items()}
        self._own: dict[str, Counter[str]] = {}
        self._all: Counter[str] = Counter()
        for student, sentences in self._views.items():
            grams = [g for sentence in sentences for word in sentence for v in word for g in v]
            self._own[student] = Counter(grams)
            self._all.update(grams)

    def phrases(self, student: str) -> Iterable[str]:
        """Their runs of three and of four words, each once."""
        words = (word for sentence in self._views[student] for word in sentence)
        return dict.fromkeys(phrase for word in words for phrase, _ in word[-2:])

    def weight(self, a: str, b: str) -> float:
        return (self._as_a_copy(a, b) + self._as_a_copy(b, a)) / 2

    def longest_passage(self, a: str, b: str) -> Words:
        ours, theirs = (list(chain.from_iterable(self.texts[s])) for s in (a, b))
        match = SequenceMatcher(None, ours, theirs, autojunk=False).find_longest_match()
        return tuple(ours[match.a : match.a + match.size])

    def _as_a_copy(self, copier: str, source: str) -> float:
        one_choice = math.log(len(self.texts) + _UNSEEN_WRITERS)
        ours, theirs = self._own[copier], self._own[source]
        total, rare_words = 0.0, 0
        for sentence in self._views[copier]:
            weights = [self._of_a_word(word, ours, theirs) for word in sentence]
            most = one_choice * max(len(sentence) / _WORDS_OF_ONE_CHOICE, 1)
            total += min(max(sum(weights), _LEAST_WEIGHT_OF_A_SENTENCE), most)
            if sum(weights) > _WEIGHT_OF_A_RARE_WORD * len(weights):
                rare_words += sum(weight > 0 for weight in weights)
        total *= math.sqrt(min(len(self.texts) / _WRITERS_WHO_SHOW_WHAT_IS_COMMON, 1))
        if total > 0:
            total *= min(self._overlap(copier, source) / _PAIRS_KEPT_BY_A_COPIER, 1)
        return total + _WEIGHT_OF_A_RARE_WORD * max(rare_words - _WORDS_OF_A_QUOTATION, 0)

    def _overlap(self, a: str, b: str) -> float:
        """The share of the shorter answer's pairs of words that the other has too."""
        ours, theirs = (set(pairwise(chain.from_iterable(self.texts[s]))) for s in (a, b))
        return len(ours & theirs) / max(min(len(ours), len(theirs)), 1)

    def _of_a_word(self, views: _Views, ours: Counter[str], theirs: Counter[str]) -> float:
        by_chance, copied, follows = 1 / _VOCABULARY, 0.0, 0.0
        for (this, any_word), share in zip(views, _FOLLOWS, strict=True):
            in_source, of_source = theirs.get(this, 0), theirs.get(any_word, 0)
            if of_source:
                copied, follows = in_source / of_source, share
            if not copied:  # a longer context cannot bring it back
                continue
            seen = self._all[this] - ours[this] - in_source
            of = self._all[any_word] - ours[any_word] - of_source
            by_chance = (seen + _SHORTER_CONTEXT * by_chance) / (of + _SHORTER_CONTEXT)
        return math.log(1 - follows + follows * copied / by_chance)


def _views_of(sentence: Words) -> list[_Views]:
    padded = ("^",) * _CONTEXT + sentence
    views = []
    for at, word in enumerate(sentence, start=_CONTEXT):
        contexts = (" ".join(padded[at - length : at]) for length in range(_CONTEXT + 1))
        views.append(tuple((f"{context} {word}", f"{context} *") for context in contexts))
    return views
