"""Text boxes, equations, pictures and threaded comments, which xlsx and xlsb both hold as XML."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from grader.sheets import equations
from grader.sheets.cells import place_of
from grader.sheets.inserts import Insert, InsertKind, Ruler, Rulers, covered, note
from grader.sheets.package import Node, Parts
from grader.sheets.rich_text import Font, Level, Span, Spelled, spell

_EMU_PER_POINT = 12_700  # the unit of a drawing
_ANCHORS = ("twoCellAnchor", "oneCellAnchor", "absoluteAnchor")
_RICH_DATA = "xl/richData/"


def column_points(characters: float) -> float:
    """A column's width is stored in digits of the default font, which are 7 pixels wide."""
    return characters * 7 * 0.75


def sheet_inserts(parts: Parts, sheet: str, rulers: Rulers, notes: list[Insert]) -> list[Insert]:
    """The drawings and comments of a sheet, and those of `notes` that are notes of their own."""
    comments = [
        note(*place_of(comment.get("ref")), Spelled(comment.text))
        for part in parts.linked(sheet, "threadedComment")
        for comment in parts.tree(part).find("threadedComment")
    ]
    # Excel repeats each thread as a note, for its older versions.
    threads = {(comment.rows, comment.columns) for comment in comments}
    found = comments + [own for own in notes if (own.rows, own.columns) not in threads]
    # The shape of an embedded object, such as an old equation, is hidden. So is a button's.
    has_objects = bool(parts.linked(sheet, "oleObject") or parts.linked(sheet, "package"))
    for part in parts.linked(sheet, "drawing"):
        targets = parts.targets(part)
        for anchor in parts.tree(part).find(*_ANCHORS):
            name = next(anchor.find("cNvPr"), anchor)
            if has_objects or name.get("hidden") not in ("1", "true"):
                found += _drawn(anchor, rulers, parts, targets)
    return found


def _drawn(anchor: Node, rulers: Rulers, parts: Parts, targets: dict[str, str]) -> Iterator[Insert]:
    """One for each picture and each text in what may be a group of shapes."""
    rows = _span(anchor, rulers.rows, "row", "y")
    columns = _span(anchor, rulers.columns, "col", "x")
    pictures = [targets.get(blip.get("embed"), "") for blip in anchor.find("blip")]
    texts = [(body, text) for body in anchor.find("txBody") if (text := _text(body)).text]
    for part in pictures:
        yield Insert(InsertKind.PICTURE, rows, columns, picture=_reader(parts, part))
    for body, text in texts:
        kind = InsertKind.EQUATION if any(body.find("oMath")) else InsertKind.TEXT_BOX
        yield Insert(kind, rows, columns, text)
    if any(anchor.find("chart")):
        yield Insert(InsertKind.CHART, rows, columns)
    elif anchor.child("grpSp") or not (pictures or texts):
        yield Insert(InsertKind.DRAWING, rows, columns)


def _span(anchor: Node, ruler: Ruler, cells: str, axis: str) -> range:
    def corner(name: str) -> tuple[int, float] | None:
        node = anchor.child(name)
        if node is None:
            return None
        cell, offset = (int(next(node.find(tag)).text) for tag in (cells, f"{cells}Off"))
        return cell, offset / _EMU_PER_POINT

    def length(name: str, attribute: str) -> float:
        node = anchor.child(name)
        return int(node.get(attribute)) / _EMU_PER_POINT if node else 0

    cell, offset = corner("from") or (0, length("pos", axis))
    if end := corner("to"):
        # A corner stays in its cell, even if that has since been made smaller.
        start = min(ruler.place(cell, offset), cell + 1)
        return covered(start, min(ruler.place(*end), end[0] + 1))
    return covered(ruler.place(cell, offset), ruler.place(cell, offset + length("ext", f"c{axis}")))


def _text(body: Node) -> Spelled:
    pieces, certain = [], True
    for paragraph in body.find("p"):
        for node in paragraph.find("r", "fld", "br", "oMath"):
            if node.tag == "oMath":
                equation = equations.one_line(node)
                pieces.append(Span(f" {equation.text} "))
                certain = certain and equation.certain
            else:
                pieces.append(Span("\n") if node.tag == "br" else _piece(node))
        pieces.append(Span("\n"))
    spelled = spell(pieces)
    return Spelled(spelled.text, spelled.certain and certain)


def _piece(run: Node) -> Span:
    look = run.child("rPr") or run
    raised = float(look.get("baseline").rstrip("%") or 0)
    level = Level.NORMAL
    if raised:
        level = Level.SUPERSCRIPT if raised > 0 else Level.SUBSCRIPT
    struck = look.get("strike") not in ("", "noStrike")
    return Span("".join(text.text for text in run.find("t")), Font(struck, level))


def _reader(parts: Parts, part: str) -> Callable[[], bytes] | None:
    return partial(parts.read, part) if part in parts else None


def pictures_in_cells(parts: Parts, cells: dict[tuple[int, int], int]) -> Iterator[Insert]:
    """`cells` has the number of each cell's value metadata, which leads to its picture."""
    pictures: list[str] = []
    if cells:
        with suppress(LookupError, ValueError):  # a TA can still find it in the workbook
            pictures = _picture_parts(parts)
    for (row, column), number in cells.items():
        part = pictures[number - 1] if 0 < number <= len(pictures) else ""
        place = range(row, row + 1), range(column, column + 1)
        yield Insert(InsertKind.PICTURE, *place, picture=_reader(parts, part))


def _picture_parts(parts: Parts) -> list[str]:
    """Follow each value's metadata to its rich value, and that to a file."""
    links = f"{_RICH_DATA}richValueRel.xml"
    targets = parts.targets(links)
    files = [targets[link.get("id")] for link in parts.tree(links).find("rel")]
    structures = parts.tree(f"{_RICH_DATA}rdrichvaluestructure.xml").find("s")
    keys = [[key.get("n") for key in structure.nodes] for structure in structures]
    values = []
    for value in parts.tree(f"{_RICH_DATA}rdrichvalue.xml").find("rv"):
        fields = dict(zip(keys[int(value.get("s"))], value.find("v"), strict=False))
        link = fields.get("_rvRel:LocalImageIdentifier")
        values.append(files[int(link.text)] if link else "")
    metadata = parts.tree("xl/metadata.xml")
    blocks = [values[int(block.get("i"))] for block in metadata.find("rvb")]
    records = (record for each in metadata.find("valueMetadata") for record in each.find("rc"))
    return [blocks[int(record.get("v"))] for record in records]
