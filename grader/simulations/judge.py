"""From a submission's tables to a verdict for each simulation fact."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from grader.sheets.table import Table
from grader.simulations.finding.blocks import find_blocks
from grader.simulations.finding.captions import captions, labelled_steps
from grader.simulations.finding.labels import Vocabulary
from grader.simulations.finding.series import read_sheet
from grader.simulations.findings import Finding
from grader.simulations.placing import Doubt, examine
from grader.simulations.task import RunJudgement, RunVerdict, Simulation
from grader.simulations.verdicts import for_review, verdict

MOST_BLOCKS = 200  # in one submission
MOST_SERIES = 2000  # on one sheet


def judge_tables(tables: Sequence[Table], wanted: Mapping[str, Simulation]) -> RunJudgement:
    return RunJudgement(judge_runs(tables, wanted))


def judge_runs(tables: Sequence[Table], wanted: Mapping[str, Simulation]) -> dict[str, RunVerdict]:
    """A verdict for each fact in `wanted` that has a run, or a table that may be one."""
    if not wanted:
        return {}
    # Students' runs overflow, and so do the wrong models that are tried on them.
    with np.errstate(all="ignore"):
        found = list(_search(tables, wanted))
        doubts = [item for item in found if isinstance(item, Doubt)]
        findings: dict[str, list[Finding]] = {}
        for item in found:
            if isinstance(item, Finding):
                findings.setdefault(item.run.fact, []).append(item)
        for doubt in [doubt for doubt in doubts if doubt.rivals]:
            # If all but one of the scenarios that it could be have their run, it is that one.
            left = [rival for rival in doubt.rivals if rival.run.fact not in findings]
            if len(left) == 1:
                findings[left[0].run.fact] = left
        verdicts = {fact: verdict(own) for fact, own in findings.items()}
    for fact in wanted:
        own = [doubt for doubt in doubts if fact in doubt.facts]
        if fact in verdicts:
            own = [doubt for doubt in own if doubt.strong and verdicts[fact].credit != 1]
        if own:
            verdicts[fact] = for_review(own)
    return {fact: verdicts[fact] for fact in wanted if fact in verdicts}


def _search(tables: Sequence[Table], wanted: Mapping[str, Simulation]) -> Iterator[Finding | Doubt]:
    vocabulary = Vocabulary(wanted)
    sheets = [read_sheet(table) for table in tables]
    steps = [labelled_steps(down) for down, _ in sheets]
    anywhere = [step for labelled in steps for step in labelled.values()]
    room = MOST_BLOCKS
    for both_ways, labelled in zip(sheets, steps, strict=True):
        blocks = []
        crowded = sum(len(sheet.all_series) for sheet in both_ways) > MOST_SERIES
        if not crowded:
            blocks = [block for sheet in both_ways for block in find_blocks(sheet, vocabulary)]
        if crowded or len(blocks) > room:
            reason = "there are too many tables to check them all"
            yield Doubt(frozenset(wanted), both_ways[0].name, reason)
        elif blocks:
            room -= len(blocks)
            captioned = zip(blocks, captions(blocks, vocabulary, labelled, anywhere), strict=True)
            for block, caption in captioned:
                yield from examine(block, caption, wanted)
