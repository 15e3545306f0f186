"""What an exercise is written with. These names and `grader.models` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grader.answers import (
        Choice,
        Direction,
        Equation,
        Formula,
        Interaction,
        Number,
        Outcome,
        Point,
        Points,
        Prose,
        Ranking,
        Renewal,
        Sign,
        Signs,
        Species,
        Stability,
        Which,
        YesNo,
    )
    from grader.authoring.facts import Exercise, Fact, Figure, Follows, Mistake, Overlay
    from grader.authoring.markup import tex
    from grader.authoring.versions import Dice
    from grader.simulations import Simulation

__all__ = [
    "Choice",
    "Dice",
    "Direction",
    "Equation",
    "Exercise",
    "Fact",
    "Figure",
    "Follows",
    "Formula",
    "Interaction",
    "Mistake",
    "Number",
    "Outcome",
    "Overlay",
    "Point",
    "Points",
    "Prose",
    "Ranking",
    "Renewal",
    "Sign",
    "Signs",
    "Simulation",
    "Species",
    "Stability",
    "Which",
    "YesNo",
    "tex",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `grader --help` and `grader.models` start quickly.
    if name in __all__:
        for home in ("authoring.markup", "answers", "authoring.facts", "authoring.versions"):
            if hasattr(module := import_module(f"grader.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module 'grader' has no attribute {name!r}")
