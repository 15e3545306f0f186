"""The grammar and the language files fit each other, the readers and Lark."""

import random
import re
from functools import cache

import pytest
from lark import Lark, Token, UnexpectedInput
from lark.lexer import Lexer

from grader.answers import Context, Unclear
from grader.answers.language.grammar import Matcher, source
from grader.answers.language.lexicon import meanings_of
from grader.answers.language.phrases import LANGUAGES, listed, tables
from grader.answers.language.worded import Worded
from tests.answers.questions import EVERY_KIND

STARTS = re.findall(r"^\w+_answer", source(), re.MULTILINE)
# These come from a question's species and options, or from the signs and numbers of a text.
NOT_LISTED = {"species", "bystander", "coefficient", "option", "r star", "number", "point", "="}
NOT_LISTED |= {"asked density", "other density"}
WORDED = [answer for answer in EVERY_KIND if isinstance(answer, Worded)]


class Meanings(Lexer):
    def __init__(self, conf):
        self.names = {terminal.pattern.value: terminal.name for terminal in conf.terminals}

    def lex(self, text):
        return (Token(self.names[meaning], meaning) for meaning in text.split("\n"))


class Lenient:
    """A reader to which every form makes sense."""

    def __getattr__(self, method):
        return lambda *values: ()


@cache
def lark():
    return Lark(source(), start=STARTS, lexer=Meanings, ambiguity="forest")


@cache
def expansions():
    found = {terminal.name: terminal.pattern.value for terminal in lark().terminals}
    for rule in lark().rules:
        found.setdefault(rule.origin.name, []).append([symbol.name for symbol in rule.expansion])
    return found


def derive(symbol, draw):
    ways = expansions()[symbol]
    if isinstance(ways, str):
        yield ways
    else:
        for part in draw.choice(ways):
            yield from derive(part, draw)


def sentences(start, count, longest):
    """Rows of meanings that the grammar allows."""
    draw = random.Random(start)
    while count:
        meanings = [meaning for meaning, _ in zip(derive(start, draw), range(99), strict=False)]
        if len(meanings) <= longest:
            count -= 1
            yield meanings


def matches(start, meanings):
    found = Matcher(meanings, [None] * len(meanings), Lenient()).rule(start, 0)
    return (len(meanings), ()) in found


def lark_matches(start, meanings):
    try:
        return bool(lark().parse("\n".join(meanings), start=start))
    except UnexpectedInput:
        return False


@pytest.mark.parametrize("start", STARTS)
def test_the_matcher_accepts_what_lark_does(start):
    assert all(matches(start, meanings) for meanings in sentences(start, 40, longest=14))
    for meanings in sentences(start, 6, longest=6):
        assert matches(start, meanings[::-1]) == lark_matches(start, meanings[::-1]), meanings


def test_every_meaning_in_the_grammar_has_words():
    used = {terminal.pattern.value for terminal in lark().terminals}
    assert used - meanings_of(*tables("en")) == NOT_LISTED


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_a_language_has_only_the_topics_and_meanings_of_english(language):
    for topic, meanings in tables(language).items():
        known = meanings_of(topic, "grammar")
        assert {name.partition(":")[0] for name in meanings} <= known, topic


@pytest.mark.parametrize("answer", WORDED, ids=lambda answer: answer.form())
def test_whatever_the_grammar_allows_is_read_or_refused(answer):
    phrases = {"number": ["1", "2", "0.5"], "point": ["(1, 2)"], "=": ["="], "+": ["+"]}
    phrases |= {"stop": ["."], "colon": [":"], "open": ["("], "close": [")"], "dash": ["-"]}
    for text, word in answer.own_names():
        phrases.setdefault(word.meaning, []).append(text)
    for topic in ("grammar", *answer.topics()):
        for name in tables("en")[topic]:
            phrases.setdefault(name.partition(":")[0], []).extend(listed("en", topic, name)[:3])
    draw = random.Random(0)
    for meanings in sentences(f"{answer.form()}_answer", 300, longest=9):
        text = " ".join(draw.choice(phrases.get(meaning) or [""]) for meaning in meanings)
        try:
            assert answer.read(text, Context())
        except Unclear as refusal:
            assert str(refusal).endswith(".")
