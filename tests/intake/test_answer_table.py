import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.intake import Entry, collect_one
from grader.intake.limits import MAX_ANSWER_CHARS
from grader.printable import inert
from tests.intake.samples import (
    CORNER,
    QUESTIONS,
    RANKING,
    RSTAR,
    RSTAR2,
    RUN,
    SIGN,
    SIMULATION,
    answer_rows,
    handed_in,
    refusal,
    said,
    sheet,
    texts,
    upload,
    xlsx,
)

ANSWERS = {SIGN: "-", RSTAR: "1,5", RANKING: 'first "3"; then\n1', CORNER: "(2, 3) é"}


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    sep_line=st.booleans(),
    title=st.sampled_from([[], [["Problem set, week 3"], []]]),
    columns=st.permutations(range(4)),
    order=st.permutations(range(7)),
    spell=st.sampled_from([str, str.upper, lambda text: f" {text}\xa0".replace(".", ". ")]),
)
def test_every_way_of_saving_a_sheet_reads_the_same(
    encoding, delimiter, line_end, sep_line, title, columns, order, spell
):
    rows = [["id", "question", "answer", "format"], ["student_id", "", "007", ""], [""] * 4]
    rows += [[spell(f), QUESTIONS[f], inert(answer), "a; b"] for f, answer in ANSWERS.items()]
    text = io.StringIO()
    text.write(f"sep={delimiter}{line_end}" if sep_line else "")
    quoting = csv.QUOTE_ALL if line_end == "\r" else csv.QUOTE_MINIMAL
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows(title + [[rows[r][c] for c in columns] for r in order])

    submission = handed_in(text.getvalue().encode(encoding))

    assert submission.student_id == "007"
    assert submission.entries == {fact: Entry(answer) for fact, answer in ANSWERS.items()}
    assert not submission.notes


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("id,answer", "(2, 3)", "(2, 3)"),
        ("id,answer,,", "(0,0), (1,0),,", "(0,0), (1,0)"),
        ("id,answer", "1,5", "1,5"),
        ("id,answer,comment", "(2, 3),easy", "(2, 3)"),
        ("id,answer,comment", "(2, 3)", "(2, 3)"),
        ("id,answer,comment", "(0,0),(1,0),", "(0,0),(1,0)"),
        ("id, answer", ' "2, 3"', "2, 3"),
    ],
)
def test_an_unquoted_answer_is_put_together_again(header, row, expected):
    assert handed_in(f"{header}\n{CORNER},{row}\n").entries[CORNER] == Entry(expected)


@pytest.mark.parametrize("row", ["1,5", "1,5,", "1,5,sure"])
def test_a_spill_that_may_be_another_column_keeps_both_readings(row):
    entry = handed_in(f"id,answer,comment\n{RSTAR},{row}\n").entries[RSTAR]
    assert set(entry.originals) == {"1", "1,5"}
    assert "next column" in entry.doubt


def test_a_split_point_is_joined_in_a_workbook_too():
    data = xlsx({"A": [["id", "answer"], [CORNER, "(2", "3)"]]})
    assert texts(handed_in(data)) == {CORNER: "(2, 3)"}


def test_an_unquoted_prompt_is_not_taken_for_the_answer():
    data = f"id,question,answer\n{RANKING},{QUESTIONS[RANKING]},3>1>2\n"
    assert texts(handed_in(data)) == {RANKING: "3>1>2"}


def test_a_stray_quote_spoils_no_other_row():
    data = f'id,answer\n{SIGN},"negative\n{RSTAR},1.5\n{CORNER},"(2, 3)"\n'
    assert texts(handed_in(data)) == {SIGN: '"negative', RSTAR: "1.5", CORNER: "(2, 3)"}


@pytest.mark.parametrize(
    "header", ["", "Code,Antwoord\n", "nr,what I think\n", "ID,Your answer (type here):\n"]
)
def test_headings_may_be_renamed_or_missing(header):
    submission = handed_in(f"{header}student_id,s7\n{RSTAR},1.5\n{CORNER},(2, 3)\n")
    assert (submission.student_id, texts(submission)) == ("s7", {RSTAR: "1.5", CORNER: "(2, 3)"})


def test_two_columns_that_could_hold_the_answers_are_not_guessed_between():
    assert "which column holds the answers" in refusal(f"id,first,second\n{RSTAR},1,2\n")


def test_the_prompts_and_format_examples_are_never_taken_for_answers():
    rows = [f"{fact},{QUESTIONS[fact]},0.25" for fact in (SIGN, RSTAR, CORNER)]
    assert "which column" in refusal("\n".join(["id,question,format", *rows]))


def test_repeats_count_once_if_they_agree_and_go_to_a_ta_if_not():
    rows = [f"{RSTAR},1.5", f"{RSTAR},", f"{RSTAR},1.5", f"{SIGN},negative", f"{SIGN},positive"]
    entries = handed_in("\n".join(["id,answer", *rows])).entries
    assert entries[RSTAR] == Entry("1.5")
    assert (entries[SIGN].text, entries[SIGN].originals) == ("negative | positive", ())
    assert "the answers differ" in entries[SIGN].doubt


def test_a_mistyped_id_gets_a_suggestion_and_its_answer_goes_to_a_ta():
    submission = handed_in(f"id,answer\n{SIGN},negative\n5.6b.cornr,2\n")
    assert submission.notes == (f"The id '5.6b.cornr' is not known; did you mean {CORNER}?",)
    assert "unknown id" in submission.entries[CORNER].doubt


def test_an_unknown_id_does_not_displace_a_proper_answer():
    submission = handed_in(f"id,answer\n{RSTAR},1\n{RSTAR2},2\n5.5b.sp4.rstar,4\n")
    assert submission.entries == {RSTAR: Entry("1"), RSTAR2: Entry("2")}
    assert "5.5b.sp4.rstar" in submission.notes[0]


def test_a_row_whose_id_was_deleted_is_known_by_its_prompt():
    data = f"id,question,answer\n{SIGN},,negative\n,{QUESTIONS[RSTAR]},1.5\n"
    assert texts(handed_in(data)) == {SIGN: "negative", RSTAR: "1.5"}


def test_identity_and_version_come_from_their_rows():
    submission = handed_in(sheet(" 0071\u200b", name="Zoë  李") + b"version,3-ab12\n")
    assert (submission.student_id, submission.name) == ("0071", "Zoë 李")
    assert submission.version == "3-ab12"


def test_two_students_in_one_sheet_are_refused():
    assert "more than one student_id (a and b)" in refusal(sheet("a") + sheet("b"))
    results = f"student_id,id,answer\na,{RSTAR},1\nb,{RSTAR},2\n"
    assert "more than one student_id" in refusal(results)


def test_answers_may_be_spread_over_renamed_sheets():
    data = xlsx({"run": RUN, "Blad1": answer_rows(), "more": [["id", "answer"], [SIGN, "neg"]]})
    assert texts(handed_in(data)) == {RSTAR: "1.5", SIGN: "neg"}


def test_hidden_lists_and_titles_of_runs_are_not_answers():
    def hide(book, _):
        book.get_worksheet_by_name("Lists").hide()

    lists = [["id", "answer"], [SIGN, "positive"]]
    data = xlsx({"A": answer_rows(), "Lists": lists, "run": [[SIMULATION, "x"], *RUN]}, hide)
    assert texts(handed_in(data)) == {RSTAR: "1.5"}


def test_an_endless_answer_goes_to_a_ta_and_the_rest_is_read():
    entries = handed_in(sheet() + f"{SIGN},{'x' * 50_000}\n".encode()).entries
    assert len(entries[SIGN].text) == MAX_ANSWER_CHARS + 1
    assert "longer than the limit of 10,000" in entries[SIGN].doubt
    assert entries[RSTAR] == Entry("1.5")


def test_answers_go_on_below_a_long_run():
    data = sheet() + b"0.1,2,3\n" * 12_000 + f"{SIGN},negative\n".encode()
    assert texts(handed_in(data)) == {RSTAR: "1.5", SIGN: "negative"}


def test_a_run_titled_with_an_id_and_a_name_is_no_class():
    data = xlsx({"A": answer_rows(), "run": [[SIMULATION, "Name", "Ada"], *RUN]})
    assert texts(handed_in(data)) == {RSTAR: "1.5"}


def test_one_stray_byte_does_not_garble_a_name():
    assert handed_in(sheet(name="Zoë Núñez") + b"\xff").name == "Zoë Núñez"


def test_a_code_page_that_cannot_be_told_gets_a_warning():
    data = sheet(name="Наталья").decode().encode("cp1251")
    assert "save it as 'CSV UTF-8'" in said(collect_one([upload(data)], QUESTIONS))
