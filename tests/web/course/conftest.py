import html
import io
from pathlib import Path

import pytest

from grader.web.course import course_app


class Instructor:
    """Works the pages of a course through Flask's client, and waits for each run to end."""

    def __init__(self, folder, shared=False):
        self.folder, self.app = folder, course_app(folder, "secret", shared=shared)
        self.client, self.job = self.app.test_client(), self.app.config["SITE"].job

    def get(self, path, **query):
        return self.client.get(f"/secret/{path}", query_string=query or None)

    def read(self, path, **query):
        return html.unescape(self.get(path, **query).text)

    def post(self, path, do, **form):
        response = self.client.post(f"/secret/{path}", data={"do": do, **form})
        self.job.wait()
        return response

    def drop(self, files, do="add", **form):
        sent = [(io.BytesIO(content), name) for name, content in files.items()]
        return self.post("grade", do, files=sent, **({"drop": "a1"} | form))

    def grade(self):
        self.post("grade", "start")
        assert self.job.error == ""

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def new(tmp_path):
    """An empty course folder."""
    (tmp_path / "ecology").mkdir()
    return Instructor(tmp_path / "ecology")


@pytest.fixture
def course(voles, monkeypatch):
    """A course on the small set, on a machine that makes no PDFs, since those take time."""
    monkeypatch.setattr("grader.batch.publishing.why_no_pdf", lambda engine: "No PDFs here.")
    return Instructor(Path(voles).parent, shared=True)
