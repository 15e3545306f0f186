"""Match words against the forms in the .lark files.

The files are in Lark's notation, and a test holds this matcher to Lark's own. Lark's parser for
ambiguous grammars is too slow to start and to run for a class.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

Match = tuple[int, tuple[Hashable, ...]]  # where it ends, and the values of its parts

_OPTIONAL = ""  # among the meanings that can begin something: it may also be left out


@dataclass(frozen=True, eq=False)
class _Form:
    parts: list["_Part"]
    method: str


@dataclass(frozen=True, eq=False)
class _Part:
    what: str | list[_Form]  # a "meaning" in quotes, a rule's name, or forms in brackets
    repeat: str  # "?", "*", "+" or ""


def source() -> str:
    paths = (files(__package__) / name for name in ("answers.lark", "species.lark"))
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@cache
def _definitions() -> dict[str, str]:
    text = re.sub(r"//.*", "", source())
    return dict(re.findall(r"^(\w+)(?:\{part\})?:(.*(?:\n +\|.*)*)", text, re.MULTILINE))


@cache
def _rule(name: str) -> list[_Form]:
    template, _, argument = name.rstrip("}").partition("{")
    text = re.sub(r"\bpart\b", argument, _definitions()[template])
    return _forms(iter(re.findall(r'(->\s*\w+|"[^"]+"|[\w{}]+|[()|])([?*+]?)', text)))[0]


def _forms(tokens: Iterator[tuple[str, str]]) -> tuple[list[_Form], str]:
    """The forms up to the end or a closing bracket, and the sign that follows the bracket."""
    forms: list[_Form] = []
    parts: list[_Part] = []
    method = ""
    while True:
        token, repeat = next(tokens, (")", ""))
        if token in "|)":
            forms.append(_Form(parts, method))
            parts, method = [], ""
            if token == ")":
                return forms, repeat
        elif token.startswith("->"):
            method = token[2:].strip()
        else:
            parts.append(_Part(*_forms(tokens)) if token == "(" else _Part(token, repeat))


@cache
def _firsts(form: _Form, rule: str) -> frozenset[str]:
    """The meanings that can begin a form, or the name of its rule if it begins with that."""
    firsts: set[str] = set()
    for part in form.parts:
        if isinstance(part.what, str) and (part.what[0] == '"' or part.what == rule):
            found = {part.what}
        elif isinstance(part.what, str):
            found = set().union(*(_firsts(form, part.what) for form in _rule(part.what)))
        else:
            found = set().union(*(_firsts(form, rule) for form in part.what))
        firsts |= found - {_OPTIONAL}
        if part.repeat not in ("?", "*") and _OPTIONAL not in found:
            return frozenset(firsts)
    return frozenset(firsts | {_OPTIONAL})


@cache
def _beginning_with(first: str, rule: str) -> list[_Form]:
    return [form for form in _rule(rule) if first in _firsts(form, rule)]


class Matcher:
    """Every way in which a rule fits the words from some place on.

    `values` has each word's value, or None. `reader` has the methods that the forms name.
    """

    def __init__(self, meanings: Sequence[str], values: Sequence[Hashable], reader: Any) -> None:
        self._meanings = [*(f'"{meaning}"' for meaning in meanings), "the end"]
        self._values, self._reader = values, reader
        self._known: dict[tuple[str, int], set[Match]] = {}

    def rule(self, name: str, at: int) -> set[Match]:
        if (name, at) not in self._known:
            found = self._known[name, at] = set()
            new = self._forms(_beginning_with(self._meanings[at], name), at)
            while not new <= found:  # A form that begins with its own rule builds on these.
                found |= new
                new = self._forms(_beginning_with(name, name), at)
        return self._known[name, at]

    def _forms(self, forms: list[_Form], at: int) -> set[Match]:
        found: set[Match] = set()
        for form in forms:
            matches: set[Match] = {(at, ())}
            for part in form.parts:
                if not (matches := self._repeated(part, matches)):
                    break
            for end, values in matches:
                if not form.method:
                    found.add((end, values))
                elif (value := getattr(self._reader, form.method)(*values)) is not None:
                    found.add((end, () if value == () else (value,)))
        return found

    def _repeated(self, part: _Part, before: set[Match]) -> set[Match]:
        found = set(before) if part.repeat in ("?", "*") else set()
        while before:
            before = {(end, a + b) for at, a in before for end, b in self._once(part, at)} - found
            found |= before
            if part.repeat in ("", "?"):
                break
        return found

    def _once(self, part: _Part, at: int) -> set[Match]:
        if isinstance(part.what, list):
            return self._forms(part.what, at)
        if part.what[0] != '"':
            return self.rule(part.what, at)
        if part.what != self._meanings[at]:
            return set()
        return {(at + 1, () if self._values[at] is None else (self._values[at],))}
