"""One number, with or without a label, units and working."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from grader.answers.base import Answer, Context, Unclear, Verdict
from grader.answers.language.cases import refuse_other_cases
from grader.answers.language.statement import HEDGED
from grader.answers.maths.notation import sides
from grader.answers.maths.quantity import Quantity, as_typed, decimal, number_tex, result
from grader.answers.maths.working import read_working
from grader.answers.text import clean, plain_spelling

_GROUPED = re.compile(r"(?<![\w.,])[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?(?![\d])")
_SYMBOL = re.compile(r"([A-Za-z]+)_?(\w*?)\*?\d?")
_SPELLED = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_DATE_SERIALS = range(36526, 55000)  # how a spreadsheet stores the days of 2000 to 2050


@dataclass(frozen=True)
class Amount:
    quantity: Quantity
    unlikely: Quantity | None = (
        None  # the reading of 1,500 that the rest of the sheet speaks against
    )


def _ungroup(found: re.Match[str]) -> str:
    return found[0].replace(found[1], "")


def _spellings(text: str, mark: str) -> tuple[list[str], str | None]:
    """The text without thousands separators: its plausible forms, and an unlikely one."""
    doubtful = [m for m in _GROUPED.finditer(text) if re.fullmatch(r"\d+[.,]\d{3}", m[0])]
    whole = _GROUPED.sub(_ungroup, text)
    if not doubtful:
        return [whole], None
    separator = doubtful[-1][1]
    if separator == (mark or "."):
        return [text], None
    return ([whole], text) if mark else ([text, whole], None)


@dataclass(frozen=True)
class Number(Answer[Amount]):
    """`names` may label the number, `units` may follow it, and `tolerance` is relative."""

    key: float
    tolerance: float | None = None
    names: Sequence[str] = ()
    units: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not math.isfinite(self.key):
            raise ValueError(f"The key must be a finite number, not {self.key}.")

    def _is_own(self, label: str) -> bool:
        """Whether a label names this number: R, R* and R1* all do for R*."""
        found = _SYMBOL.fullmatch(label)
        own = [_SYMBOL.fullmatch(plain_spelling(name)) for name in self.names]
        letters = {name[1].lower() for name in own if name}
        if not found or not letters:
            return bool(found)
        return found[1].lower().removesuffix("eq").removesuffix("star") in letters | {"x"}

    def _claim(self, stretches: Sequence[str]) -> Quantity | None:
        *labels, last = stretches
        if re.search(r"[<>]", last) or any(not re.match("[A-Za-z]", label) for label in labels):
            return None
        chain = [side for stretch in stretches for side in sides(stretch)]
        while len(chain) > 1 and self._is_own(chain[-1]) and self.names:  # 1.5 = R*
            chain.insert(0, chain.pop())
            if all(map(self._is_own, chain)):
                break
        symbolic = [side for side in chain if re.search(r"[A-DF-Za-df-wyz]", side)]
        if not chain or chain[-1] in symbolic:
            return None
        if symbolic and not any(map(self._is_own, symbolic)):
            # K = 6 is about something else and 5R/(R + 6) = 1 is unsolved, but mK/(r - m) is R*.
            letters = re.findall(r"[A-Za-z]", symbolic[0])
            is_formula = len(letters) > 2 and "/" in symbolic[0] and "/dt" not in symbolic[0]
            if not is_formula or any(
                self._is_own(c) for c in letters if c.isupper() and self.names
            ):
                return None
        return result("=".join(chain))

    def _quantity(self, text: str, context: Context) -> Quantity:
        units = [unit + s for unit in self.units for s in ("", "s")]
        for unit in units:  # A unit such as "g" or "mg/L" would be read as algebra.
            text = re.sub(rf"(?<=\d) ?{re.escape(plain_spelling(unit))}(?!\w)", " units", text)
        words = [name for name in self.names if name.islower() and len(name) > 2]
        claims, _ = read_working(
            text,
            context,
            self._claim,
            "one number",
            ("amount",),
            (*units, *words),
        )
        precise = min(claims, key=lambda claim: claim.step)
        if not all(claim.matches(precise.value, context, tolerance=0.02) for claim in claims):
            raise Unclear(HEDGED)
        return precise

    def read(self, text: str, context: Context) -> list[Amount]:
        refuse_other_cases(text, self.cases)
        # "± 83" is Dutch for "about 83", and "83 ± 2" claims 83.
        text = re.sub(
            r"^(?:±|\+/?-) ?|(?<=\d) ?(?:±|\+/?-) ?[\d.,]+|(?<=\d)-?ish$", "", clean(text)
        )
        text = re.sub(
            r"^([A-Za-z]\*?) ?\((?:sp\w*\.? ?|[A-Z])?\d\)(?= ?[=~])", r"\1", text
        )  # R*(2) =
        text = re.sub(r"(?<=[a-z]{2})/(?!dt)[A-Za-z]+(?:\^?\d)?", "", text)  # mg/L
        if text.lower() in _SPELLED:
            text = str(_SPELLED.index(text.lower()))
        if re.fullmatch(r"[^=]*?\d ?- ?\d[\d.,]*[a-z ]*", text) and not re.search(
            "[(/*]|[eE]-", text
        ):
            raise Unclear("This looks like a range. Give one number.")
        likely, unlikely = _spellings(text, context.decimal_mark)
        read = partial(self._quantity, context=context)
        return [Amount(read(form), read(unlikely) if unlikely else None) for form in likely]

    def judge(self, value: Amount, context: Context) -> Verdict:
        typed = value.quantity
        if typed.matches(self.key, context, self.tolerance):
            return Verdict(1)
        if value.unlikely and value.unlikely.matches(self.key, context, self.tolerance):
            raise Unclear("The mark in this number may be a decimal mark or separate thousands.")
        if typed.step == 1 and int(typed.value) in _DATE_SERIALS and abs(self.key) < 1000:
            raise Unclear("This looks like a fraction that the spreadsheet turned into a date.")
        if typed.figures == 1 and typed.step < 1 and abs(typed.value - self.key) <= typed.step / 2:
            return Verdict(0, "Give at least two significant figures.")
        return Verdict(0)

    def plain(self, value: Amount) -> float:
        return value.quantity.value

    def show(self, value: Amount) -> str:
        return decimal(value.quantity.value)

    def typed(self) -> str:
        text = as_typed(self.key)
        # 73.864 would be thousands on a sheet with decimal commas.
        return f"{self.key:.4f}" if _GROUPED.fullmatch(text.lstrip("-")) else text

    def typeset(self) -> str:
        return f"${number_tex(self.key)}$"

    def example(self) -> str:
        return "a number, such as 12.75 or 51/4"
