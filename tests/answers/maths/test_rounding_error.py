import pytest

from grader import Number
from grader.answers.base import Context, Unclear


def credit(key, text):
    answer = Number(key)
    return answer.judge(answer.read(text, Context())[0], Context()).credit


@pytest.mark.parametrize("key", [-6.7e-12, 0.1 + 0.2 - 0.3])
def test_zero_is_not_marked_wrong_against_a_key_that_is_rounding_error(key):
    with pytest.raises(Unclear):
        credit(key, "0")


def test_a_small_key_is_still_marked():
    assert [credit(1e-5, "0"), credit(1e-12, "1e-12"), credit(1e-12, "1")] == [0, 1, 0]
