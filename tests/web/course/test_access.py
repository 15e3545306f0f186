"""Who may open the pages of a course."""

import re

import pytest

from tests.web.course.sheets import sheet


def routes(app, token):
    for rule in app.url_map.iter_rules():
        path = rule.rule.replace("/<token>", token).replace("<path:filename>", "course.js")
        path = path.replace("<path:name>", "gradebook.csv")
        yield from ((method, path, rule.endpoint) for method in rule.methods)


def test_no_route_answers_without_the_link_or_to_another_host(new):
    for token in ("", "/guess", "/secre"):
        asked = routes(new.app, token)
        assert {new.client.open(path, method=m).status_code for m, path, _ in asked} == {403}
    renamed = {"Host": "other.example"}
    asked = routes(new.app, "/secret")
    assert {new.client.open(p, method=m, headers=renamed).status_code for m, p, _ in asked} == {403}


def test_a_tas_link_opens_marking_and_none_of_the_course(course):
    course.drop({"a.csv": sheet("1", why="Owls.")})
    course.grade()
    page = course.client.post("/secret/marking/links", data={"name": "TA"}, follow_redirects=True)
    token = re.search('link of TA" value="([^"]+)/marking/"', page.text)[1]
    overview = course.client.get(f"{token}/marking/")
    assert overview.status_code == 200 and f"{token}/look" not in overview.text
    ours = [(m, path) for m, path, name in routes(course.app, token) if name.startswith("course.")]
    assert len(ours) > 20
    assert {course.client.open(path, method=m).status_code for m, path in ours} == {403}


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "https://other.example"}, {"Origin": "null"}, {"Sec-Fetch-Site": "cross-site"}],
)
def test_another_site_cannot_post(new, headers):
    form = {"do": "settings", "title": "Theirs"}
    posts = [path for method, path, _ in routes(new.app, "/secret") if method == "POST"]
    assert {new.client.post(path, data=form, headers=headers).status_code for path in posts} == {
        403
    }
    assert new.files() == {}


def test_every_step_opens_in_an_empty_folder_and_writes_nothing(new):
    for path in ("", "set-up", "grade", "look", "mark", "send", "reports/gradebook.csv"):
        assert new.client.get(f"/secret/{path}", follow_redirects=True).status_code == 200
    assert list(new.folder.iterdir()) == []
