"""The ecology: models of competition, with no idea of students.

Species and resources are indexed from 0. In a matrix, rows are species.
"""

from grader.models.cycles import LimitCycle
from grader.models.equilibria import Equilibrium, EquilibriumType, Outcome, OutcomeKind
from grader.models.lotka_volterra import LotkaVolterra
from grader.models.macarthur import MacArthur
from grader.models.model import Model
from grader.models.predators import RosenzweigMacArthur
from grader.models.resources import ResourceCompetition
from grader.models.system import System

__all__ = [
    "Equilibrium",
    "EquilibriumType",
    "LimitCycle",
    "LotkaVolterra",
    "MacArthur",
    "Model",
    "Outcome",
    "OutcomeKind",
    "ResourceCompetition",
    "RosenzweigMacArthur",
    "System",
]
