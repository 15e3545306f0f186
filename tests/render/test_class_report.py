from dataclasses import replace

import pytest

from grader.authoring.loading import load
from grader.course import Course
from grader.intake import Problem
from grader.render.class_report import class_report
from grader.render.statistics import ClassStatistics
from grader.render.totals import totals_of
from tests.sheets import result_of

STRONG = {"5.4.renewal": "r*R", "5.5b.sp1.rstar": "1.5", "5.5c.coexistence": "yes"}
WEAK = {"5.5b.sp1.rstar": "1.2", "5.5c.coexistence": "no", "6.1g.explanation": "Because."}


def invented(size):
    kinds = [result_of(STRONG), result_of(WEAK)]
    return [replace(totals_of(kinds[n % 3 > 0]), student_id=f"s{n}") for n in range(size)]


def test_difficulty_discrimination_and_what_strong_students_miss():
    statistics = ClassStatistics(load(Course()), invented(12))
    rows = {row.fact.id: row for row in statistics.facts()}
    fair, odd = rows["5.5b.sp1.rstar"], rows["5.5c.coexistence"]
    assert (fair.item.facility, fair.item.discrimination) == pytest.approx((1 / 3, 1))
    assert (fair.suspect, fair.wrong) == (False, [("1.2", 8)])
    assert (odd.suspect, odd.item.discrimination) == (True, pytest.approx(-1))
    assert rows["6.1g.explanation"].item.marked == 4
    assert not rows["5.5c.winner"].suspect  # left blank, which says nothing of the key
    assert [(lesson.name, lesson.students) for lesson in statistics.lessons()] == [
        ("R* as mK/r", 8)
    ]


@pytest.mark.parametrize("size", [0, 1, 1000])
def test_the_page_is_sensible_for_any_size(page, size):
    results = invented(size)
    links = {result.student_id: [f"{result.student_id}.pdf"] for result in results}
    html = class_report(
        load(Course()), results, links, [Problem("x.doc", "Unreadable.")], ["s9 Gone"]
    )
    page.set_content(html)
    text = page.inner_text("main")
    assert "nan" not in text.split()
    assert "x.doc" in text
    assert "s9 Gone" in text
    assert page.locator("#students tbody tr").count() == size
    assert len(html) < 600_000


def test_the_list_of_students_sorts(page):
    results = invented(4)
    page.set_content(
        class_report(load(Course()), results, {r.student_id: [] for r in results}, [], [])
    )
    for expected in (["s1", "s2", "s0", "s3"], ["s0", "s3", "s1", "s2"]):
        page.locator("#students").get_by_role("button", name="Total").press("Enter")
        assert page.locator("#students td:first-child").all_inner_texts() == expected


def test_the_page_fits_a_phone(page):
    results = invented(16)
    links = {result.student_id: ["a.html", "a.pdf"] for result in results}
    page.set_viewport_size({"width": 360, "height": 700})
    page.set_content(class_report(load(Course()), results, links, [Problem("x" * 99, "Bad.")], []))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    link = page.get_by_role("link", name="PDF").first.bounding_box()
    assert link["x"] + link["width"] < 360
