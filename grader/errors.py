"""The one error that users see."""


class GraderError(Exception):
    """Something the user can mend. The message is one plain sentence: the cause and the cure."""
