"""Questions of every kind, with the keys of the printed problem sheet."""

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
    Ranking,
    Renewal,
    Sign,
    Signs,
    Species,
    Stability,
    Which,
    YesNo,
)

THREE = [Species(f"species {i}", f"N{i}") for i in (1, 2, 3)]
WASPS = [
    Species("P1", "P1", ("Heterospilus prosopidis",)),
    Species("P2", "P2", ("Neocatolaccus mamezophagus",)),
]
TYPES = ("stable node", "stable spiral", "unstable node", "unstable spiral", "saddle", "none")
OUTCOMES = ("species 1 wins", "species 2 wins", "coexistence", "depends on initial conditions")

R_STAR = Number(1.5, names=("R*",))
CORNER = Point((2, 1))
EQUILIBRIA = Points([(0, 0), (0, 1), (3, 0)], optional=[(-1 / 3, 5 / 3)])
NULLCLINE = Equation("N2 = 2*N1 - 1", trivial="N1")
TYPE = Stability("stable spiral", options=TYPES)
OUTCOME = Outcome("species 2 wins", options=OUTCOMES, species=THREE[:2])
RANKING = Ranking((3, 1, 2), species=THREE)
DYNAMICS = Choice("cycles", options=("equilibrium", "cycles"))
INVASION = YesNo(True, about="invasion", species=WASPS, subject=WASPS[1])
RENEWAL = Renewal("r*R*(1 - R/K)")
IN_SYMBOLS = Formula(
    "r*N*(1 - N/K) - P1*Phi1 - P2*Phi2",
    variables=dict.fromkeys(("r", "N", "P1", "P2", "Phi1", "Phi2"), (0.5, 3)) | {"K": (5, 9)},
    lhs="dN/dt",
    definitions={f"Phi{i}": [f"E{i}*N/(N + H{i})", f"a{i}*N/(1 + a{i}*Th{i}*N)"] for i in (1, 2)},
    constants={"b": 1},
)
IN_NUMBERS = Formula(
    "P1*(0.04*N/(1 + 0.048*N) - 0.65)",
    variables={"N": (10, 200), "P1": (0.5, 10)},
    lhs="dP1/dt",
    also=["P1*(0.8333333333*N/(N + 20.83333333) - 0.65)"],
)
EVERY_KIND = [
    *(R_STAR, CORNER, EQUILIBRIA, NULLCLINE, TYPE, OUTCOME, RANKING, DYNAMICS, INVASION),
    *(RENEWAL, IN_SYMBOLS, IN_NUMBERS),
    Direction((1, 2)),
    Sign(-1, name="a12"),
    Signs((-1, 1)),
    Interaction("predation", predator=1),
    Which("species 3", species=THREE, about="winner"),
    Which("P1", species=WASPS, about="efficient", density="low"),
    YesNo(False, about="coexistence", species=THREE),
    YesNo(False, about="third species"),
    YesNo(True, about="agreement"),
]
