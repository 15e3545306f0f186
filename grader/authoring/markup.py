"""Authors' text, with a small part of TeX between dollar signs, as HTML or as plain text.

The HTML is ordinary text, so the mathematics stays selectable and prints the same everywhere.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from html import escape

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
    " upsilon phi chi psi omega"
)
_OPERATORS = {"cdot": "·", "times": "×", "approx": "≈", "le": "≤", "ge": "≥", "ne": "≠"}
_OPERATORS |= {"pm": "±", "to": "→"}
_SYMBOLS = {",": " ", ";": " ", " ": " ", "quad": "\u2003", "infty": "∞", "sum": "Σ", "%": "%"}
_SYMBOLS |= {"left": "", "right": "", "min": "min", "det": "det", "_": "_"}
for _name in _GREEK.split():
    _letter = unicodedata.lookup(f"greek small letter {_name.replace('lambda', 'lamda')}")
    _SYMBOLS |= {_name: _letter, _name.title(): _letter.upper()}
_SPACED = frozenset("=<>+−≈≤≥≠±→×")
_TOKEN = re.compile(r"\\text\{[^{}]*\}|\\[A-Za-z]+|\\.|\d+(?:\.\d+)?|\S")
_MATHS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$", re.DOTALL)


@dataclass(frozen=True)
class _Piece:
    html: str
    plain: str


def tex(value: float) -> str:
    """A number for use between dollar signs: a short decimal, a simple fraction, or 4 figures."""
    value = float(value) + 0.0  # turns -0.0 into 0.0
    exact = f"{value:.10g}"
    if len(exact.lstrip("-0.").replace(".", "")) <= 5:
        return exact
    fraction = Fraction(value).limit_denominator(12)
    if abs(fraction - value) < 1e-9 and abs(value) < 10:
        return rf"{'-' * (value < 0)}\frac{{{abs(fraction.numerator)}}}{{{fraction.denominator}}}"
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"


def to_html(text: str) -> str:
    return _convert(text).html


def to_plain(text: str) -> str:
    return _convert(text).plain


@lru_cache(maxsize=4096)
def _convert(text: str) -> _Piece:
    pieces = []
    for index, part in enumerate(_MATHS.split(text)):
        if index % 2:
            maths = _group(iter([*_TOKEN.findall(part), "}"]), part, outermost=True)
            # Only a long formula may break over lines.
            look = "m" if len(maths.plain) > 45 else "m whole"
            pieces.append(_Piece(f'<span class="{look}">{maths.html}</span>', maths.plain))
        else:
            words = part.replace(r"\$", "$")
            pieces.append(_Piece(escape(words).replace("\n", "<br>"), words))
    return _joined(pieces)


def _joined(pieces: list[_Piece]) -> _Piece:
    html = "".join(piece.html for piece in pieces).replace("</i><i>", "")
    return _Piece(html, "".join(piece.plain for piece in pieces))


def _group(tokens: Iterator[str], source: str, *, outermost: bool = False) -> _Piece:
    pieces: list[_Piece] = []
    for token in tokens:
        if token == "}":
            if outermost and next(tokens, None):
                break
            return _joined(pieces)
        piece = _atom(token, tokens, source)
        last = pieces[-1].plain if pieces else ""
        if piece.plain in _SPACED and last.strip() and last[-1] not in "([ ":
            # Lines may break after a relation, as in print.
            after = " " if piece.plain in "=≈" else "\u00a0"
            piece = _Piece(f"\u00a0{piece.html}{after}", f" {piece.plain} ")
        elif piece.plain == ",":
            piece = _Piece(",\u00a0", ", ")
        elif _runs_into(pieces, piece):
            piece = _Piece(piece.html, f" {piece.plain}")
        pieces.append(piece)
    raise ValueError(f"the braces in ${source}$ do not match")


def _runs_into(pieces: list[_Piece], piece: _Piece) -> bool:
    """Whether plain text needs a space to keep two factors apart: a11 N1, not a11N1."""
    if not pieces or piece.html.startswith(("<sub", "<sup")):
        return False
    if piece.html.startswith("<span"):  # a fraction
        return pieces[-1].plain[-1:].isalnum()
    return pieces[-1].html.endswith(("</sub>", "</sup>", "</span>")) and piece.plain[:1].isalnum()


def _atom(token: str, tokens: Iterator[str], source: str) -> _Piece:
    def argument() -> _Piece:
        following = next(tokens, "}")
        if following == "}":
            raise ValueError(f"{token} in ${source}$ lacks its argument")
        return _atom(following, tokens, source)

    if token == "{":
        return _group(tokens, source)
    if token == "_":
        low = argument()
        return _Piece(f"<sub>{low.html}</sub>", low.plain.replace(" ", ""))
    if token == "^":
        high = argument()
        plain = "*" if high.plain == "*" else f"^{_bracketed(high.plain)}"
        return _Piece("*" if plain == "*" else f"<sup>{high.html}</sup>", plain)
    if token == r"\frac":
        top, bottom = argument(), argument()
        html = f'<span class="f"><span>{top.html}</span><span>{bottom.html}</span></span>'
        over = _bracketed(top.plain) if _SPACED & set(top.plain) else top.plain
        return _Piece(html, f"{over}/{_bracketed(bottom.plain)}")
    if token == r"\sqrt":
        root = argument()
        return _Piece(f"√({root.html})", f"√({root.plain})")
    if token.startswith(r"\text{"):
        return _Piece(escape(token[6:-1]), token[6:-1])
    if token.startswith("\\"):
        symbol = _SYMBOLS.get(token[1:], _OPERATORS.get(token[1:]))
        if symbol is None:
            raise ValueError(f"{token} in ${source}$ is not in the TeX that reports can typeset")
        token = symbol
    token = token.replace("-", "−")
    italic = len(token) == 1 and token.isalpha() and (token.isascii() or token.islower())
    return _Piece(f"<i>{token}</i>" if italic else escape(token), token)


def _bracketed(plain: str) -> str:
    single = re.fullmatch(r"[\d.]+|d?[^\W\d]\d*\*?", plain)
    return plain if single else f"({plain})"
