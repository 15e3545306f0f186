"""The instructor's page, index.html."""

from collections.abc import Mapping, Sequence
from statistics import mean, median

from grader.authoring.facts import ProblemSet
from grader.intake import Problem
from grader.render.pages import environment
from grader.render.statistics import ENOUGH, ClassStatistics
from grader.render.totals import Totals


def class_report(
    problem_set: ProblemSet,
    results: Sequence[Totals],
    links: Mapping[str, Sequence[str]],
    problems: Sequence[Problem],
    missing: Sequence[str],
    similar: Sequence[tuple[str, str, str]] = (),
) -> str:
    """`links` names each student's reports, `missing` those who handed in nothing, and `similar`
    two students and what their work shares.
    """
    statistics = ClassStatistics(problem_set, results)
    facts, totals = statistics.facts(), [result.total for result in results]
    wrong = [(times, row.fact, answer) for row in facts for answer, times in row.wrong]
    return (
        environment()
        .get_template("class.html")
        .render(
            problem_set=problem_set,
            results=results,
            links=links,
            problems=problems,
            missing=missing,
            similar=similar,
            totals=totals and (mean(totals), median(totals), min(totals), max(totals)),
            histogram=statistics.histogram(),
            exercises=statistics.exercises(),
            facts=facts,
            lessons=statistics.lessons(),
            wrong=sorted(wrong, key=lambda entry: -entry[0])[:10],
            enough=ENOUGH,
        )
    )
