"""The text of a formula in xls and xlsb, which store it as tokens in reverse Polish order."""

from struct import calcsize, unpack_from

from grader.sheets.cells import UNREAD, column_letters

_OPERATORS = dict(enumerate(["+", "-", "*", "/", "^", "&", "<", "<=", "=", ">=", ">", "<>"], 0x03))
_AROUND = {0x12: "+{}", 0x13: "-{}", 0x14: "{}%", 0x15: "({})"}
_ATTRIBUTE, _WHOLE_NUMBER, _NUMBER = 0x19, 0x1E, 0x1F
_FUNCTION, _LIST_FUNCTION, _CELL, _RANGE, _FAR_CELL, _FAR_RANGE = 0x21, 0x22, 0x24, 0x25, 0x3A, 0x3B
_IS_CHOICE, _IS_SUM = 0x04, 0x10  # flags of an attribute; the others are spaces and jumps
_COLUMN_MOVES, _ROW_MOVES = 0x4000, 0x8000  # flags in a reference's column


class _UnknownTokenError(Exception):
    pass


def formula_text(tokens: bytes, *, long_rows: bool) -> str:
    """With its "=". Of one that cannot be read in full, the cells named so far and `UNREAD`."""
    reader = _TokenReader(tokens, "I" if long_rows else "H")
    try:
        return "=" + reader.text()
    except _UnknownTokenError:
        return "=" + " ".join([*reader.references, UNREAD])


class _TokenReader:
    def __init__(self, tokens: bytes, row_type: str) -> None:
        self.references: list[str] = []
        self._tokens, self._at = tokens, 0
        self._row_type = row_type
        self._stack: list[str] = []

    def text(self) -> str:
        while self._at < len(self._tokens):
            (kind,) = self._take("B")
            # From 0x20 on, each token comes in three classes that read the same.
            self._step(kind if kind < 0x20 else kind & 0x1F | 0x20)
        if len(self._stack) != 1:
            raise _UnknownTokenError
        return self._stack[0]

    def _step(self, kind: int) -> None:
        if kind in _OPERATORS:
            text = _OPERATORS[kind].join(self._pop(2))
        elif kind in _AROUND:
            text = _AROUND[kind].format(*self._pop(1))
        elif kind in (_WHOLE_NUMBER, _NUMBER):
            text = f"{self._take('H' if kind == _WHOLE_NUMBER else 'd')[0]:.15g}"
        elif kind in (_CELL, _RANGE):
            text = self._reference(corners=1 if kind == _CELL else 2)
            self.references.append(text)
        elif kind in (_FAR_CELL, _FAR_RANGE):
            self._take("H")  # which sheet
            text = f"{UNREAD}!{self._reference(corners=1 if kind == _FAR_CELL else 2)}"
        elif kind in (_FUNCTION, _LIST_FUNCTION):
            text = self._function(self._take("B")[0] if kind == _LIST_FUNCTION else None)
        elif kind == _ATTRIBUTE:
            flags, _ = self._take("BH")
            if flags & _IS_CHOICE:
                raise _UnknownTokenError
            if not flags & _IS_SUM:
                return
            text = f"SUM({self._pop(1)[0]})"
        else:
            raise _UnknownTokenError
        self._stack.append(text)

    def _reference(self, corners: int) -> str:
        rows, columns = self._take(self._row_type * corners), self._take("H" * corners)
        return ":".join(map(_address, rows, columns))

    def _function(self, count: int | None) -> str:
        from xlrd.formula import func_defs

        (number,) = self._take("H")
        if number not in func_defs:
            raise _UnknownTokenError
        name, fewest_arguments, *_ = func_defs[number]
        return f"{name}({','.join(self._pop(fewest_arguments if count is None else count))})"

    def _take(self, layout: str) -> tuple[int, ...]:
        start, self._at = self._at, self._at + calcsize(f"<{layout}")
        if self._at > len(self._tokens):
            raise _UnknownTokenError
        return unpack_from(f"<{layout}", self._tokens, start)

    def _pop(self, count: int) -> list[str]:
        if count > len(self._stack):
            raise _UnknownTokenError
        return [self._stack.pop() for _ in range(count)][::-1]


def _address(row: int, column: int) -> str:
    letters = column_letters(column & ~(_COLUMN_MOVES | _ROW_MOVES))
    column_mark = "" if column & _COLUMN_MOVES else "$"
    row_mark = "" if column & _ROW_MOVES else "$"
    return f"{column_mark}{letters}{row_mark}{row + 1}"
