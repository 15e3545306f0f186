"""Find the points in a text: in brackets, bare, or coordinate by coordinate."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from grader.answers.base import Unclear
from grader.answers.maths.quantity import Quantity, result

Coordinates = tuple[Quantity, ...]

_INNER = r"(?:[^()\[\]{}]|\((?:[^()]|\([^()]*\))*\))*"
_GROUP = re.compile(rf"[(\[{{<]({_INNER}?)[)\]}}>](?:\^?T\b|')?")
_SUM = (
    r"[-+]? ?[\d.(]"  # a number or a sum, with decimal commas and exponents
    r"(?:[\d.^+()-]|(?<=\d)[,e](?=-?\d)| ?[*/] ?(?=[\d(])| [-+] (?=[\d(]))*"
)
# Brackets such as (K1, 0) hold a point, and must not be passed over as a remark.
_COORDINATE = r" ?(?:[^\s,;=<>§]*\d[^\s,;=<>§]*|[A-Za-z]\*?|\.+) ?"
_UNREAD_POINT = re.compile(rf"{_COORDINATE}[,;]{_COORDINATE}")
_OTHER_QUANTITY = re.compile(r" ?(?![NRxy]\d?\b)[A-Za-z]+\d?(?:\(J\))? ?[=~]")  # (tr = -2, det = 1)
_ODD_FRACTION = re.compile(r"(?<![\d,.])0/|/[01](?![\d.])|\d,\d+/|/\d+,\d")


@dataclass(frozen=True)
class Found:
    """The text with §0, §1, ... for its points, and each point's possible coordinates."""

    text: str
    points: tuple[tuple[Coordinates, ...], ...]


def _numbers(pieces: Sequence[str]) -> Coordinates | None:
    if any(map(_OTHER_QUANTITY.match, pieces)):
        return None
    with suppress(Unclear):
        return tuple(result(piece) for piece in pieces)
    return None


def _comma_splits(text: str, size: int, mark: str) -> list[list[str]]:
    """The ways to take some commas as separators and the others as decimal marks."""
    commas = [found.start() for found in re.finditer(",", text)]
    if len(commas) >= 2 * size or (len(commas) >= size and (mark == "." or "." in text)):
        return []
    splits = [
        [text[a + 1 : b] for a, b in zip((-1, *cuts), (*cuts, len(text)), strict=True)]
        for cuts in combinations(commas, size - 1)
    ]
    splits = [s for s in splits if not any(re.search(r"(?<!\d),|,(?!\d)|^0\d", p) for p in s)]
    return [s for s in splits if not any(re.search(r",0$", piece) for piece in s)] or splits


def _readings(text: str, size: int, mark: str, slashes: bool) -> tuple[Coordinates, ...]:
    text = text.strip()
    for separator in (r"[;|]", r", | ,", r":", r" / ", r"\n"):
        if len(pieces := re.split(separator, text)) == size:
            return tuple(filter(None, [_numbers(pieces)]))
    by_comma = _comma_splits(text, size, mark)
    usual = [s for s in by_comma if not any(map(_ODD_FRACTION.search, s))]
    others = [s for s in (text.split("/"), text.split()) if len(s) == size]
    others = [s for s in others if slashes or not s[-1].endswith(",0")]
    for splits in (others, usual, by_comma) if slashes else (usual, others, by_comma):
        if readings := tuple(filter(None, map(_numbers, splits))):
            return readings
    return ()


def _name_pattern(names: Sequence[str]) -> str:
    """A pattern with one group for each coordinate's name."""
    axes = ("x", "y", "z") if len(names) <= 3 else ()
    groups = []
    for at, name in enumerate(names):
        spellings = [re.escape(name), *axes[at : at + 1]]
        if name.startswith("R"):  # c12 and R12* belong to resource 2
            spellings += [rf"[cR]\d{at + 1}", f"resource {at + 1}"]
        groups.append(f"({'|'.join(spellings)})")
    return rf"(?<![A-Za-z])(?:{'|'.join(groups)})(?!\w)\*?"


def _named(text: str, names: Sequence[str]) -> Iterator[tuple[int, int, Coordinates]]:
    """Points given as "R2 = 1 and R1 = 2", "N1 = N2 = 0" or "2 units of R1 per 1 of R2"."""
    name = re.compile(_name_pattern(names), re.IGNORECASE)
    bare = re.sub(r"\((?![?])", "(?:", name.pattern)
    formula = r"(?:[a-zA-Z(][\w*/() -]*/[\w*/() -]*= ?)?"
    value = rf"(?: ?[=:~] ?| is |(?<=\*) ){formula}({_SUM}(?: ?[=~] ?{_SUM})*)"
    forward = rf"{bare}(?: ?= ?{bare})*{value}"
    backward = rf"(?<![\w.])({_SUM}) (?:units? |parts? )?(?:of |for )?{bare}(?! ?[=~])"
    values: dict[int, Quantity] = {}
    start = end = 0
    for found in re.finditer(f"{forward}|{backward}", text, re.IGNORECASE):
        typed = (found[1] or found[2]).rstrip(".")
        if re.match("[A-Za-z]", text[found.end() :]) and found[1] and found[1][-1].isdigit():
            continue  # R2 = 3R1 gives no coordinate.
        surplus = max(0, typed.count(")") - typed.count("("))
        axes = [(named.lastindex or 1) - 1 for named in name.finditer(found[0])]
        between = text[end : found.start()]
        if values and (
            values.keys() & axes or not re.fullmatch(r"[ ,;:&\n]*[a-z ]{0,12}", between)
        ):
            values = {}
        if not values:
            start = found.start()
        elif re.search(r"\b(?:or|not)\b", between):
            raise Unclear("Give each point as its coordinates in brackets.")
        values |= dict.fromkeys(axes, result(typed[: len(typed) - surplus]))
        end = found.end() - (surplus + len(found[1]) - len(typed) if found[1] else 0)
        if len(values) == len(names):
            yield start, end, tuple(values[axis] for axis in range(len(names)))
            values = {}


def _axis_order(text: str, names: Sequence[str]) -> tuple[str, list[int]]:
    """Take a heading such as "(R2, R1) =" off, and say in which order it has the axes."""
    name = re.compile(_name_pattern(names), re.IGNORECASE)
    order = list(range(len(names)))
    for group in _GROUP.finditer(text):
        axes = [(named.lastindex or 1) - 1 for named in name.finditer(group[1])]
        if sorted(axes) == sorted(order) and not name.sub("", group[1]).strip(" ,;-"):
            if re.search(rf"\) ?(?:[,;]|and) ?{re.escape(group[0])}\.?$", text):
                continue  # At the end of a list it is a point that was not worked out.
            order, text = axes, text.replace(group[0], " ")
    return text, order


@lru_cache(maxsize=4096)
def find_points(text: str, names: tuple[str, ...], mark: str) -> Found:
    size = len(names)
    text, order = _axis_order(text.replace("§", " "), names)
    points: list[tuple[Coordinates, ...]] = []

    def place(readings: Sequence[Coordinates]) -> str:
        points.append(tuple(readings))
        return f" §{len(points) - 1} "

    for start, end, point in reversed(list(_named(text, names))):
        text = text[:start] + place([point]) + text[end:]
    slashes = bool(re.search(r"(?<!\()\(0 ?/ ?\d+\)|\(\d+ ?/ ?0\)", text))  # German: (0/3)

    def bracketed(group: re.Match[str]) -> str:
        if "§" not in group[1] and (readings := _readings(group[1], size, mark, slashes)):
            return place([tuple(r[order.index(axis)] for axis in range(size)) for r in readings])
        if _UNREAD_POINT.fullmatch(group[1]):
            raise Unclear(f"“{group[0][:30]}” is not understood. Give its coordinates as numbers.")
        return f"{group[0][0]}{_GROUP.sub(bracketed, group[1])})"

    text = _GROUP.sub(bracketed, text)
    if not points:
        text = re.sub(r"^([-\d.,/]+) and (?=[-\d.,/]+$)", r"\1; ", text)
        text = re.sub(
            r"(?<![\w*(])-?\.?\d[-\d.,;:|/ \n]*(?<=\d)",
            lambda run: ",".join(map(place, _bare(run[0], size, mark))) or run[0],
            text,
        )
    return Found(text, tuple(points))


def _bare(text: str, size: int, mark: str) -> list[tuple[Coordinates, ...]]:
    """Points without brackets: "2; 1", or "0,0; 0,1; 2,3". A lone fraction is no point."""
    if re.fullmatch(r"[\d.]+/[\d.]+", text):
        return []
    listed = [_readings(piece, size, mark, False) for piece in re.split(r"[;\n]", text)]
    if all(listed) and (len(listed) != size or ", " in text):
        return listed
    return list(filter(None, [_readings(text, size, mark, False)]))
