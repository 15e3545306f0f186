"""5.1: reading a Lotka-Volterra model."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from grader import (
    Dice,
    Equation,
    Exercise,
    Fact,
    Figure,
    Follows,
    Interaction,
    Mistake,
    Overlay,
    Sign,
    Signs,
    Stability,
    tex,
)
from grader.authoring.plots import phase_plane
from grader.authoring.wording import line_key, neat, sized, tex_line, tex_point
from grader.models import LotkaVolterra

from . import two_species as pair

ID = "5.1"
R = ((1, 1), (3, 1), (3, 3), (-1, 3))
A = (((-2, 1), (1, -1)), ((-1, -2), (-2, -1)), ((-2, -1), (-1, -2)), ((-1, 2), (-1, -1)))
ARROWS = {"low": (0.1, 0.1), "high": (4, 4)}
TYPES = ("stable node", "stable spiral", "unstable node", "unstable spiral", "saddle", "centre")
RELATIONS = {
    "competition": ("the two species compete for the same resources", -1, -1),
    "mutualism": ("the two species are mutualists", 1, 1),
    "predation": ("species 2 preys on species 1", -1, 1),
    "parasitism": ("species 1 is a parasite of species 2", 1, -1),
}


def systems(r: Sequence[Any], a: Sequence[Any]) -> dict[int, LotkaVolterra]:
    """The four systems, under their numbers on the printed sheet."""
    sized("r", r, 4, 2)
    sized("a", a, 4, 2, 2)
    models = enumerate(map(LotkaVolterra, r, a), start=2)
    return {k: pair.checked(model, f"system ({k})") for k, model in models}


def listed(models: dict[int, LotkaVolterra]) -> str:
    return "\n".join(f"System ({k}):  {pair.equations(model)}" for k, model in models.items())


def exercise(r: Sequence[Any] = R, a: Sequence[Any] = A) -> Exercise:
    models = systems(r, a)
    facts = [sign(relation, i) for relation in RELATIONS for i in (1, 2)]
    facts += [interaction(k, model) for k, model in models.items()]
    figures = []
    for k, model in models.items():
        name, option = f"system ({k})", f"System ({k})"
        lines = [nullcline(k, model, i) for i in (0, 1)]
        points = pair.equilibria(
            f"5.1c.sys{k}.equilibria",
            model,
            name,
            weight=3,
            option=option,
            follows=Follows(lines, where_lines_meet),
        )
        run = pair.simulation(
            f"5.1e.sys{k}.simulation", model, name, f"system {k}", weight=3, option=option
        )
        arrows = [arrow(k, model, where) for where in ARROWS]
        facts += [points, equilibrium_type(k, model), *lines, *arrows, run]
        ends = " or ".join(f"${tex_point(p.state)}$" for p in model.equilibria() if p.stable)
        figures.append(
            Figure(
                partial(phase_plane, model=model, title=option),
                f"Phase plane of {name}, {interaction_of(model)}: trajectories end at {ends}.",
                [Overlay(points, "points"), *(Overlay(line, "line") for line in lines)],
            )
        )
    given = (
        r"Two species follow $\frac{dN_1}{dt} = N_1(r_1 + a_{11}N_1 + a_{12}N_2)$ and "
        r"$\frac{dN_2}{dt} = N_2(r_2 + a_{21}N_1 + a_{22}N_2)$."
        f"\n{listed(models)}\n"
        "Do parts (c) to (e) for at least one system. Your best system counts."
    )
    title = "Reading a Lotka-Volterra model"
    return Exercise(ID, title, facts=facts, points=20, given=given, figures=figures)


def sign(relation: str, i: int) -> Fact:
    story, *signs = RELATIONS[relation]
    j, key = 3 - i, signs[i - 1]
    effect = f"$a_{{{i}{j}}}$ is the effect of species {j} on species {i}"
    if signs[0] != signs[1]:
        mistakes = [Mistake(-key, f"{effect}, not the reverse.", name="a12 and a21 swapped")]
    else:
        added = (
            "In this form the term is added to the growth rate: harm is negative, help positive."
        )
        mistakes = [Mistake(-key, added, name="sign convention of alpha used for a")]
    return Fact(
        f"5.1a.{relation}.a{i}{j}",
        ask=f"What is the sign of $a_{{{i}{j}}}$ if {story}?",
        label=f"Sign of $a_{{{i}{j}}}$, {relation}",
        answer=Sign(key, name=f"a{i}{j}"),
        hint="Find the equation that this coefficient is in. Whose growth does it change?",
        solution=f"{effect}. If {story}, species {i} {'gains' if key > 0 else 'suffers'}.",
        weight=0.5,
        mistakes=mistakes,
    )


def interaction_of(model: LotkaVolterra) -> str:
    return ("competition", "predation", "mutualism")[int((model.a > 0).sum())]


def interaction(k: int, model: LotkaVolterra) -> Fact:
    a12, a21, key = model.a[0, 1], model.a[1, 0], interaction_of(model)
    predator = (1 if a12 > 0 else 2) if key == "predation" else None
    meaning = {
        "competition": "each species harms the other",
        "mutualism": "each species helps the other",
        "predation": f"species {predator} gains at the other's cost",
    }
    coexist = "Coexisting does not make species mutualists: the signs of the cross terms decide."
    name = "coexistence taken for mutualism"
    confusable = key == "competition" and model.outcome().kind == "coexistence"
    return Fact(
        f"5.1b.sys{k}.interaction",
        ask=f"Does system ({k}) describe competition, mutualism or predation?",
        label=f"Interaction in system ({k})",
        answer=Interaction(key, predator=predator, cases=[f"system {k}"]),
        hint="Look at the sign of $N_2$ in the first bracket, and of $N_1$ in the second.",
        solution=f"With $a_{{12}} = {tex(a12)}$ and $a_{{21}} = {tex(a21)}$, {meaning[key]}.",
        mistakes=[Mistake("mutualism", coexist, name=name)] if confusable else [],
    )


def equilibrium_type(k: int, model: LotkaVolterra) -> Fact:
    interior = model.interior()
    if interior is None:
        key, solution = "none", pair.no_interior(model)
        unchecked = "You classified a point without checking that both its densities are positive."
        name = "criterion applied where no interior equilibrium exists"
        mistakes = [Mistake(kind, unchecked, name=name) for kind in TYPES]
    else:
        key, J = str(interior.type), model.jacobian(interior.state)
        trace, det = np.trace(J), np.linalg.det(J)
        if abs(trace**2 - 4 * det) < 1e-3 * trace**2:
            raise ValueError(f"system ({k}) is on the boundary between a node and a spiral")
        solution = (
            f"At ${tex_point(interior.state)}$ the Jacobian has trace "
            f"$T = a_{{11}}N_1 + a_{{22}}N_2 = {tex(trace)}$ and determinant "
            rf"$\Delta = N_1N_2(a_{{11}}a_{{22}} - a_{{12}}a_{{21}}) = {tex(det)}$. "
        )
        solution += (
            "A negative determinant makes it a saddle."
            if det < 0
            else rf"As $T < 0$ and $\Delta > 0$ it is stable, and $T^2 - 4\Delta = "
            f"{tex(trace**2 - 4 * det)}$ makes it a {key.split()[1]}."
        )
        confused = (
            r"The sign of $T^2 - 4\Delta$ tells them apart: real eigenvalues give a node, "
            "complex ones a spiral."
        )
        other = {"stable node": ["stable spiral"], "stable spiral": ["stable node"]}.get(key, [])
        mistakes = [Mistake(kind, confused, name="node and spiral confused") for kind in other]
    return Fact(
        f"5.1c.sys{k}.type",
        ask=f"Is the interior equilibrium of system ({k}) a stable or unstable node or spiral, "
        "a saddle or a centre, or is there none?",
        label=f"Type of equilibrium, system ({k})",
        answer=Stability(key, options=(*TYPES, "none"), cases=[f"system {k}"]),
        hint="Check that both densities are positive. Then find the trace $T$ and the "
        r"determinant $\Delta$ of the Jacobian, and the sign of $T^2 - 4\Delta$.",
        solution=solution,
        weight=2,
        mistakes=mistakes,
        option=f"System ({k})",
    )


def nullcline(k: int, model: LotkaVolterra, i: int) -> Fact:
    c, a, b = model.nullcline(i)
    slips = [
        (
            "the other species' nullcline",
            model.nullcline(1 - i),
            f"That is the line on which species {2 - i} stands still.",
        ),
        ("N1 and N2 exchanged", (c, b, a), "You exchanged $N_1$ and $N_2$ when you solved it."),
        (
            "a12 and a21 swapped",
            pair.swapped(model).nullcline(i),
            "You took the cross term from the other species' equation.",
        ),
        ("a sign lost in rearranging", (c, -a, b), "The $N_1$ term has the wrong sign."),
        ("a sign lost in rearranging", (-c, a, b), "The constant term has the wrong sign."),
    ]
    return Fact(
        f"5.1d.sys{k}.nullcline{i + 1}",
        ask=f"Give the equation of the nullcline of $N_{i + 1}$ in system ({k}), "
        f"other than $N_{i + 1} = 0$.",
        label=f"Nullcline of $N_{i + 1}$, system ({k})",
        answer=Equation(
            line_key(c, a, b), variables=("N1", "N2"), trivial=f"N{i + 1}", cases=[f"system {k}"]
        ),
        hint=f"Set the bracket in $dN_{i + 1}/dt$ to zero. You need not rearrange it.",
        solution=f"Species {i + 1} stands still where its bracket is zero: "
        f"${tex_line(c, a, b)} = 0$.",
        weight=1.5,
        mistakes=[Mistake(line_key(*line), message, name=name) for name, line, message in slips],
        option=f"System ({k})",
    )


def where_lines_meet(*lines: Sequence[float] | None) -> list[pair.Pair] | None:
    if not all(line and all(line) for line in lines):
        return None
    table = np.array(lines)
    model = LotkaVolterra(table[:, 0], table[:, 1:])
    return pair.states(model) if model.equilibrium([0, 1]) else None


def arrow(k: int, model: LotkaVolterra, where: str) -> Fact:
    point = ARROWS[where]
    per_head = model.rates(point) / point
    if np.abs(per_head).min() < 1e-9:
        raise ValueError(f"the point {point} lies on a nullcline of system ({k})")
    key = tuple(int(x) for x in np.sign(per_head))
    habit = (1, 1) if where == "low" else (-1, -1)
    return Fact(
        f"5.1d.sys{k}.arrow_{where}",
        ask=f"In system ({k}) at ${tex_point(point)}$, does $N_1$ go up or down, and does $N_2$?",
        label=f"Arrow at ${tex_point(point)}$, system ({k})",
        answer=Signs(key, names=("N1", "N2"), cases=[f"system {k}"]),
        hint="Put the point into each bracket and look at the sign.",
        solution=f"There the brackets are ${tex(per_head[0])}$ for $N_1$ and "
        f"${tex(per_head[1])}$ for $N_2$. A species goes up where its bracket is positive.",
        weight=0.5,
        mistakes=[
            Mistake(
                habit,
                "Species do not always grow when rare and fall when common: work out each bracket.",
                name="direction guessed from density",
            ),
            Mistake(
                tuple(-x for x in key),
                "Both arrows point the wrong way: a positive bracket means growth.",
                name="arrows reversed",
            ),
        ],
        option=f"System ({k})",
    )


def vary(dice: Dice) -> dict[str, Any]:
    """The same four kinds of system, in another order and with other whole numbers."""
    drawn = [
        _like(dice, LotkaVolterra(r, a)) for r, a in dice.shuffled(list(zip(R, A, strict=True)))
    ]
    return {"r": [r for r, _ in drawn], "a": [a for _, a in drawn]}


def _like(dice: Dice, printed: LotkaVolterra) -> tuple[list[int], list[list[int]]]:
    """Draw until a system has the printed one's signs and lesson, clear of every boundary."""
    order = dice.shuffled([0, 1])
    wanted = printed.interior()
    while True:
        r = [dice.pick(range(1, 7)) * int(np.sign(printed.r[i])) for i in order]
        a = [[dice.pick(range(1, 5)) * int(np.sign(printed.a[i, j])) for j in order] for i in order]
        det = a[0][0] * a[1][1] - a[0][1] * a[1][0]
        model = LotkaVolterra(r, a)
        crossing = model.equilibrium([0, 1])
        if not crossing or (det > 0) != bool(wanted) or crossing.feasible != bool(wanted):
            continue
        everything = [x for point in model.equilibria(infeasible=True) for x in point.state]
        sizes = [abs(x) for x in everything if x]
        trace = np.trace(model.jacobian(crossing.state))
        turning = 4 * det * crossing.state[0] * crossing.state[1] / (trace**2 or 1)
        if (
            neat(everything, 6)
            and 0.3 < min(sizes) <= max(sizes) < 6.1
            and min(np.abs(model.rates(point) / point).min() for point in ARROWS.values()) > 0.45
            and (not wanted or (crossing.type == wanted.type and abs(turning - 1) > 0.2345))
        ):
            return r, a
