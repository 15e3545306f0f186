"""The many ways in which invented students lay their runs out on sheets."""

import random as randomness
from dataclasses import dataclass

import numpy as np

from grader.sheets.table import Table
from tests.simulations.course import WANTED
from tests.simulations.students import SLIPS, invent

HEADERS = {
    "symbols": {},
    "of time": {
        name: f"{name}(t)" for name in ("N", "N1", "N2", "N3", "P1", "P2", "R", "R1", "R2")
    },
    "words": {"N1": "species 1", "N2": "Sp. 2", "N3": "species 3", "R": "nutrient"}
    | {"R1": "resource 1", "R2": "Resource 2", "N": "weevils", "P1": "wasp 1", "P2": "wasp 2"},
    "dutch": {"N1": "soort 1", "N2": "soort 2", "N3": "soort 3", "N": "prooi"},
    "unknown": {"N1": "x", "N2": "y", "N3": "z", "R": "food", "R1": "nitrate", "R2": "phosphate"}
    | {"N": "beetles", "P1": "black", "P2": "brown"},
    "none": None,
}


@dataclass
class Layout:
    headers: str = "symbols"
    time: str = "t"  # a header; or "step", "none", "weeks", "both"
    parameters: str = "above"  # or "beside", "none"
    working: str = "none"  # columns of derivatives: or "after", "between"
    title: str = "cell"  # or "sheet", "none"
    several: str = "sheets"  # or "beside", "below", "csv"
    across: bool = False
    reverse: bool = False  # the variables' order


def any_layout(random):
    pick = random.choice
    return Layout(
        pick([*HEADERS, "symbols", "symbols", "words"]),
        pick(["t", "t", "Time", "tijd", "step", "none", "weeks", "both"]),
        pick(["above", "beside", "none"]),
        pick(["none", "after", "between"]),
        pick(["cell", "cell", "sheet", "none"]),
        pick(["sheets", "sheets", "beside", "below", "csv"]),
        random.random() < 0.12,
        random.random() < 0.2,
    )


def lay_out(run, layout=None):
    """One run as rows of cells."""
    layout = layout or Layout()
    simulation, names = WANTED[run.fact], HEADERS[layout.headers]
    model = simulation.model
    clocks = {
        "step": [("step", np.round(run.times / run.step))],
        "none": [],
        "weeks": [("weeks", 5 * run.times) if simulation.time_units else ("Zeit", run.times)],
        "both": [("i", np.round(run.times / run.step)), ("time", run.times)],
    }
    order = slice(None, None, -1 if layout.reverse else 1)
    variables = [
        ((names or {}).get(name, name), values)
        for name, values in zip(model.variables, run.states, strict=True)
    ][order]
    with np.errstate(all="ignore"):
        rates = np.nan_to_num(model.with_parameters(run.parameters).rates(run.states))
    working = [(f"d{name}/dt", rate) for name, rate in zip(model.variables, rates, strict=True)]
    columns = clocks.get(layout.time, [(layout.time, run.times)])
    if layout.working == "between":
        columns += [
            column for pair in zip(variables, working[order], strict=True) for column in pair
        ]
    else:
        columns += variables + (working if layout.working == "after" else [])
    lines = [[header] * (names is not None) + values.tolist() for header, values in columns]
    rows = lines if layout.across else [list(row) for row in zip(*lines, strict=True)]
    listed = [[name, float(value)] for name, value in (run.parameters | {"dt": run.step}).items()]
    if layout.parameters == "above":
        rows = [*listed, [], *rows]
    elif layout.parameters == "beside":
        rows = side_by_side([listed, rows])
    return [[f"Exercise {simulation.sheet}"], [], *rows] if layout.title == "cell" else rows


def side_by_side(pieces, gap=1):
    rows = [[] for _ in range(max(map(len, pieces)))]
    for piece in pieces:
        width = len(rows[0]) + max(map(len, piece)) + gap
        for i, row in enumerate(rows):
            row += piece[i] if i < len(piece) else []
            row += [None] * (width - len(row))
    return rows


def sheet(rows, name="Sheet1"):
    return Table("work.xlsx", name, rows)


def tables_of(runs, layout):
    groups = {}
    for i, run in enumerate(runs):
        groups.setdefault(run.fact[:3] if layout.several in ("beside", "below") else i, []).append(
            run
        )
    tables = []
    for number, group in enumerate(groups.values(), start=1):
        pieces = [lay_out(run, layout) for run in group]
        below = layout.several == "below" or layout.across
        rows = [row for piece in pieces for row in [*piece, []]] if below else side_by_side(pieces)
        name = f"Sheet{number}"
        if layout.title == "sheet":
            alone = len({run.fact for run in group}) == 1
            name = WANTED[group[0].fact].sheet if alone else group[0].fact[:3]
        csv = Table(f"{name.replace(' ', '_')}.csv", "", rows)
        tables.append(csv if layout.several == "csv" else sheet(rows, name))
    return tables


def invented_workbook(seed, facts=4):
    """The tables of one invented student, the runs in them, and their layout."""
    random = randomness.Random(seed)
    layout, runs = any_layout(random), []
    for fact in sorted(random.sample(list(WANTED), facts)):
        kind = random.choice(["right"] * 5 + ["short"] + ["slip"] * 4)
        own = []
        while not own:
            own = invent(random, fact, random.choice(SLIPS) if kind == "slip" else kind)
            # With no name on the columns, swapped species are a right run: nobody could tell.
            if own and layout.headers in ("unknown", "none") and "swap" in own[0].story:
                own = []
        runs += own
    return tables_of(runs, layout), runs, layout
