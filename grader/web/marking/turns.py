"""Keep TAs who mark at the same time off each other's answers."""

import time

from grader.batch.review.piles import Pile
from grader.web.access import User

HELD_SECONDS = 15 * 60  # after this, an answer left open in a browser goes to the next TA


class Turns:
    def __init__(self) -> None:
        self._open: dict[User, tuple[str, str, float]] = {}  # the fact, the answer and since when

    def holder(self, pile: Pile, asking: User) -> User | None:
        """The other TA who has this answer open."""
        for other, (fact_id, answer_key, since) in self._open.items():
            same = (fact_id, answer_key) == (pile.fact.id, pile.answer_key)
            if same and other is not asking and time.monotonic() - since < HELD_SECONDS:
                return other
        return None

    def take(self, pile: Pile, taker: User) -> None:
        self.release(taker)
        if not self.holder(pile, taker):
            self._open[taker] = (pile.fact.id, pile.answer_key, time.monotonic())

    def release(self, taker: User) -> None:
        self._open.pop(taker, None)
