"""5.2: the stability criterion, on the systems of 5.1."""

from collections.abc import Sequence
from typing import Any

from grader import Exercise

from .ex5_1 import A, R, listed, systems
from .two_species import stability

ID = "5.2"
NUMBERS_OF = "5.1"


def exercise(r: Sequence[Any] = R, a: Sequence[Any] = A) -> Exercise:
    models = systems(r, a)
    facts = [
        stability(f"5.2.sys{k}.stability", model, f"system ({k})", weight=1)
        for k, model in models.items()
    ]
    given = (
        "If $a_{11}$ and $a_{22}$ are negative, an interior equilibrium is stable just when "
        f"$a_{{11}}a_{{22}} > a_{{12}}a_{{21}}$. The systems are those of 5.1.\n{listed(models)}"
    )
    return Exercise(ID, "Stability of an interior equilibrium", facts=facts, points=4, given=given)
