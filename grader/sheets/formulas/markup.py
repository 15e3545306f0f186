"""Just enough XML to pick formulas out of a large part without parsing all of it."""

import re
from html import unescape

_ATTRIBUTE = re.compile(rb"""(?<![\w-])([\w-]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
ATTRIBUTES = rb"""((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)"""  # what is left of an opening tag


def attributes(tag: bytes) -> dict[str, str]:
    """By their names without a prefix."""
    return {name.decode(): text(a or b) for name, a, b in _ATTRIBUTE.findall(tag)}


def text(raw: bytes) -> str:
    return unescape(raw.decode(errors="replace"))
