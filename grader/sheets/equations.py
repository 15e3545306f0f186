"""An equation from the editors of Excel (Office Math) and LibreOffice (MathML), on one line."""

import re
import unicodedata

from grader.sheets.package import Node
from grader.sheets.rich_text import Spelled

_TEXTS = {"t", "mi", "mn", "mo", "mtext"}
_GROUPS = {"oMathPara", "oMath", "r", "e", "num", "den", "sub", "sup", "deg", "func", "fName"}
_GROUPS |= {"math", "semantics", "mrow", "mstyle"}
_LAYOUTS = {
    "f": "(({})/({}))",
    "mfrac": "(({})/({}))",
    "sSup": "{}^({})",
    "msup": "{}^({})",
    "sSub": "{}_{} ",
    "msub": "{}_{} ",
    "sSubSup": "{}_{}^({})",
    "msubsup": "{}_{}^({})",
}


def one_line(equation: Node) -> Spelled:
    """Uncertain if it has anything but fractions, powers, indices, brackets and square roots."""
    unknown: list[str] = []
    text = _text(equation, unknown).replace("^(*)", "*").replace("^(∗)", "*")
    # A whole number before a fraction may be a factor or, as in 1½, a term.
    mixed = re.search(r"\d\s*\(\(\d+\)/", text)
    return Spelled(" ".join(text.split()), certain=not unknown and not mixed)


def _text(node: Node, unknown: list[str]) -> str:
    if node.tag in _TEXTS:
        return _upright(node.text)
    inner = [child for child in node.nodes if not _is_setting(child)]
    parts = [_text(child, unknown) for child in inner]
    if node.tag in _GROUPS:
        return "".join(parts)
    layout = _LAYOUTS.get(node.tag, "")
    if layout and layout.count("{}") == len(parts) and _setting(node, "type", "") != "noBar":
        return layout.format(*(part.strip() for part in parts))
    if node.tag == "d":
        opening, closing = _setting(node, "begChr", "("), _setting(node, "endChr", ")")
        return opening + _setting(node, "sepChr", "|").join(parts) + closing
    if node.tag == "msqrt" or (node.tag == "rad" and not any(parts[:-1])):
        return f" sqrt({''.join(parts)})"
    unknown.append(node.tag)
    return " ".join(parts)


def _upright(text: str) -> str:
    """The editor's italic letters are characters of their own."""
    return "".join(unicodedata.normalize("NFKC", c) if c.isalpha() else c for c in text)


def _is_setting(node: Node) -> bool:
    return node.tag.endswith("Pr") or node.tag in ("annotation", "mspace")


def _setting(node: Node, name: str, default: str) -> str:
    settings = node.child(f"{node.tag}Pr")
    found = settings.child(name) if settings else None
    return found.get("val") if found else default
