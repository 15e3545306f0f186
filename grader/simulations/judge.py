"""From a submission's tables to a verdict for each simulation fact."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from grader.sheets.table import Table
from grader.simulations.finding.blocks import HEADER_ROWS, NumberBlock, find_blocks
from grader.simulations.finding.broken import broken_blocks
from grader.simulations.finding.captions import Caption, Place, captions, labelled_steps
from grader.simulations.finding.labels import Mention, Vocabulary
from grader.simulations.finding.looks import looks_like_a_run
from grader.simulations.finding.series import SheetView, read_sheet
from grader.simulations.formulas.layout import is_error
from grader.simulations.gathering import Doubt, Found, gathered
from grader.simulations.placing import examine, examine_broken
from grader.simulations.task import RunJudgement, Simulation

MOST_BLOCKS = 200  # in one submission
MOST_SERIES = 2000  # on one sheet
# So many small untitled tables may turn out to be no run; the rest are then left to a TA.
MOST_UNRELATED = 12
COST_OF_A_FIT = 6  # a table in which a slip was sought in vain counts as so many
_TOO_MANY = "there are too many tables to check them all"


def judge_tables(tables: Sequence[Table], wanted: Mapping[str, Simulation]) -> RunJudgement:
    """A verdict for each fact in `wanted` that has a run, and the tables that a TA must place."""
    if not wanted:
        return RunJudgement()
    # Students' runs overflow, and so do the wrong models that are tried on them.
    with np.errstate(all="ignore"):
        search = _Search(wanted)
        return gathered(list(search.through(tables)), wanted, search.as_titled)


class _Search:
    def __init__(self, wanted: Mapping[str, Simulation]) -> None:
        self.wanted, self.vocabulary = wanted, Vocabulary(wanted)
        self.blocks_left, self.unrelated_left = MOST_BLOCKS, MOST_UNRELATED

    def through(self, tables: Sequence[Table]) -> Iterator[Found]:
        sheets = [read_sheet(table) for table in tables]
        steps = [labelled_steps(down) for down, _ in sheets]
        anywhere = [step for labelled in steps for step in labelled.values()]
        for both_ways, labelled in zip(sheets, steps, strict=True):
            found = list(self._on_sheet(both_ways, labelled, anywhere))
            yield from found or self._unread(both_ways[0])

    def as_titled(self, block: NumberBlock, caption: Caption, fact: str) -> Found | None:
        titled = replace(caption, own=Mention(frozenset({fact}), frozenset({fact})))
        return next(examine(block, titled, {fact: self.wanted[fact]}), None)

    def _on_sheet(
        self, both_ways: Sequence[SheetView], steps: dict[Place, float], anywhere: list[float]
    ) -> Iterator[Found]:
        vocabulary, whole = self.vocabulary, self._within_limits(both_ways)
        if whole is None:
            yield Doubt(frozenset(self.wanted), both_ways[0].name, _TOO_MANY)
            return
        self.blocks_left -= len(whole)
        broken = [block for sheet in both_ways for block in broken_blocks(sheet, vocabulary, whole)]
        judged: list[NumberBlock] = []
        if broken:
            apart = [block for block in whole if not any(_overlap(block, b) for b in broken)]
            titles = captions(broken + apart, vocabulary, steps, anywhere)
            for block, caption in zip(broken, titles, strict=False):
                parts = tuple(part for part in whole if _overlap(part, block))
                if found := examine_broken(block, caption, self.wanted):
                    judged += parts
                    yield from (replace(each, parts=parts) for each in found)
        titles = captions(whole, vocabulary, steps, anywhere) if whole else []
        pairs = zip(whole, titles, strict=True)
        yield from self._examined([(block, title) for block, title in pairs if block not in judged])

    def _within_limits(self, both_ways: Sequence[SheetView]) -> list[NumberBlock] | None:
        """The sheet's blocks, or None if it has too many columns or blocks to check."""
        if sum(len(sheet.all_series) for sheet in both_ways) > MOST_SERIES:
            return None
        blocks = [block for sheet in both_ways for block in find_blocks(sheet, self.vocabulary)]
        return blocks if len(blocks) <= self.blocks_left else None

    def _examined(self, blocks: list[tuple[NumberBlock, Caption]]) -> Iterator[Found]:
        skipped = []
        for block, caption in blocks:
            minor = block.small and not caption.own.facts()
            if minor and self.unrelated_left <= 0:
                if looks_like_a_run(block, caption):
                    skipped.append(block)
                continue
            found = list(examine(block, caption, self.wanted))
            if minor and all(isinstance(each, Doubt) for each in found):
                self.unrelated_left -= COST_OF_A_FIT if found else 1
            yield from found
        if skipped:
            yield Doubt(frozenset(self.wanted), skipped[0].sheet.name, _TOO_MANY)

    def _unread(self, sheet: SheetView) -> Iterator[Doubt]:
        """A titled sheet with formulas is somebody's attempt, even if no run is found on it."""
        table = sheet.table
        title = self.vocabulary.sheet_name(table.sheet)
        facts = title.facts() - title.aside
        # Response curves and nullclines are named for their exercise too.
        attempt = title.scenario or any(map(is_error, sheet.texts.values()))
        if facts and attempt and table.workbook and table.workbook.has_formulas(table.sheet):
            yield Doubt(facts, sheet.name, "it has formulas, but no run could be read from them")


def _overlap(part: NumberBlock, broken: NumberBlock) -> bool:
    """Whether a block is those columns of a broken run that do go on."""
    lines = {column.series.line for column in broken.columns}
    shared = any(column.series.line in lines for column in part.columns)
    return shared and part.sheet is broken.sheet and 0 <= part.start - broken.start <= HEADER_ROWS
