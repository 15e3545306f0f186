"""Mark one typed answer against one key, as the marker does."""

from grader.answers import Context, Unclear

PLAIN = Context()


def verdicts(answer, text, context=PLAIN):
    return [answer.judge(reading, context) for reading in answer.read(text, context)]


def credit(answer, text, context=PLAIN):
    """The credit, or None where the answer goes to a TA."""
    try:
        credits = {verdict.credit for verdict in verdicts(answer, text, context)}
    except Unclear:
        return None
    return credits.pop() if len(credits) == 1 else None
