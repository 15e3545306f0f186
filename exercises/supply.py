"""The working for two species on two essential resources, which 5.6 and L4 share."""

import numpy as np

from grader import Mistake, tex
from grader.models import Outcome, ResourceCompetition

from .wording import numbered, outcome_sentence, tex_point, wins


def _corners(model: ResourceCompetition) -> list[tuple[float, ...]]:
    return [model.corner(i) or () for i in (0, 1)]


def crossing_working(model: ResourceCompetition) -> str:
    first, second = _corners(model)
    return (
        f"The arms run up and to the right from ${tex_point(first)}$ and ${tex_point(second)}$, "
        "so they cross at the higher $R^*$ of each resource: "
        f"${tex_point(np.maximum(first, second))}$."
    )


def stable_crossing(model: ResourceCompetition) -> bool:
    """Whether the species coexist at a supply point between their consumption vectors."""
    between = np.max(_corners(model), axis=0) + model.c.sum(axis=0)
    return model.with_supply(between).outcome().kind == "coexistence"


def stability_working(model: ResourceCompetition) -> str:
    on_first = int(np.argmax(_corners(model), axis=0)[0])
    on_second = 1 - on_first
    ratios = model.c[:, 0] / model.c[:, 1]
    verdict = (
        "its own growth. It harms itself most, and the equilibrium is stable."
        if stable_crossing(model)
        else "its rival. A lead therefore grows, and the equilibrium is unstable."
    )
    return (
        f"At the crossing, $R_1$ limits species {on_first + 1} and $R_2$ limits species "
        f"{on_second + 1}. For each unit of $R_2$, species {on_first + 1} takes "
        f"${tex(ratios[on_first])}$ of $R_1$, and species {on_second + 1} takes "
        f"${tex(ratios[on_second])}$. So compared with the other, each takes more of the resource "
        f"that limits {verdict}"
    )


def _until_used_up(model: ResourceCompetition, i: int) -> list[float]:
    """For each resource, how many times its consumption vector takes it from supply to R*."""
    return [float(x) for x in (model.S - _corners(model)[i]) / model.c[i]]


def draw_down(model: ResourceCompetition, i: int) -> tuple[float, ...]:
    """The resource levels that a species leaves when alone; the supply, if it cannot live."""
    return tuple(model.S - max(0, min(_until_used_up(model, i))) * model.c[i])


def _shortage(model: ResourceCompetition, i: int, levels: tuple[float, ...]) -> str:
    """Which resource is too low for a species at these levels; empty if it can grow."""
    for j, (level, need) in enumerate(zip(levels, _corners(model)[i], strict=True), start=1):
        if level <= need:
            return f"$R_{j} = {tex(level)}$, and species {i + 1} needs more than ${tex(need)}$"
    return ""


def _alone_working(model: ResourceCompetition, i: int) -> str:
    if lack := _shortage(model, i, tuple(model.S)):
        return f"Species {i + 1} cannot live here even alone: the supply gives at most {lack}."
    needs, times, left = _corners(model), _until_used_up(model, i), draw_down(model, i)
    first, second = (
        rf"x = \frac{{{tex(model.S[j])} - {tex(needs[i][j])}}}{{{tex(model.c[i, j])}}} "
        f"= {tex(times[j])}"
        for j in (0, 1)
    )
    lack = _shortage(model, 1 - i, left)
    invasion = (
        f"There {lack}, so it cannot invade."
        if lack
        else f"Both exceed the ${tex_point(needs[1 - i])}$ that species {2 - i} needs, "
        "so it can invade."
    )
    return (
        f"Alone, species {i + 1} draws the resources down along its consumption vector, to "
        f"${tex_point(model.S)} - x{tex_point(model.c[i])}$. "
        "Here $x$ rises from 0 as the population grows. "
        f"$R_1$ reaches its $R^*$ at ${first}$, and $R_2$ at ${second}$. "
        f"Growth stops at the smaller $x$, which leaves ${tex_point(left)}$. {invasion}"
    )


def supply_working(model: ResourceCompetition, outcome: Outcome) -> str:
    """What each of two species does alone at the supply point, and whether the other invades."""
    steps = [_alone_working(model, i) for i in (0, 1)]
    return "\n".join([*steps, outcome_sentence(outcome)])


def wrong_winner(model: ResourceCompetition, winner: int | None) -> list[Mistake]:
    """The loser named as the winner, if there is one."""
    if winner is None:
        return []
    loser = 1 - winner
    message = (
        f"It is the other way round. Species {winner + 1} can leave as little as "
        f"{_shortage(model, loser, draw_down(model, winner))}. "
        "What counts is which resource runs short, not which supply is the smaller number."
    )
    return [Mistake(wins(numbered(2)[loser]), message, name="sides of the cone exchanged")]
