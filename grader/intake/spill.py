"""Put together an answer that a separator cut in pieces, such as an unquoted (2, 3)."""

import re
from collections.abc import Sequence
from itertools import takewhile

from grader.intake.submission import Entry
from grader.intake.typed import Rows, entry_of, text_of
from grader.sheets.cells import Stored

_UNSURE = "The answer seems to run on into the next column; put it in one cell, or in quotes."


def cell_at(row: Sequence[Stored | None], column: int) -> Stored | None:
    return row[column] if column < len(row) else None


def answer_in(
    rows: Rows, index: int, column: int, header: Sequence[str], delimiter: str, prompt: str
) -> Entry | None:
    """The answer in a row, with whatever spilled from it into the cells to its right."""
    row = rows[index]
    following = [i for i in range(column + 1, len(header)) if header[i]]
    room = following[0] - column if following else len(row)  # cells under no other heading
    excess = len(row) - len(header)
    if delimiter and prompt and excess > 0:
        shift = _pieces_of_prompt(row[:column], delimiter, prompt)
        column, excess = column + shift, excess - shift
    cells = [cell for cell in takewhile(bool, row[column:]) if cell]
    if not cells:
        return _misplaced(row, column) if prompt and room > 1 else None
    pieces = [cell.value if delimiter else text_of(cell) for cell in cells]

    def joined(count: int) -> Entry | None:
        text = (delimiter or ", ").join(map(str, pieces[:count]))
        return entry_of(cells[0]._replace(value=text) if count > 1 else cells[0], rows)

    if delimiter and not following:
        return joined(len(cells))
    closed = _bracketed([str(piece) for piece in pieces])
    if not delimiter or len(cells) == 1:
        return joined(closed)
    longest = min(len(cells), 1 + max(excess, 0))
    if longest <= closed and _is_split_decimal(rows, cells, delimiter):
        longest = 2
    short, long = joined(closed), joined(longest)
    if longest <= closed or short is None or long is None:
        return short
    # Either the answer spilled or a later column did.
    return Entry(long.text, (long.text, short.text), _UNSURE)


def _pieces_of_prompt(before: Sequence[Stored | None], delimiter: str, prompt: str) -> int:
    """How far an unquoted prompt has pushed the answer to the right."""
    start = prompt.partition(delimiter)[0].strip()
    return prompt.count(delimiter) if start in map(text_of, before) else 0


def _bracketed(pieces: list[str]) -> int:
    """How many pieces it takes to close the brackets that the first one opens."""
    depth, count = 0, 1
    for index, piece in enumerate(pieces):
        if index and depth == 0 and not (count > 1 and re.match(r"\s*[(\[{（]", piece)):
            break
        depth += sum(map(piece.count, "([{（")) - sum(map(piece.count, ")]}）"))
        if depth == 0:
            count = index + 1
    return count


def _is_split_decimal(rows: Rows, cells: list[Stored], delimiter: str) -> bool:
    """A whole number, then bare digits in a column that is not one of numbers: 1,5."""
    first, second = cells[:2]
    if delimiter != "," or not re.fullmatch(r".*\d,\d+", f"{first.value},{second.value}"[-99:]):
        return False
    column = [text_of(cell_at(row, second.column)) for row in rows[:200] if any(row)]
    return sum(map(str.isdigit, column)) <= len(column) * 2 / 3


def _misplaced(row: Sequence[Stored | None], column: int) -> Entry | None:
    beside = text_of(cell_at(row, column + 1))
    if beside and not cell_at(row, column + 2):
        return Entry(beside, doubt="The answer cell is empty, but this stands in the next column.")
    return None
