"""The Jinja environment, and the blocks that documents are made of."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from grader.authoring.markup import to_html, to_plain
from grader.printable import count, number, printable
from grader.render.figures import Drawn
from grader.render.sketch import Sketch

FILTERS = {
    "maths": lambda text: Markup(to_html(text)),
    "plain": to_plain,
    "number": number,
    "printable": printable,
    "count_of": count,
}


@dataclass(frozen=True)
class Picture:
    """A reference figure, a sketch, or the one over the other."""

    caption: str  # in the authors' markup
    sketch: Sketch
    drawn: Drawn | None = None
    own: str = ""  # what the student's layer shows


@dataclass(frozen=True)
class Block:
    """A piece of a document: a macro of blocks.html and its arguments."""

    macro: str
    arguments: tuple[Any, ...]
    pictures: tuple[Picture, ...] = ()
    keep: bool = False  # on the same page as the next block
    half: bool = False  # half as wide, so that two stand side by side
    bookmark: str = ""

    def html(self, *, printed: bool = False) -> Markup:
        """In print, pictures are empty frames that the PDF writer fills."""
        extra = (self.pictures, printed) if self.pictures else ()
        return Markup(getattr(_macros(), self.macro)(*self.arguments, *extra))


@dataclass(frozen=True)
class Document:
    title: str
    footer: str
    blocks: list[Block]

    def body(self) -> Markup:
        return Markup("\n").join(block.html() for block in self.blocks)

    def html(self) -> str:
        return environment().get_template("document.html").render(document=self)


@cache
def environment() -> Environment:
    env = Environment(
        loader=PackageLoader("grader.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    env.filters.update(FILTERS)
    return env


@cache
def stylesheet() -> str:
    return environment().get_template("report.css").render()


@cache
def _macros() -> Any:
    return environment().get_template("blocks.html").module
