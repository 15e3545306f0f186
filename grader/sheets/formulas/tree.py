"""A formula as a tree, and the ways to walk and change one."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

NEGATIVE, RANGE = "negative", ":"
# How tightly each operator binds. In a spreadsheet -2^2 is 4.
PRECEDENCE = dict.fromkeys(["=", "<>", "<", ">", "<=", ">="], 0)
PRECEDENCE |= {"&": 1, "+": 2, "-": 2, "*": 3, "/": 3, "^": 4, NEGATIVE: 5}


class CellPlace(NamedTuple):
    """Rows and columns count from 0."""

    sheet: str
    row: int
    column: int

    def moved(self, rows: int, columns: int) -> "CellPlace":
        return CellPlace(self.sheet, self.row + rows, self.column + columns)


class FixedValue(NamedTuple):
    value: float | str | None  # None for an empty cell or argument


class Unknown(NamedTuple):
    """A name that is not defined, or an error such as #REF! in place of a reference."""

    text: str
    is_name: bool


class Reference(NamedTuple):
    place: CellPlace
    fixed_row: bool = False
    fixed_column: bool = False
    name: str = ""  # the defined name by which the formula calls it


class Call(NamedTuple):
    """An operator, or a function by its name in capitals."""

    name: str
    operands: tuple["Node", ...]


Node: TypeAlias = FixedValue | Unknown | Reference | Call
Path = tuple[int, ...]  # which operand to take at each level


def is_call(node: Node, *names: str) -> bool:
    return isinstance(node, Call) and node.name in names


def walk(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Every part of a formula, the whole first."""
    yield path, node
    if isinstance(node, Call):
        for i, operand in enumerate(node.operands):
            yield from walk(operand, (*path, i))


def references(node: Node) -> list[Reference]:
    """From left to right."""
    found, waiting = [], [node]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Call):
            waiting += reversed(part.operands)
        elif isinstance(part, Reference):
            found.append(part)
    return found


def replaced_at(node: Node, path: Path, new: Node) -> Node:
    if not path or not isinstance(node, Call):
        return new
    operands = list(node.operands)
    operands[path[0]] = replaced_at(operands[path[0]], path[1:], new)
    return Call(node.name, tuple(operands))


def replaced(node: Node, old: Node, new: Node) -> Node:
    """With `new` wherever `old` stands. Parts that stay are the same objects."""
    if node == old:
        return new
    if not isinstance(node, Call):
        return node
    operands = tuple(replaced(operand, old, new) for operand in node.operands)
    same = all(a is b for a, b in zip(operands, node.operands, strict=True))
    return node if same else Call(node.name, operands)


def with_references(node: Node, change: Callable[[Reference], Node]) -> Node:
    if isinstance(node, Call):
        return Call(node.name, tuple(with_references(each, change) for each in node.operands))
    return change(node) if isinstance(node, Reference) else node


def filled(node: Node, rows: int, columns: int) -> Node:
    """The formula as it becomes when it is copied so far."""

    def move(old: Reference) -> Reference:
        down, right = 0 if old.fixed_row else rows, 0 if old.fixed_column else columns
        return old._replace(place=old.place.moved(down, right))

    return with_references(node, move)


def needs_brackets(parent: Call, index: int) -> bool:
    """Whether this operand of an operator must be written in brackets."""
    operand = parent.operands[index]
    if not isinstance(operand, Call) or operand.name not in PRECEDENCE:
        return False
    inner, outer = PRECEDENCE[operand.name], PRECEDENCE[parent.name]
    return inner < outer or (inner == outer and index == 1)
