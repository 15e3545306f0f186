"""What is written around a block: the titles that name its scenario, and its labelled step."""

from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from grader.simulations.finding.blocks import Column, NumberBlock
from grader.simulations.finding.labels import (
    Mention,
    Vocabulary,
    is_scenario_label,
    is_step_label,
    stated_step,
)
from grader.simulations.finding.series import SheetView

MOST_STEPS = 4  # labelled ones that are tried on a block
LONGEST_NAME = 7  # characters of a parameter's label

Place = tuple[int, int]


@dataclass(frozen=True)
class Caption:
    own: Mention  # over this very block, or the name of its sheet: it holds
    nearby: Mention  # anywhere on the sheet: it only suggests
    steps: tuple[float, ...]  # the nearest first
    step_stated: bool  # on this sheet: the steps of other sheets only suggest
    parameters: tuple[tuple[str, float, Place], ...]  # the labelled numbers beside this block

    @property
    def exercise(self) -> frozenset[str]:
        return self.own.exercise or self.nearby.exercise

    def facts(self) -> frozenset[str]:
        return Mention(self.exercise, self.own.scenario or self.nearby.scenario).facts()


def labelled_steps(sheet: SheetView) -> dict[Place, float]:
    found = {}
    for (row, column), text in sheet.texts.items():
        step = _value_of(sheet, row, column) if is_step_label(text) else stated_step(text)
        if step and step > 0:
            found[row, column] = step
    return found


def captions(
    blocks: list[NumberBlock],
    vocabulary: Vocabulary,
    steps: dict[Place, float],
    elsewhere: list[float],
) -> list[Caption]:
    """A caption for each block of one sheet. `elsewhere` has the steps on the other sheets."""
    sheet = blocks[0].sheet
    titles = _titles(sheet, vocabulary, blocks)
    name = vocabulary.sheet_name(sheet.table.sheet or sheet.file_name.rpartition(".")[0])
    nearby = reduce(or_, titles.values(), name)
    frames = [_frame(block) for block in blocks]
    listed = _listed_parameters(sheet, blocks)
    found = []
    for block, (top, left, bottom, right) in zip(blocks, frames, strict=True):
        # A caption stands below the block above, and over its own columns if it has neighbours.
        above = [b for t, first, b, last in frames if b < top and first <= right and last >= left]
        alone = sum(t <= top <= b for t, _, b, _ in frames) == 1
        ceiling = max(above, default=-1)
        own = [
            mention
            for (row, column), mention in titles.items()
            if ceiling < row <= top and (alone or left <= column <= right)
        ]
        own += [_header_title(column, vocabulary) for column in block.columns]
        nearest = sorted(steps, key=lambda at: abs(at[0] - top) + 3 * abs(at[1] - left))
        values = dict.fromkeys([steps[at] for at in nearest] or elsewhere)
        parameters = tuple(
            pair
            for (row, column), pair in listed.items()
            if ceiling < row <= bottom and (alone or left - 3 * (row >= top) <= column <= right)
        )
        title = reduce(or_, own, name)
        found.append(Caption(title, nearby, tuple(values)[:MOST_STEPS], bool(steps), parameters))
    return found


def _header_title(column: Column, vocabulary: Vocabulary) -> Mention:
    """As in "N1, scenario 2", or "scenario" over a column of twos."""
    if is_scenario_label(column.header) and np.ptp(column.values) == 0:
        return vocabulary.mention(f"{column.header} {column.values[0]:g}")
    return vocabulary.mention(column.header)


def _listed_parameters(
    sheet: SheetView, blocks: list[NumberBlock]
) -> dict[Place, tuple[str, float, Place]]:
    """By the place of its label, each labelled number that is not the start of a run."""
    starts = {
        block.sheet.place(block.start, column.series.line)
        for block in blocks
        for column in (*block.times, *block.columns)
    }
    listed = {}
    for place, text in sheet.texts.items():
        if len(text) <= LONGEST_NAME and (found := _listed_value(sheet, *place)):
            value, value_place = found
            if value_place not in starts:
                listed[place] = (text.strip(" =:").replace("_", ""), value, value_place)
    return listed


def _listed_value(sheet: SheetView, row: int, column: int) -> tuple[float, Place] | None:
    """The number to the right of a parameter's name, or under it where the names form a row."""
    for place in ((row, column + 1), (row + 1, column)):
        if isinstance(value := sheet.cell(*place), float):
            return value, place
    return None


def _value_of(sheet: SheetView, row: int, column: int) -> float | None:
    """The number to the right of a label or under it, unless the label heads a step counter."""
    for down, right in ((0, 1), (1, 0), (0, 2)):
        value = sheet.cell(row + down, column + right)
        following = sheet.cell(row + 2 * down, column + 2 * right)
        if isinstance(value, float):
            counts = isinstance(following, float) and value % 1 == following % 1 == 0
            return None if counts else value
    return None


def _titles(
    sheet: SheetView, vocabulary: Vocabulary, blocks: list[NumberBlock]
) -> dict[Place, Mention]:
    headers = {column.header for block in blocks for column in block.columns}
    titles: dict[Place, Mention] = {}
    for (row, column), text in sheet.texts.items():
        number, more = sheet.cell(row, column + 1), sheet.cell(row, column + 2)
        if is_scenario_label(text) and isinstance(number, float) and not isinstance(more, float):
            text = f"{text} {number:g}"
        if text not in headers and (mention := vocabulary.mention(text)):
            titles[row, column] = mention
    # Titles that touch head a table of parameters, and none of them belongs to one run.
    for direction in (1, -1):
        for row, column in list(titles)[::direction]:
            titles[row, column] |= titles.get((row, column - direction), Mention())
    return titles


def _frame(block: NumberBlock) -> tuple[int, int, int, int]:
    """The top row, left column, bottom row and right column on the screen."""
    first = block.start - 1 if block.sheet.across else block.start
    return (
        *block.sheet.place(first, block.lines[0]),
        *block.sheet.place(block.stop - 1, block.lines[1]),
    )
