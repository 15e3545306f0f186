"""What a cell's value does not tell: its fonts, its formula, and what lies on it."""

import io
import struct

import pytest

from grader.intake import Entry, collect_one
from tests.intake.samples import (
    RSTAR,
    answer_rows,
    handed_in,
    parts_of,
    patched,
    picture,
    upload,
    xlsb,
    xlsb_record,
    xlsb_text,
    xlsx,
    zipped,
)

FONTS = {"^": {"font_script": 1}, "_": {"font_script": 2}, "~": {"font_strikeout": True}}
# Pieces that start with a key of FONTS are in that font.
FORMATTED = {
    "power": (["1.875*10", "^2"], "1.875*10²"),
    "negative": (["(1 + N)", "^-1"], "(1 + N)⁻¹"),
    "letters": (["e", "^rt", " + 1"], "e^(rt) + 1"),
    "index": (["a", "_12", "N", "_2"], "a12N2"),
    "named": (["1/T", "_h"], "1/T_h"),
    "star": (["R", "^*", " = 2"], "R* = 2"),
    "struck": (["~un", "stable"], "stable"),
    "corrected": (["~1.5", " 2.5"], "2.5"),
}
UNCLEAR = {"euler": ["2e", "^2"], "digits": ["10", "^2", "5"], "base": ["10", "_2"]}
OTHERS = ["gone", "gone.number", "algebra", "sum", "box", "note", "picture", "in.cell", "covered"]
OTHERS += ["tall.1", "tall.2", "remark", "beside", "blank"]
ROW = {fact: row for row, fact in enumerate([*FORMATTED, *UNCLEAR, *OTHERS], start=3)}
SMALL = {"width": 150, "height": 20}


def png(colour="red"):
    return {"image_data": io.BytesIO(picture(colour))}


def fill_in(book, page):
    page.set_column(0, 1, 25)
    page.insert_image(0, 3, "logo.png", png("blue"))
    for fact, pieces in ({f: pair[0] for f, pair in FORMATTED.items()} | UNCLEAR).items():
        fonts = [book.add_format(FONTS.get(piece[0], {})) for piece in pieces]
        runs = [x for f, p in zip(fonts, pieces, strict=True) for x in (f, p.lstrip("^_~"))]
        page.write_rich_string(ROW[fact], 1, *runs)
    page.write(ROW["gone"], 1, "stable", book.add_format(FONTS["~"]))
    page.write(ROW["gone.number"], 1, 1.5, book.add_format(FONTS["~"]))
    page.write_formula(ROW["algebra"], 1, "=-N1+3", None, 3)
    page.write_formula(ROW["sum"], 1, "=SQRT(9)/(1+1)", None, 1.5)
    page.insert_textbox(ROW["box"], 1, "species 3", SMALL)
    page.write_comment(ROW["note"], 1, "2.5")
    page.insert_image(ROW["picture"], 1, "a.png", png())
    page.embed_image(ROW["in.cell"], 1, "b.png", png("green"))
    page.write(ROW["covered"], 1, "yes")
    page.insert_textbox(ROW["covered"], 1, "no", SMALL)
    page.insert_textbox(ROW["tall.1"], 1, "yes", SMALL | {"height": 40})
    page.write(ROW["remark"], 1, "yes")
    page.write_comment(ROW["remark"], 1, "I think")
    page.insert_textbox(ROW["beside"], 2, "1.5", SMALL)
    page.insert_textbox(len(ROW) + 8, 1, "The rest is stable.", SMALL)


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def work(request, resave):
    data = xlsx({"A": [["Title"], ["id", "answer"], ["student_id", "s1"], *zip(ROW)]}, fill_in)
    if request.param != "xlsx":
        data = resave(data, request.param)
    (submission,) = collect_one([upload(data)], {f: f"Ask {f}" for f in ROW}).submissions
    return submission


def test_fonts_are_part_of_the_answer(work):
    assert {f: work.entries[f] for f in FORMATTED} == {f: Entry(x[1]) for f, x in FORMATTED.items()}


def test_raised_or_lowered_text_with_two_meanings_goes_to_a_ta(work):
    for fact in UNCLEAR:
        assert "raised or lowered" in work.entries[fact].doubt
        assert not work.entries[fact].originals


def test_a_cell_that_is_struck_out_is_blank(work):
    assert not {"gone", "gone.number", "blank"} & set(work.entries)


def test_algebra_that_ran_as_a_formula_is_given_back_and_a_sum_counts(work):
    assert work.entries["algebra"].originals == ("-N1+3",)
    assert work.entries["sum"] == Entry("1.5")


def test_the_text_of_a_box_or_note_on_an_empty_cell_is_its_answer(work):
    assert work.entries["box"].originals == ("species 3",)
    assert work.entries["note"].originals == ("2.5",)


def test_the_authors_name_is_no_part_of_a_note():
    def edit(book, page):
        page.write_comment(2, 1, "Ada:\n2.5", {"author": "Ada"})

    assert handed_in(xlsx({"A": answer_rows(answer="")}, edit)).entries[RSTAR].text == "2.5"


@pytest.mark.parametrize("fact", ["picture", "in.cell", "covered", "tall.1", "tall.2", "beside"])
def test_anything_else_on_or_beside_an_answer_cell_goes_to_a_ta(work, fact):
    entry = work.entries[fact]
    assert entry.doubt
    assert entry.originals in ((), ("#VALUE!",))  # all that LibreOffice keeps of one in a cell


def test_a_note_on_a_filled_cell_is_only_shown(work):
    assert work.entries["remark"] == Entry("yes", why="In a note: I think")


def test_a_box_under_the_table_is_pointed_out_and_a_logo_is_not(work):
    (note,) = work.notes
    assert "text box at B" in note


def test_different_pictures_are_different_answers():
    def pictured(colour):
        data = xlsx(
            {"A": answer_rows(answer="")}, lambda _, p: p.insert_image(2, 1, "", png(colour))
        )
        return handed_in(data).entries[RSTAR].text

    assert pictured("red") == pictured("red") != pictured("blue")


def test_a_row_that_is_struck_out_whole_may_only_be_ticked_off():
    def edit(book, page):
        page.write_row(2, 0, [RSTAR, "1.5"], book.add_format(FONTS["~"]))

    assert "whole row" in handed_in(xlsx({"A": answer_rows()}, edit)).entries[RSTAR].doubt


def boxed():
    return xlsx({"A": answer_rows(answer="")}, lambda _, p: p.insert_textbox(2, 1, "x", SMALL))


def run(text):
    return f"<m:r><m:t>{text}</m:t></m:r>"


@pytest.mark.parametrize(
    ("math", "originals"),
    [
        (f"<m:f><m:num>{run('𝑚𝐾')}</m:num><m:den>{run('𝑟-𝑚')}</m:den></m:f>", ("((mK)/(r-m))",)),
        (f"<m:sSup><m:e>{run('N')}</m:e><m:sup>{run(2)}</m:sup></m:sSup>", ("N^(2)",)),
        (f"{run(1)}<m:f><m:num>{run(1)}</m:num><m:den>{run(2)}</m:den></m:f>", ()),
        (f"<m:nary><m:e>{run('N')}</m:e></m:nary>", ()),
    ],
)
def test_an_equation_is_read_only_if_all_of_it_is_understood(math, originals):
    equation = f"</a:t></a:r><a14:m><m:oMath>{math}</m:oMath></a14:m><a:r><a:t>"
    data = patched(boxed(), b">x<", f">{equation}<".encode(), "xl/drawings/drawing1.xml")
    entry = handed_in(data).entries[RSTAR]
    assert "an equation" in entry.doubt
    assert entry.originals == originals


def test_a_threaded_comment_is_read_once():
    old = "[Threaded comment] Your version of Excel allows you to read this."
    data = xlsx({"A": answer_rows(answer="")}, lambda _, page: page.write_comment(2, 1, old))
    link = b'<Relationship Id="t" Type="x/threadedComment" Target="../t.xml"/></Relationships>'
    data = patched(data, b"</Relationships>", link, "xl/worksheets/_rels/sheet1.xml.rels")
    thread = '<T><threadedComment ref="B3"><text>1.5</text></threadedComment></T>'
    entry = handed_in(zipped(parts_of(data) | {"xl/t.xml": thread})).entries[RSTAR]
    assert entry.originals == ("1.5",)


def test_damaged_drawings_cost_a_warning_and_not_the_sheet():
    data = patched(boxed(), b"</xdr:wsDr>", b"</oops>", "xl/drawings/drawing1.xml")
    intake = collect_one([upload(data)], {RSTAR: "?"})
    assert len(intake.submissions) == 1
    assert any("could not be read" in problem.problem for problem in intake.problems)


def xlsb_answer(kind, body):
    """No free program writes xlsb, so the records are laid out here, by [MS-XLSB]."""
    parts = parts_of(xlsb([["id", "answer"], [RSTAR]]))
    fonts = [struct.pack("<5H", 220, flags, 400, up, 0) for flags, up in ((0, 0), (0, 1), (8, 0))]
    parts["xl/styles.bin"] = b"".join(xlsb_record(43, font) for font in fonts)
    parts["xl/s.bin"] += xlsb_record(kind, struct.pack("<II", 1, 0) + body)
    return handed_in(zipped(parts)).entries[RSTAR]


def test_fonts_in_xlsb():
    changes = struct.pack("<I6H", 3, 0, 2, 2, 0, 4, 1)
    assert xlsb_answer(62, b"\1" + xlsb_text("5 102") + changes) == Entry("10²")


def test_algebra_that_ran_as_a_formula_in_xlsb():
    tokens = struct.pack("<BIHBBHB", 0x44, 0, 0xC000 + 13, 0x13, 0x1E, 3, 0x03)  # N1 - 3 +
    entry = xlsb_answer(9, struct.pack("<dHI", 3, 0, len(tokens)) + tokens)
    assert entry.originals == ("-N1+3",)
