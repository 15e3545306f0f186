"""An order of species, from either end."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from grader.answers.base import Answer, Context, Species, Unclear, Verdict
from grader.answers.language.cases import refuse_other_cases
from grader.answers.language.clauses import Clause, split
from grader.answers.language.species import species_names
from grader.answers.language.statement import CONDITIONAL, CONTRADICTORY, analyse
from grader.answers.language.vocabulary import Word, lexicon
from grader.answers.language.worded import meanings, without
from grader.answers.text import clean

_PLACES = ("best", "middle", "worst")
_STEPS = {"next", "above", "below", "less than", "tie"}
_ORDINALS = {"first": "best", "1st": "best", "second": "middle", "2nd": "middle"}
_ORDINALS |= {"third": "worst", "3rd": "worst"}


@dataclass(frozen=True)
class Order:
    best_first: tuple[int, ...]
    ties: tuple[int, ...] = ()  # the places that equal the one before
    may_be_r_stars: bool = False  # 3 < 1 < 2 may compare R* and not competitive ability


def _place(order: Sequence[int], number: int) -> str:
    return "best" if number == order[0] else "worst" if number == order[-1] else "middle"


def _allows(remark: Clause, order: Order) -> bool:
    """Whether a remark such as "species 3 wins" leaves the order standing."""
    named = [word.number for word in remark.words if word.meaning == "species"]
    places = set(meanings(remark.words)) & set(_PLACES)
    if len(named) == 1 and places:
        return places == {_place(order.best_first, named[0])} and not remark.has("not")
    if remark.link == "because":
        return True
    # "In R*" or "from low to high" may turn the order round.
    return len(named) < 2 and bool(named or not remark.has("worst", "scale"))


@dataclass(frozen=True)
class Ranking(Answer[Order]):
    """The key is the species' numbers, best first. All or nothing."""

    key: tuple[int, ...]
    species: Sequence[Species] = ()

    def __post_init__(self) -> None:
        if sorted(self.key) != list(range(1, len(self.species) + 1)):
            raise ValueError(f"{self.key!r} does not rank each of the species once, by number.")

    def _words(self, text: str, context: Context) -> list[Word]:
        count, text = len(self.species), clean(text)
        if re.fullmatch(rf"[1-9]{{{count}}}", text):
            text = " ".join(text)
        text = re.sub(r"(?<=\d)\.(?=\d\.\d$)|(?<=^\d\.\d)\.", " ", text)
        if re.match(r"1[.):] ?\D.*\b2[.):] ?\D", text, re.DOTALL):  # a numbered list
            text = re.sub(r"(?<![a-zA-Z])(?<![a-zA-Z] )\b\d[.):] ?(?=[A-Za-z])", ", ", text)
        text = re.sub(r"(?i)\b(first|second|third)(?= sp[a-z.]* ?\d)", r"\1:", text)
        # The values of R* are working, and their digits are no species.
        text = re.sub(r"(?:with |has )?\bR\*? ?(?:[=~]|of) ?\d+(?:[.,/]\d+)?", "", text)
        text = re.sub(r"(?<=[\w*]) ?\([\d.,/]+\)", "", text)
        names = [(f"R{n}{star}", Word("r star", number=n)) for n in range(1, 10) for star in "* "]
        names += [*species_names(tuple(self.species))]
        names += [(str(n), Word("species", number=n)) for n in range(1, count + 1)]
        names += [(word, Word(place)) for word, place in _ORDINALS.items() if count == 3]
        return list(lexicon(("contest", "ranking"), names, context.words).read(text))

    def read(self, text: str, context: Context) -> list[Order]:
        refuse_other_cases(text, self.cases)
        words = self._words(text, context)
        if not {"because", "so", "open"} & set(meanings(words)):
            # With no remark to split off, punctuation only separates the species.
            words = [w._replace(meaning="next") if w.meaning == "stop" else w for w in words]
        direction = {word.meaning for word in words} & {"best first", "worst first"}
        if len(direction) > 1:
            raise Unclear(CONTRADICTORY)
        words = self._inline_places(without(words, "best first", "worst first"))
        statement = analyse(
            split(tuple(words)), lambda found: self._order(found, direction), self.example()
        )
        orders = [order for _, order in statement.claims]
        if statement.conditional or statement.qualified:
            raise Unclear(CONDITIONAL)
        if not all(_allows(remark, order) for remark in statement.remarks for order in orders):
            raise Unclear(CONTRADICTORY)
        return list(dict.fromkeys([o for o in orders if not o.may_be_r_stars] or orders))

    @staticmethod
    def _inline_places(words: list[Word]) -> list[Word]:
        """Keep "3 (best)" in the list, and end the list where a remark begins."""
        kept: list[Word] = []
        for word in words:
            before, last = [None, None, *meanings(kept)][-2:]
            if word.meaning == "close" and before == "open" and last in _PLACES:
                del kept[-2]
            else:
                kept.append(word)
        listed = {*_PLACES, *_STEPS, "species", "r star", "filler", "preposition"}
        end = next((at for at, w in enumerate(kept) if w.meaning not in listed), len(kept))
        breaks = [at for at, word in enumerate(kept[:end]) if word.meaning == "next"]
        if breaks and end < len(kept) and "species" not in meanings(kept[breaks[-1] : end]):
            kept[breaks[-1]] = Word("pause")
        return kept

    def _order(self, words: Sequence[Word], direction: set[str]) -> Order | None:
        said = meanings(words)
        if not set(said) <= {*_PLACES, *_STEPS, "species", "r star"}:
            return None
        at = [i for i, meaning in enumerate(said) if meaning in ("species", "r star")]
        # "3 beats 1, 1 beats 2" names the middle one twice.
        at = [
            a
            for a, b in zip(at, [*at[1:], None], strict=False)
            if b is None or words[a].number != words[b].number
        ]
        named = tuple(words[i].number for i in at)
        if set(said) & set(_PLACES):
            return self._placed(words) if "tie" not in said else None
        if sorted(named) != sorted(self.key):
            return None
        steps = [set(said[a + 1 : b]) - {"next", "species", "r star"} for a, b in pairwise(at)]
        signs = set().union(*steps) - {"tie"}
        # "3 > 1, 2" leaves the last two unranked.
        grouped = any({w.text for w in words[a + 1 : b]} <= {",", "and"} for a, b in pairwise(at))
        if len(signs) > 1 or (signs and grouped):
            return None
        if "r star" in said:
            if not signs:
                return None
            backwards = signs == {"above"}
        elif direction:
            backwards = direction == {"worst first"}
        else:
            backwards = bool(signs & {"below", "less than"})
        steps, named = (steps[::-1], named[::-1]) if backwards else (steps, named)
        ties = tuple(place for place, step in enumerate(steps, start=1) if "tie" in step)
        return Order(named, ties, signs == {"less than"} and not direction and "r star" not in said)

    def _placed(self, words: Sequence[Word]) -> Order | None:
        """ "3 is best, then 1, and 2 is worst": the one order that fits every part."""
        groups: list[list[Word]] = [[]]
        for word in words:
            seen = meanings(groups[-1])
            is_full = "species" in seen if word.meaning == "species" else len(seen) > 1
            if word.meaning in _STEPS or (is_full and seen):
                groups.append([])
            if word.meaning not in _STEPS:
                groups[-1].append(word)
        places: dict[int, set[str]] = {}
        for group in filter(None, groups):
            named = [word.number for word in group if word.meaning == "species"]
            if not named:
                return None
            places.setdefault(named[0], set()).update(set(meanings(group)) - {"species"})
        last, listed = len(self.key) - 1, tuple(places)
        fitting = [
            order
            for order in (permutations(sorted(self.key)) if last == 2 else (listed, listed[::-1]))
            if len(order) == last + 1
            and all(places.get(number, set()) <= {_place(order, number)} for number in order)
        ]
        if len(fitting) > 1:
            fitting = [order for order in fitting if order in (listed, listed[::-1])]
        return Order(fitting[0]) if len(fitting) == 1 else None

    def judge(self, value: Order, context: Context) -> Verdict:
        key = tuple(self.key)
        if value.ties:
            return Verdict(0, "No two species are equally good competitors.")
        if value.may_be_r_stars and value.best_first[::-1] == key:
            raise Unclear("“<” may compare R* or competitive ability. List the best species first.")
        return Verdict(float(value.best_first == key))

    def plain(self, value: Order) -> tuple[int, ...] | None:
        return None if value.ties else value.best_first

    def show(self, value: Order) -> str:
        return "".join(
            ("" if not place else " = " if place in value.ties else " > ") + str(number)
            for place, number in enumerate(value.best_first)
        )

    def typed(self) -> str:
        return self.show(Order(tuple(self.key)))

    def example(self) -> str:
        return "all the species' numbers, best first, with > between them"
