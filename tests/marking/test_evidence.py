import warnings

from grader.marking.evidence import traces_digest
from grader.simulations.task import Trace


def test_a_run_that_blows_up_has_a_digest_of_its_own_and_prints_no_warning():
    def run(last):
        return [Trace("sheet 'Run', A2:B4", (0.0, 1.0, 2.0), ((1.0, 50.0, last),))]

    with warnings.catch_warnings(action="error"):
        assert traces_digest(run(1e300)) not in ("", traces_digest(run(60.0)))
