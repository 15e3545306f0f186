"""What a TA is shown of a simulation, or of a table that may be one."""

from typing import Any

from grader.authoring.facts import ProblemSet
from grader.marking import Marked
from grader.marking.placing import NO_FACT, open_facts, waiting_tables
from grader.render.run_chart import run_chart

_MOST_CHARTS = 9  # a table of two species has seven places in the first problem set


def run_view(fact_id: str, marked: Marked, problem_set: ProblemSet) -> dict[str, Any]:
    """The values that run.html and place.html use."""
    evidence = marked.evidence
    table, run = waiting_tables(evidence).get(fact_id), evidence.runs.get(fact_id)
    if table:
        verdicts = {key: table.verdicts[key] for key in open_facts(table, evidence)}
    else:
        verdicts = {fact_id: run} if run else {}
    titles = {key: title_of(key, problem_set) for key in verdicts}
    models = {key: problem_set.simulations[key].model for key in verdicts}
    traces = [(key, t) for key, each in verdicts.items() for t in each.traces if len(t.times) > 1]
    shown = table or run
    return {
        "display": shown.display if shown else None,
        "charts": [
            (titles[key] if table else "", run_chart(trace, models[key]).svg())
            for key, trace in traces[:_MOST_CHARTS]
        ],
        "models": [(titles[key], model.parameters()) for key, model in models.items()],
        "places": titles if table else {},
        "NO_FACT": NO_FACT,
    }


def title_of(fact_id: str, problem_set: ProblemSet) -> str:
    fact = problem_set.facts[fact_id]
    return f"{problem_set.exercise_of[fact_id].part(fact)} {fact.name}"
