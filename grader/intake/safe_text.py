"""Keep students' text harmless in file names and CSV cells."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_PLAIN_STEM = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9_@-]|\.(?!\.|$)){0,63}")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
PLAIN_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
# Earlier apostrophes count too, so that `from_inert` takes off only the one that was added.
_RUNS = re.compile(r"'*(?:[\t\r\n]|\s*[-+=@＝＋－＠])")


def file_names(student_ids: Iterable[str]) -> dict[str, str]:
    """A file stem for each id that is safe and distinct on every system.

    A stem depends on its id alone, unless another id differs from it only in case.
    """
    ids = list(dict.fromkeys(student_ids))
    uses = Counter(student_id.lower() for student_id in ids)
    return {
        student_id: student_id
        if _PLAIN_STEM.fullmatch(student_id)
        and not _RESERVED.fullmatch(student_id)
        and (uses[student_id.lower()] == 1 or student_id == student_id.lower())
        else _coded_stem(student_id)
        for student_id in ids
    }


def _coded_stem(student_id: str) -> str:
    letters = unicodedata.normalize("NFKD", student_id).encode("ascii", "ignore").decode()
    words = "_".join(re.findall("[A-Za-z0-9]+", letters))[:40] or "student"
    code = hashlib.sha256(student_id.encode("utf-8", "surrogatepass")).hexdigest()[:12]
    return f"{words}~{code}"  # no plain stem has a tilde


def inert(text: str) -> str:
    """The text as a CSV cell that a spreadsheet will not run. A plain number stays a number."""
    return f"'{text}" if _RUNS.match(text) and not PLAIN_NUMBER.fullmatch(text) else text


def from_inert(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNS.match(text) else text
