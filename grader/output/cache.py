"""The user's cache folder, for what is slow to make and the same for every student.

Nothing of a student's belongs here. A file that is missing, spoilt or cannot be written costs only
time. GRADER_CACHE names another folder, or is "off".
"""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from grader.errors import GraderError
from grader.output import PARTIAL, write

VARIABLE = "GRADER_CACHE"
_MOST_BYTES = 200_000_000
_SUFFIX = ".eco-grader"  # only such files are ever deleted: the folder may hold the user's own too
_CHECKSUM_BYTES = 32


def cache_key(*parts: object) -> str:
    """`parts` are all that a value depends on, as texts, numbers, and lists of those.

    The grader's own code and the versions of Python and of every library are added here.
    """
    return hashlib.sha256(ascii([_installation(), parts]).encode()).hexdigest()


def recall(key: str) -> bytes | None:
    """Exactly what was kept under this key, or None."""
    if not (folder := cache_folder()):
        return None
    path = folder / f"{key}{_SUFFIX}"
    try:
        content = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)  # what was used last is deleted last
    checksum, value = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return value if checksum == _checksum(key, value) else None


def keep(key: str, value: bytes) -> None:
    if folder := cache_folder():
        with suppress(OSError, GraderError):
            folder.mkdir(0o700, parents=True, exist_ok=True)  # it holds worked solutions
            write(folder / f"{key}{_SUFFIX}", _checksum(key, value) + value)
            _trim(folder)


def cache_folder() -> Path | None:
    """None if the cache is turned off."""
    if chosen := os.environ.get(VARIABLE):
        return None if chosen.lower() == "off" else Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("eco-grader", appauthor=False)


def _checksum(key: str, value: bytes) -> bytes:
    return hashlib.sha256(key.encode() + value).digest()


def _trim(folder: Path) -> None:
    """Delete what has gone unused for longest, until the rest is within the limit."""
    files = []
    for path in (*folder.glob(f"*{_SUFFIX}"), *folder.glob(f".*{_SUFFIX}.*{PARTIAL}")):
        with suppress(OSError):  # another run may have deleted it
            status = path.stat()
            files.append((status.st_mtime_ns, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > _MOST_BYTES:
            with suppress(OSError):
                path.unlink()


@cache
def _installation() -> str:
    # An installed library has a folder that is named after its version.
    libraries = {path.name for place in sys.path for path in Path(place).glob("*.*-info")}
    digest = hashlib.sha256(ascii([sys.version, sorted(libraries)]).encode())
    for folder, subfolders, names in os.walk(Path(__file__).parent.parent):
        subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
        for name in sorted(names):
            with suppress(OSError):
                digest.update(ascii(name).encode() + Path(folder, name).read_bytes())
    return digest.hexdigest()
