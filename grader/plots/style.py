"""Lines differ in dashes as well as in colour, so that they survive greyscale."""

import re
from typing import Any

# The Okabe-Ito palette, which readers with any common colour blindness tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#e69f00", "#56b4e9")
DASHES: tuple[tuple[float, ...], ...] = ((), (4, 2), (1, 1.3), (5, 1.5, 1, 1.5), (8, 2), (2, 2))
GREY = "#555555"


def line_style(index: int) -> dict[str, Any]:
    """The look of a model's index-th variable, as arguments for `ax.plot`."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "linestyle": (0, DASHES[index]) if index else "-"}


def in_tex(variable: str) -> str:
    """N1 and N_a with a subscript, and a word such as prey upright."""
    if found := re.fullmatch(r"([A-Za-z])(?:(\d+)|_([A-Za-z0-9]+))", variable):
        return f"{found[1]}_{{{found[2] or found[3]}}}"
    return variable if len(variable) == 1 else r"\mathrm{" + variable.replace("_", r"\_") + "}"
