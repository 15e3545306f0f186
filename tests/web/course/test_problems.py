"""What Look offers for each kind of problem with a file."""

from tests.intake.samples import patched, xlsx, zipped
from tests.web.course.sheets import hidden, sheet, totals

CUT = b"PK\x03\x04 cut off"


def test_a_workbook_whose_answers_were_marked_cannot_be_left_out_for_its_simulations(course):
    answers = [["id", "answer"], ["student_id", "1"], ["V.half", "20"], ["V.above", "no"]]

    def add_run(book, _):
        book.add_worksheet("run").write_formula("B2", "=B1*2", None, 7)

    book = patched(xlsx({"A": answers}, add_run), b"<v>7</v>", b"", "xl/worksheets/sheet2.xml")
    course.drop({"a.xlsx": book})
    course.grade()
    page = course.read("look")
    assert "saved without their results" in page and "What could be read counts" in page
    assert "Leave it out" not in page and "every file has its student" in page
    assert totals(course) == {"1": 4}


def test_a_damaged_file_can_be_downloaded_unless_its_zip_has_lost_it(course):
    inside = {"a.csv": sheet("1"), "x/cut.xlsx": CUT, "y.zip": zipped({"deep.xlsx": CUT + b"!"})}
    spoilt = bytearray(zipped({"lost.csv": sheet("2")}))
    spoilt[45] ^= 0xFF  # in the packed content
    course.drop({"class.zip": zipped(inside), "loose.xlsx": CUT, "spoilt.zip": bytes(spoilt)})
    course.grade()
    page = course.read("look")
    for name, content in (
        ("class.zip/x/cut.xlsx", CUT),
        ("class.zip/y.zip/deep.xlsx", CUT + b"!"),
        ("loose.xlsx", CUT),
    ):
        assert f"submissions/{name}</a>" in page
        assert course.get("handed-in", name=f"submissions/{name}").data == content
    assert "spoilt.zip/lost.csv" in page and "lost.csv</a>" not in page


def test_a_link_among_the_files_leads_to_no_download(course):
    course.drop({"a.csv": sheet("1")})
    (course.folder / "submissions/link").symlink_to(course.folder / "set")
    course.grade()
    assert "This is a link" in course.read("look")
    assert course.get("handed-in", name="submissions/link").status_code == 404


def test_the_note_on_marks_of_a_sheet_that_was_left_out_names_it_and_asks_nothing(course):
    course.drop({"a.csv": sheet("1"), "b.csv": sheet("1", "7", "Owls.")})
    course.grade()
    appeal = "appeal?id=1 (b.csv)&fact=V.why"
    course.post(appeal, "mark", seen=hidden(course.read(appeal), "seen"), points="3")
    place = hidden(course.read("look"), "place", after="submissions/a.csv</a>")
    course.post("look", "counts", place=place)
    page = course.read("look")
    assert "not in this run: '1 (b.csv)'" in page and "there is nothing to do" in page
    assert totals(course) == {"1": 4}
