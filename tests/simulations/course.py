"""The thirteen simulations of the printed sheet, declared apart from the problem set."""

from grader.models import LotkaVolterra, ResourceCompetition, RosenzweigMacArthur
from grader.simulations import RunVerdict, Simulation, judge_tables

SYSTEMS = {
    2: ([1, 1], [[-2, 1], [1, -1]]),
    3: ([3, 1], [[-1, -2], [-2, -1]]),
    4: ([3, 3], [[-2, -1], [-1, -2]]),
    5: ([-1, 3], [[-1, 2], [-1, -1]]),
}
SCENARIOS = {1: (-2, -0.25), 2: (-2, -4), 3: (-0.5, -0.25)}
SUPPLIES = {1: 3.25, 2: 4, 3: 5.25}
DEATH_RATES = {1: 0.75, 2: 0.65}
INSECTS = {
    "N": ("prey", "host", "weevil", "H"),
    "P1": ("wasp 1", "predator 1", "Heterospilus"),
    "P2": ("wasp 2", "predator 2", "Neocatolaccus"),
}


def _simulations():
    for k, (r, a) in SYSTEMS.items():
        yield (
            f"5.1e.sys{k}.simulation",
            Simulation(
                LotkaVolterra(r, a), f"5.1 system {k}", [(0.2, 0.4)], 0.02, 15, (f"system {k}",)
            ),
        )
    for k, (a12, a21) in SCENARIOS.items():
        model = LotkaVolterra([1, 1], [[-1, a12], [a21, -1]])
        starts = [(0.3, 0.2), (0.1, 0.6)][: 2 if k == 2 else 1]
        yield (
            f"5.3c.s{k}.simulation",
            Simulation(model, f"5.3 scenario {k}", starts, 0.1, 30, (f"scenario {k}",)),
        )
    model = ResourceCompetition(r=[5, 6, 4], K=[6, 2, 1], m=[1, 3, 2], S=10)
    yield "5.5d.simulation", Simulation(model, "5.5", [(0.1, 0.1, 0.1, 10)], 0.05, 30)
    for k, supply in SUPPLIES.items():
        model = ResourceCompetition(r=4, m=1, K=[[6, 3], [3, 9]], c=[[2, 1], [1, 2]], S=[3, supply])
        titles = (f"supply {k}", f"scenario {k}", f"S2 = {supply}")
        yield (
            f"5.6f.s{k}.simulation",
            Simulation(model, f"5.6 supply {k}", [(0.1, 0.1, 3, supply)], 0.1, 120, titles),
        )
    for k, d in DEATH_RATES.items():
        model = RosenzweigMacArthur(r=0.1, K=200, a=[0.04, 0.02], Th=[1.2, 0.9], d=d)
        titles, sheet = (f"experiment {k}", f"d = {d}"), f"6.1 experiment {k}"
        yield (
            f"6.1f.exp{k}.simulation",
            Simulation(model, sheet, [(100, 2, 2)], 0.25, 800, titles, INSECTS, {"weeks": 5}),
        )


WANTED = dict(_simulations())


def verdicts_of(tables, wanted):
    """By fact. A table that a TA must place shows as waiting at each fact that it may be for."""
    judged = judge_tables(tables, wanted)
    waiting = RunVerdict(None, "", "")
    return dict(judged.verdicts) | {fact: waiting for t in judged.unplaced for fact in t.verdicts}
