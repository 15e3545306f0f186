"""Reference plots, as layers that draw on a given Axes.

Lines differ in dashes and markers in fill, as well as in colour, so they survive greyscale.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from grader.models import (
    Equilibrium,
    EquilibriumType,
    LotkaVolterra,
    OutcomeKind,
    ResourceCompetition,
    RosenzweigMacArthur,
    System,
)
from grader.models.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The Okabe-Ito palette, which readers with any common colour blindness tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#e69f00", "#56b4e9")
DASHES: tuple[tuple[float, ...], ...] = ((), (4, 2), (1, 1.3), (5, 1.5, 1, 1.5), (8, 2), (2, 2))
GREY = "#555555"


def line(index: int) -> dict[str, Any]:
    """The look of a model's index-th variable."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "linestyle": (0, DASHES[index]) if index else "-"}


def symbol(variable: str) -> str:
    return f"${variable[0]}_{{{variable[1:]}}}$" if variable[1:] else f"${variable}$"


def time_course(
    ax: "Axes", model: System, start: Sequence[float], duration: float, title: str
) -> None:
    times = np.linspace(0, duration, 600)
    series = zip(model.variables, model.simulate(start, times), strict=True)
    for index, (name, values) in enumerate(series):
        ax.plot(times, values, label=symbol(name), **line(index))
    ax.set(xlim=(0, duration), xlabel="time", ylabel="density", title=title)


def phase_plane(ax: "Axes", model: LotkaVolterra, title: str) -> None:
    """Nullclines, flow, trajectories, equilibria and, through a saddle, the separatrix."""
    points = model.equilibria()
    reach = []
    for axis in (0, 1):
        crossings = [-model.r[i] / model.a[i, axis] for i in (0, 1) if model.a[i, axis]]
        furthest = max(point.state[axis] for point in points) or max(map(abs, crossings))
        reach.append(1.2 * max(1.15 * furthest, *(min(x, 2 * furthest) for x in crossings)))
    _frame(ax, reach, "$N_1$", "$N_2$", title)
    _flow(ax, model, reach)
    along = np.array([0, reach[0]])
    for i in (0, 1):
        c, a, b = model.nullcline(i)
        ends = (along, -(c + a * along) / b) if b else ([-c / a] * 2, [0, reach[1]])
        ax.plot(*ends, label=f"$dN_{i + 1}/dt = 0$", **line(i))
    times = np.r_[0, np.geomspace(1e-3, 60, 300)] / np.abs(model.r).min()
    for share in ((0.03, 0.12), (0.14, 0.03), (0.95, 0.45), (0.4, 0.95)):
        _trajectory(ax, model.simulate(np.multiply(share, reach), times), reach)
    interior = model.interior()
    if interior and interior.type is EquilibriumType.SADDLE:
        _separatrix(ax, model, interior)
    _equilibria(ax, points)


def predator_plane(ax: "Axes", model: RosenzweigMacArthur, predator: int, title: str) -> None:
    """The prey and one predator, with their limit cycle if they have one."""
    pair, cycle = model.alone(predator), model.limit_cycle(predator)
    prey = np.linspace(1e-3, 1, 200) * float(model.K)
    hump = model.prey_nullcline(predator, prey)
    point = model.equilibrium(predator)
    start = np.multiply(point.state, (0.8, 0.6)) if point else [float(model.K), hump.max()]
    path = pair.simulate(start, np.linspace(0, 25 / float(model.r), 700))
    highest = max(hump.max(), path[1].max(), cycle.predator.max() if cycle else 0)
    reach = [1.08 * float(model.K), 1.2 * highest]
    name = model.competitors[predator]
    _frame(ax, reach, "prey $N$", f"predator {symbol(name)}", title)
    _flow(ax, pair, reach)
    ax.plot(prey, hump, label="$dN/dt = 0$", **line(0))
    if level := model.break_even(predator):
        ax.axvline(level, label=f"$dP_{predator + 1}/dt = 0$", **line(1))
    _trajectory(ax, path, reach)
    if cycle:
        loop = np.r_[0 : len(cycle.prey) : 20, 0]
        ax.plot(cycle.prey[loop], cycle.predator[loop], color="k", lw=1.8, label="limit cycle")
    _equilibria(ax, pair.equilibria())


def resource_plane(
    ax: "Axes", model: ResourceCompetition, supplies: Sequence[Sequence[float]], title: str
) -> None:
    """Two species on two resources: nullclines, consumption, regions and supply points."""
    corners = np.array([model.corner(0), model.corner(1)])
    reach = list(1.3 * np.vstack([1.35 * corners, *supplies]).max(axis=0))
    _frame(ax, reach, "$R_1$, or its supply $S_1$", "$R_2$, or its supply $S_2$", title)
    for i, (x, y) in enumerate(corners):
        ax.plot([x, x, reach[0]], [reach[1], y, y], label=f"species {i + 1}", **line(i))
    taken = [*supplies]
    if crossing := model.crossing():
        far = [crossing + 9 * max(reach) * use / use.min() for use in model.c]
        ax.fill(*np.transpose([crossing, *far]), color="0.88", lw=0, zorder=0)
        for i, use in enumerate(model.c):
            ax.plot(*np.transpose([crossing, far[i]]), color=GREY, lw=0.6)
            tip = crossing - 0.2 * use / np.hypot(*(use / reach))
            _arrow(ax, crossing, tuple(tip), COLOURS[i], 1.4)
            taken.append(tip)
            ax.annotate(f"$c_{i + 1}$", tuple(tip), (-9, -6), textcoords="offset points")
        ax.plot(*crossing, "o", color="k", ms=4.5, zorder=5)
    _name_regions(ax, model, reach, taken)
    ax.plot(*np.transpose(supplies), "D", color="k", mfc="w", ms=4.5, label="supply point")
    for number, (x, y) in enumerate(supplies, start=1):
        ax.annotate(str(number), (x, y), (5, -2.5), textcoords="offset points")


def _name_regions(
    ax: "Axes", model: ResourceCompetition, reach: list[float], taken: Sequence[Sequence[float]]
) -> None:
    """Write each outcome where its region has most room."""
    shares = np.array([(x, y) for x in np.linspace(0, 1, 21) for y in np.linspace(0, 1, 15)])
    words = {OutcomeKind.WASHOUT: "neither", OutcomeKind.COEXISTENCE: "both"}
    outcomes = [model.with_supply(share * reach).outcome() for share in shares]
    names = np.array(
        [
            words.get(o.kind, "either") if o.winner is None else f"{o.winner + 1} wins"
            for o in outcomes
        ]
    )
    for name in dict.fromkeys(names):
        inside = shares[names == name]
        others = np.vstack([shares[names != name], np.divide(taken, reach)])
        room = np.linalg.norm(inside[:, None] - others, axis=2).min(axis=1)
        room = np.minimum(room, np.minimum(inside, 1 - inside).min(axis=1))
        if room.max() > 0.06:
            x, y = inside[room.argmax()] * reach
            behind = {"fc": "w", "ec": "none", "pad": 1}
            ax.text(x, y, name, ha="center", va="center", style="italic", bbox=behind)


def _frame(ax: "Axes", reach: list[float], x: str, y: str, title: str) -> None:
    # A little room below zero keeps markers on the axes whole.
    limits = [(-0.04 * end, end) for end in reach]
    ax.set(xlim=limits[0], ylim=limits[1], xlabel=x, ylabel=y, title=title)
    ax.plot([0, 0, reach[0]], [reach[1], 0, 0], color="0.75", lw=0.5, zorder=0)


def _flow(ax: "Axes", model: System, reach: list[float]) -> None:
    scale = np.reshape(reach, (2, 1, 1))
    grid = np.array(np.meshgrid(*[np.linspace(0.06, 0.94, 10)] * 2)) * scale
    change = model.rates(grid)
    unit = change / np.maximum(np.hypot(*(change / scale)), 1e-300)
    arrows: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "pivot": "mid", "headwidth": 4.5}
    ax.quiver(*grid, *unit, scale=22, width=0.0035, color="0.72", **arrows)


def _trajectory(ax: "Axes", path: Array, reach: list[float]) -> None:
    ax.plot(*path, color=GREY, lw=0.7)
    travelled = np.nancumsum(np.hypot(*(np.diff(path) / np.reshape(reach, (2, 1)))))
    at = int(np.searchsorted(travelled, min(0.2, travelled[-1] / 2)))
    _arrow(ax, tuple(path[:, at]), tuple(path[:, at + 1]), GREY, 0.7)


def _arrow(ax: "Axes", tail: Any, tip: Any, colour: str, width: float) -> None:
    look = {"arrowstyle": "-|>", "color": colour, "lw": width, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tip, tail, arrowprops=look)


def _separatrix(ax: "Axes", model: LotkaVolterra, saddle: Equilibrium) -> None:
    """Step off the saddle along its stable direction, and run time backwards."""
    values, vectors = np.linalg.eig(model.jacobian(saddle.state))
    nudge = 1e-3 * min(saddle.state) * vectors[:, values.argmin()].real
    backwards = LotkaVolterra(-model.r, -model.a)
    times = np.linspace(0, 16 / abs(values.min()), 500)
    down, up = (backwards.simulate(saddle.state + side * nudge, times) for side in (-1, 1))
    ax.plot(*np.hstack([down[:, ::-1], up]), label="separatrix", lw=1.2, **line(3))


def _equilibria(ax: "Axes", points: Sequence[Equilibrium]) -> None:
    groups: dict[str, list[tuple[float, ...]]] = {}
    for point in points:
        kind = "saddle" if point.type is EquilibriumType.SADDLE else "neutral"
        if kind != "saddle" and (point.stable or point.unstable):
            kind = "stable" if point.stable else "unstable"
        groups.setdefault(kind, []).append(point.state)
    looks: dict[str, dict[str, Any]] = {
        "stable": {"mfc": "k"},
        "saddle": {"mfc": "k", "markerfacecoloralt": "w", "fillstyle": "left"},
        "unstable": {"mfc": "w"},
        "neutral": {"mfc": "0.6"},
    }
    for kind, look in looks.items():
        if kind in groups:
            ax.plot(*np.transpose(groups[kind]), "o", mec="k", ms=6, zorder=6, label=kind, **look)
