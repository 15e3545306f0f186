"""The TAs' page: one question at a time, across the class."""

import io
import secrets
import sys
import threading
import webbrowser
from collections import Counter
from pathlib import PurePosixPath

from flask import Blueprint, Flask, abort, redirect, render_template, request, send_file, url_for
from werkzeug import Response

from grader.answers import Prose
from grader.batch.desk import Desk, Pile, default_marker
from grader.batch.summary import describe
from grader.batch.workers import Workers
from grader.errors import GraderError
from grader.intake import InputFile, read_bytes
from grader.marking import Status
from grader.printable import count
from grader.render.run_chart import run_chart
from grader.simulations import Simulation
from grader.web.server import new_app, serve

# Anything else is downloaded: a student's HTML or SVG must not run on a page that holds grades.
_INLINE = {".pdf": "application/pdf", ".png": "image/png", ".gif": "image/gif"}
_INLINE |= {".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".webp": "image/webp"}


def marking_app(desk: Desk, secret: str) -> Flask:
    app, views = new_app(f"/{secret}/static"), _Views(desk)
    page = Blueprint("page", __name__, url_prefix=f"/{secret}")
    page.add_url_rule("/", view_func=views.overview)
    page.add_url_rule("/question", view_func=views.question)
    page.add_url_rule("/file", view_func=views.file)
    for action in (views.save, views.prefer, views.update):
        page.add_url_rule(f"/{action.__name__}", view_func=action, methods=["POST"])
    app.register_blueprint(page)

    @app.before_request
    def admit() -> Response | None:
        own = request.host.partition(":")[0] in ("127.0.0.1", "localhost")
        here = request.headers.get("Origin", request.host_url[:-1]) == request.host_url[:-1]
        direct = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        given = request.path.split("/")[1].encode(errors="replace")
        if own and here and direct and secrets.compare_digest(given, secret.encode()):
            return None
        refusal = "Paste the link that 'grader review' printed into this browser's address bar."
        return Response(refusal, 403, mimetype="text/plain")

    @app.errorhandler(GraderError)
    def explain(error: GraderError) -> tuple[str, int]:
        return views.overview(str(error)), 409

    return app


def serve_marking(desk: Desk) -> None:
    secret = secrets.token_urlsafe(24)

    def ready(port: int) -> None:
        link = f"http://127.0.0.1:{port}/{secret}/"
        print(f"The marking page is at {link}", flush=True)
        print("Marks are saved as you go. Press Ctrl-C to stop it.", flush=True)
        if sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()

    # One thread: requests take turns at the desk.
    serve(marking_app(desk, secret), "127.0.0.1", 0, ready, threads=1)


class _Views:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.marker, self.names = default_marker(), False

    def _render(self, template: str, messages: tuple[str, ...], **shown: object) -> str:
        shared = {"desk": self.desk, "marker": self.marker, "names": self.names}
        pending = self.desk.pending()
        return render_template(template, messages=messages, pending=pending, **shared, **shown)

    def overview(self, *messages: str) -> str:
        if not messages:
            self.desk.refresh()
        marks = (mark for result in self.desk.results.values() for mark in result.marks.values())
        by_hand = Counter(mark.id for mark in marks if mark.by_hand)
        return self._render("overview.html", messages, by_hand=by_hand)

    def _piles(self) -> list[Pile]:
        self.desk.refresh()
        if request.values.get("fact") not in self.desk.printed.facts:
            abort(404)
        everything, only = bool(request.values.get("all")), request.values.get("only", "")
        return self.desk.piles(request.values["fact"], everything=everything, only=only)

    def question(self, *messages: str) -> str | Response:
        piles = self._piles()
        if not piles:
            return redirect(url_for(".overview"))
        wanted = request.values.get("at", "")
        waiting = [pile for pile in piles if pile.mark.status is Status.REVIEW]
        asked = [p for p in piles if p.key == wanted] or [p for p in piles if p.answer_of(wanted)]
        pile = (asked or waiting or piles)[0]
        answer, first = pile.fact.answer, pile.students[0]
        charts = []
        if isinstance(answer, Simulation):
            traces = self.desk.folder.marked(first.key).traces.get(pile.fact.id, ())
            charts = [run_chart(t, answer.model).svg() for t in traces if len(t.times) > 1]
        return self._render(
            "question.html",
            messages,
            pile=pile,
            piles=piles,
            everything=request.values.get("all") or None,
            exercise=self.desk.problem_set(first).exercise_of[pile.fact.id],
            rubric=answer.rubric if isinstance(answer, Prose) else (),
            key="" if isinstance(answer, Simulation) else answer.typeset(),
            charts=charts,
            comments=self.desk.comments(pile.fact.id),
            files=self._files(),
            sent=request.form,
        )

    def save(self) -> Response | tuple[str | Response, int]:
        form, piles = request.form, self._piles()
        pile = next((pile for pile in piles if pile.key == form.get("at")), None)
        if pile is None or form.get("seen") != pile.seen:
            crossed = (
                "Not saved: another TA has just marked this answer, or the class was graded "
                "again. Look at it as it stands now, and save again if you disagree."
            )
            return self.question(crossed), 409
        try:
            points = None if "withdraw" in form else float(form.get("points", "").replace(",", "."))
            given = (points, form.get("comment", ""), self.marker, ",".join(form.getlist("tick")))
            self.desk.store.add([self.desk.ta_mark(s, pile.fact.id, *given) for s in pile.students])
        except ValueError:
            return self.question("Not saved: give the points as a number."), 400
        except GraderError as error:
            return self.question(f"Not saved: {error}"), 400
        return redirect(self._next(pile, piles, stay=points is None), 303)

    def _next(self, done: Pile, piles: list[Pile], *, stay: bool) -> str:
        """The next answer that waits: in this question, or else in a later one."""
        at, fact_id, everything = piles.index(done), done.fact.id, request.form.get("all") or None
        others = piles[at + 1 :] + piles[:at]
        waiting = [pile for pile in others if pile.mark.status is Status.REVIEW]
        if stay or everything:
            return url_for(".question", fact=fact_id, at=done.key, all=1)
        if waiting:
            return url_for(".question", fact=fact_id, at=waiting[0].key)
        order, pending = list(self.desk.printed.facts), self.desk.pending()
        later = order[order.index(fact_id) + 1 :] + order[: order.index(fact_id)]
        following = next((key for key in later if pending[key]), None)
        return url_for(".question", fact=following) if following else url_for(".overview")

    def prefer(self) -> Response:
        self.marker = request.form.get("marker", "").strip() or self.marker
        self.names = request.form.get("names", str(self.names)) == "True"
        place = {name: request.form.get(name) or None for name in ("fact", "at", "all")}
        target = url_for(".question", fact=place["fact"], at=place["at"], all=place["all"])
        return redirect(target if place["fact"] else url_for(".overview"), 303)

    def update(self) -> str:
        self.desk.refresh()
        with Workers() as workers:
            summary = self.desk.publish(workers)
        changed = f"{count(len(summary.changes), 'total')} changed."
        # The full account names students, so it waits until names are shown.
        lines = describe(summary, self.desk.folder.path) if self.names else summary.notes
        return self.overview(f"The gradebook and the reports are up to date; {changed}", *lines)

    def _files(self) -> dict[str, tuple[InputFile, ...]]:
        return {s.student_id: s.files for s in self.desk.run.intake.submissions}

    def file(self) -> Response:
        """A student's file, by the key of their marks, which does not show who they are."""
        owners = [s for s in self.desk.students.values() if s.key == request.args.get("of")]
        files = self._files()[owners[0].id] if owners else ()
        number = request.args.get("number", -1, type=int)
        if not 0 <= number < len(files):
            abort(404)
        try:
            content = io.BytesIO(read_bytes(files[number]))
        except (GraderError, OSError):
            raise GraderError(
                "That file has moved or changed since grading: run 'grader grade' again here."
            ) from None
        suffix = PurePosixPath(files[number].name).suffix.lower()
        name = f"file-{number + 1}{suffix if suffix[1:].isalnum() else ''}"
        kind = _INLINE.get(suffix, "application/octet-stream")
        return send_file(content, kind, as_attachment=suffix not in _INLINE, download_name=name)
