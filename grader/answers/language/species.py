"""How students refer to species: by number, symbol, ordinal or name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from grader.answers.base import Species
from grader.answers.language.clauses import Clause
from grader.answers.language.vocabulary import Word

_NOUNS = (
    *("species", "sp", "spp", "spec", "specie", "spieces", "soort", "art", "population"),
    *("competitor", "number", "nr", "wasp", "consumer", "predator", "parasite", "parasitoid"),
)
CARDINALS = ("one", "two", "three", "four", "five")
ORDINALS = (("first", "1st"), ("second", "2nd"), ("third", "3rd"), ("fourth",), ("fifth",))
_ROMAN = ("i", "ii", "iii", "iv", "v")


def numbered(count: int) -> tuple[Species, ...]:
    return tuple(Species(f"species {i}", f"N{i}") for i in range(1, count + 1))


def _names(number: int, species: Species) -> Iterator[str]:
    spelled = [str(number), *CARDINALS[number - 1 : number], *_ROMAN[number - 1 : number]]
    yield from (f"{noun} {numeral}" for noun in _NOUNS for numeral in spelled)
    yield from (f"{noun} {species.symbol}" for noun in _NOUNS)
    for ordinal in ORDINALS[number - 1] if number <= len(ORDINALS) else ():
        yield from (f"{ordinal} {noun}" for noun in (*_NOUNS, "one", ""))
    yield from (species.label, species.symbol, " ".join(species.symbol), *species.names)
    for name in species.names:
        genus, _, epithet = name.partition(" ")
        if genus.istitle() and epithet.isalpha():
            yield from (genus, epithet, f"{genus[0]} {epithet}")


@lru_cache(maxsize=256)
def species_names(species: tuple[Species, ...]) -> tuple[tuple[str, Word], ...]:
    """Each name with its species. A name that two share, such as their genus, is left out."""
    owners: dict[str, set[int]] = {}
    for number, one in enumerate(species, start=1):
        for name in _names(number, one):
            owners.setdefault(name, set()).add(number)
    return tuple(
        (name, Word("species", number=min(numbers)))
        for name, numbers in owners.items()
        if len(numbers) == 1
    )


def digits_as_species(words: Sequence[Word], count: int) -> tuple[Word, ...]:
    """Read a lone 2 as species 2, but not in "scenario 2", "2 resources" or "r = 2"."""
    digits = {str(number) for number in range(1, count + 1)}
    padded = [Word("stop"), Word("stop"), *words, Word("stop"), Word("stop")]
    found: list[Word] = []
    for at, word in enumerate(words):
        earlier, before, _, after, later = (w.meaning for w in padded[at : at + 5])
        in_sum = {before, after} & {"operator", "symbol", "background", "number"}
        is_negated = before == "dash" and earlier in ("number", "operator", "symbol")
        in_list = (is_negated or (later, after) == ("number", "dash")) or (
            before in ("pause", "and") and at > 1 and found[at - 2].meaning == "number"
        )
        digit = word.text.removesuffix(".0") if len(words) == 1 else word.text  # a numeric cell
        if digit in digits and word.meaning == "number" and not (in_sum or in_list):
            word = Word("species", digit, int(digit))
        found.append(word)
    return tuple(found)


def fill_in_echoes(clauses: Sequence[Clause]) -> list[Clause]:
    """Spell out "N1 dies out, N2 too" and "N1 survives, N2 does not"."""
    filled: list[Clause] = []
    for clause in clauses:
        if filled and filled[-1].words[0].meaning == "species" and clause.has("also", "not"):
            words = tuple(word for word in clause.words if word.meaning != "also")
            if words and words[0].meaning == "species" and clause.only("also", "species", "not"):
                words += filled[-1].words[1:]
            clause = replace(clause, words=words or clause.words)
        filled.append(clause)
    return filled


def carry_subjects(
    clauses: Sequence[Clause], verbs: set[str], transitive: set[str]
) -> list[Clause]:
    """Give "... and wins" or "..., which dies out" the species that it is about."""
    carried: list[Clause] = []
    named: list[Word] = []
    for clause in clauses:
        verb = next((w.meaning for w in clause.words if w.meaning not in ("not", "can")), "")
        if named and (verb in transitive or (verb in verbs and not clause.has("species"))):
            subject = named[-1 if clause.link == "which" else 0]
            clause = replace(clause, words=(subject, *clause.words))
        named = [word for word in clause.words if word.meaning == "species"] or (
            named if clause.bracketed else []
        )
        carried.append(clause)
    return carried
