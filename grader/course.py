"""A course's settings, read from TOML."""

import codecs
import difflib
import tomllib
from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from grader.answers import Context, check_words
from grader.errors import GraderError
from grader.levels import Show

FORMAT = 1
BUILT_IN = ("competition", "lectures")

Amount = Annotated[float, Field(ge=0, strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Tolerance = Annotated[float, Field(ge=0, lt=1, strict=True)]


class Course(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    format: int = Field(default=FORMAT, ge=1)
    title: str = ""
    problem_set: str = "competition"
    parameters: dict[str, dict[str, Any]] = {}
    variants: int | None = Field(default=None, ge=1, le=999, strict=True)
    seed: str = ""
    versions: dict[str, Annotated[int, Field(ge=1, strict=True)]] = {}
    check_version: bool = True
    points: dict[str, Amount] = {}
    weights: dict[str, Amount] = {}
    tolerance: Tolerance = 0.01
    zero_tolerance: Amount = 1e-3
    tolerances: dict[str, Tolerance] = {}
    follow_through: Share = 0.75
    vocabulary: dict[str, list[str]] = {}
    show: Show = Show.HINTS
    upload_limit_mb: int = Field(default=30, ge=1, le=100, strict=True)
    paper: Literal["A4", "letter"] = "A4"
    assignment: str | None = None
    release_pending: bool = False
    deadline: datetime | None = None
    late_penalty: float = Field(default=0, ge=0, le=100, strict=True)  # % of the maximum, per day
    late_waived: list[str] = []

    @field_validator("points", "weights", "tolerances", "versions", "parameters", mode="before")
    @classmethod
    def _join_dotted_keys(cls, table: Any, info: Any) -> Any:
        """TOML reads an unquoted 5.5 as a table 5 that holds a key 5."""
        if not isinstance(table, dict):
            return table
        joined: dict[str, Any] = {}
        for key, value in table.items():
            nested = isinstance(value, dict) and (
                info.field_name != "parameters"
                or (value and all(isinstance(inner, dict) for inner in value.values()))
            )
            if nested:
                inside = cls._join_dotted_keys(value, info)
                joined |= {f"{key}.{rest}": inner for rest, inner in inside.items()}
            else:
                joined[key] = value
        return joined

    @field_validator("deadline", mode="before")
    @classmethod
    def _end_of_the_day(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            raise ValueError("write it as a date and time, such as 2027-03-05T23:59:00")
        if isinstance(value, str) and len(value) == len("2027-03-05"):
            value = date.fromisoformat(value)
        return datetime.combine(value, time(23, 59, 59)) if type(value) is date else value

    @field_validator("paper", "show", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower().replace("a4", "A4") if isinstance(value, str) else value

    @field_validator("vocabulary")
    @classmethod
    def _known_meanings(cls, words: dict[str, list[str]]) -> dict[str, list[str]]:
        check_words(words)
        return words

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.variants and not self.seed:
            raise ValueError('variants needs a seed: add a line such as seed = "any secret text"')
        for student, version in self.versions.items():
            if version > (self.variants or 0):
                raise ValueError(f"versions gives {student} version {version}, beyond variants")
        return self

    def context(self, fact_id: str = "", decimal_mark: str = "") -> Context:
        tolerance = self.tolerances.get(fact_id, self.tolerance)
        return Context(decimal_mark, tolerance, self.zero_tolerance, self.vocabulary)


def read_course(path: Path | None) -> Course:
    """The settings in a course file; with no file, the defaults."""
    if path is None:
        return Course()
    settings = _read_toml(path)
    if isinstance(settings.get("format"), int) and settings["format"] > FORMAT:
        raise GraderError(f"{path} is written for a newer eco-grader: upgrade eco-grader.")
    folder = settings.get("problem_set")
    if isinstance(folder, str) and folder not in BUILT_IN:
        settings["problem_set"] = str((path.parent / Path(folder).expanduser()).resolve())
    try:
        return Course.model_validate(settings)
    except ValidationError as error:
        raise GraderError(f"In {path}, {_describe(error)}.") from None


def suggestion(wrong: str, known: list[str]) -> str:
    """The cure for a name that does not exist."""
    near = difflib.get_close_matches(wrong, known, n=1)
    if near and len(known) > 8:
        return f"write {near[0]} if that is what you meant"
    return f"use one of {', '.join(known)}" if len(known) < 30 else "check its spelling"


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise GraderError(
            f"The course file {path} cannot be read ({error.strerror}): check the path."
        ) from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError:
        raise GraderError(f"{path} is not UTF-8 text: save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise GraderError(
            f"{path} is not valid TOML ({error}): put text in straight quotes, "
            "write decimals with a point and times as 23:59:00, and save it as plain text."
        ) from None


def _describe(error: ValidationError) -> str:
    first = error.errors()[0]
    key = ".".join(map(str, first["loc"]))
    if first["type"] == "extra_forbidden":
        return f"there is no setting {key}: {suggestion(key, list(Course.model_fields))}"
    if len(first["loc"]) > 1 and first["loc"][1] in Course.model_fields:
        return f"{first['loc'][1]} stands under [{first['loc'][0]}]: move it above the first table"
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"{key} cannot be {first['input']!r}: {reason.rstrip('.')}" if key else reason
