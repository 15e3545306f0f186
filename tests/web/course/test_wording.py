"""The page rewrites the engine's messages, so a reworded message must not slip past it."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

import grader
from grader.web.course import wording


def as_text(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(map(as_text, node.values))
    return node.value if isinstance(node, ast.Constant) else "1"


@cache
def messages():
    """Every string outside the pages, with 1 for each value that is filled in."""
    root = Path(grader.__file__).parent
    paths = (path for path in root.rglob("*.py") if root / "web" not in path.parents)
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_bytes())))
    texts = (as_text(node) for node in nodes if isinstance(node, ast.JoinedStr | ast.Constant))
    return "\n".join(text for text in texts if isinstance(text, str))


@pytest.mark.parametrize("pattern", wording._ON_THE_PAGE)
def test_each_rewriting_has_its_message(pattern):
    assert bool(re.search(pattern, messages(), re.MULTILINE))
