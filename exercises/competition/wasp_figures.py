"""The figures of 6.1."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from grader import Fact, Figure, Overlay, Simulation
from grader.models import RosenzweigMacArthur
from grader.plots import line_style, predator_plane, time_course

from .wasp_outcomes import ending

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def responses(models: list[RosenzweigMacArthur], crossing: Fact, explains: list[Fact]) -> Figure:
    return Figure(
        partial(_draw_responses, models=models),
        "The two functional responses. A wasp grows where its curve is above the death rate.",
        [Overlay(crossing, "x")],
        explains=[*explains, "6.1c.profits"],
    )


def advantage(models: list[RosenzweigMacArthur], explained: Fact) -> Figure:
    caption = "How much faster $P_2$ grows than $P_1$. Below the zero line, $P_1$ does better."
    if any(model.limit_cycle(i) for model in models for i in (0, 1)):
        caption += " Grey marks the densities that the prey cycles through."
    return Figure(partial(_draw_advantage, models=models), caption, explains=[explained])


def alone(k: int, model: RosenzweigMacArthur, i: int, prey: Fact, stable: Fact) -> Figure:
    title = f"Experiment {k}, $P_{i + 1}$ alone"
    end = "a limit cycle" if model.limit_cycle(i) else "a stable equilibrium"
    draw = partial(predator_plane, model=model, predator=i, title=title)
    return Figure(draw, f"{title}: {end}.", [Overlay(prey, "x")], explains=[stable])


def together(k: int, run: Simulation) -> Figure:
    return Figure(
        partial(_draw_together, run=run, title=f"Experiment {k}, all three species"),
        f"Experiment {k} on a logarithmic scale: {ending(run.model)}.",
        explains=[
            f"6.1e.exp{k}.outcome",
            *(f"6.1f.exp{k}.{asked}" for asked in ("outcome", "dynamics", "simulation")),
        ],
    )


def _draw_responses(ax: "Axes", models: list[RosenzweigMacArthur]) -> None:
    model = models[0]
    crossing = model.responses_cross() or 0
    prey = np.linspace(0, max(1.2 * float(model.K), 1.3 * crossing), 200)
    for i, intake in enumerate(model.intake(prey)):
        ax.plot(prey, intake, label=rf"$\Phi_{i + 1}$", **line_style(i + 1))
    for k, each in enumerate(models, start=1):
        ax.axhline(each.d[0], color="0.4", lw=0.6)
        ax.annotate(f"$d$, exp. {k}", (0, each.d[0]), (3, 1.5), textcoords="offset points")
    ax.plot(crossing, model.intake(crossing)[0], "ko", ms=4, label=f"$N$ = {crossing:.3g}")
    ax.set(xlim=(0, prey[-1]), xlabel="prey $N$", ylabel="intake per wasp")
    ax.set(ylim=(0, None), title="Functional responses")


def _draw_advantage(ax: "Axes", models: list[RosenzweigMacArthur]) -> None:
    prey = np.linspace(0, 1.2 * float(models[0].K), 200)
    first, second = models[0].intake(prey)
    ax.plot(prey, second - first, color="k")
    ax.axhline(0, color="0.5", lw=0.6)
    for k, model in enumerate(models, start=1):
        for i in (0, 1):
            if cycle := model.limit_cycle(i):
                label = f"range of the prey's cycle with $P_{i + 1}$, experiment {k}"
                ax.axvspan(cycle.prey.min(), cycle.prey.max(), color="0.5", alpha=0.2, label=label)
    ax.set(xlim=(0, prey[-1]), xlabel="prey $N$", ylabel=r"$\Phi_2 - \Phi_1$", title="Advantage")


def _draw_together(ax: "Axes", run: Simulation, title: str) -> None:
    time_course(ax, run.model, run.starts[0], run.duration, title)
    prey = run.starts[0][0]
    ax.set(yscale="log", ylim=(prey / 1e4, 3 * prey))
