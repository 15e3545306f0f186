"""Tables that may be a run for any of several facts. Each is one item, which a TA places."""

from collections.abc import Mapping
from dataclasses import replace

from grader.marking.evidence import Evidence
from grader.simulations import RunVerdict, UnplacedTable

NO_FACT = "none"  # what a TA says of a table that is no run for any question
_SEVERAL = "Several tables were placed at this question, so a TA judges them together."


def waiting_tables(evidence: Evidence) -> dict[str, UnplacedTable]:
    """Each table under the one fact at which it waits. Those left over wait for their turn."""
    waiting: dict[str, UnplacedTable] = {}
    for table in evidence.unplaced:
        free = [key for key in open_facts(table, evidence) if key not in waiting]
        # A fact with a run of its own keeps its mark if another can hold the table.
        if free := sorted(free, key=lambda key: key in evidence.runs):
            waiting[free[0]] = table
    return waiting


def open_facts(table: UnplacedTable, evidence: Evidence) -> list[str]:
    """The facts at which the table could still earn something."""
    earned = {key for key, run in evidence.runs.items() if run.credit == 1}
    return [key for key in table.verdicts if key not in earned]


def with_placed(evidence: Evidence, places: Mapping[str, str]) -> Evidence:
    """`places` holds a fact id or NO_FACT for each table's digest."""
    placed: dict[str, list[RunVerdict]] = {}
    unplaced = []
    for table in evidence.unplaced:
        place = places.get(table.digest, "")
        if place in table.verdicts:
            placed.setdefault(place, []).append(table.verdicts[place])
        elif place != NO_FACT:
            unplaced.append(table)
    runs = {**evidence.runs, **{key: _together(verdicts) for key, verdicts in placed.items()}}
    return replace(evidence, runs=runs, unplaced=tuple(unplaced))


def _together(verdicts: list[RunVerdict]) -> RunVerdict:
    best = max(verdicts, key=lambda verdict: verdict.credit or 0)
    if len(verdicts) == 1 or best.credit == 1:
        return best
    traces = tuple(dict.fromkeys(trace for verdict in verdicts for trace in verdict.traces))
    return replace(best, credit=None, note=_SEVERAL, detail="", slip="", traces=traces)
