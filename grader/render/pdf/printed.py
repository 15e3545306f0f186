"""What both engines do last: bookmarks and a title, and a warning of letters with no font."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from grader.authoring.markup import to_plain
from grader.printable import printable
from grader.render.pages import Document

if TYPE_CHECKING:
    from pikepdf import Array, Pdf

_NO_SCRIPT = ("Common", "Inherited", "Unknown")  # Unicode's names for what all scripts share
_MOST_NAMED = 4


@dataclass(frozen=True)
class Printed:
    pdf: bytes
    no_font: frozenset[str]  # the characters that came out as boxes

    def warnings(self, document: Document) -> list[str]:
        if not self.no_font:
            return []
        from fontTools.unicodedata import script, script_name

        scripts = {letter: script_name(script(letter)) for letter in sorted(self.no_font)}
        names = dict.fromkeys(
            f"the symbol U+{ord(letter):04X}" if name in _NO_SCRIPT else f"{name} script"
            for letter, name in scripts.items()
        )
        missing = ", ".join(sorted(names)[:_MOST_NAMED])
        return [
            f"The PDF of {printable(document.footer)} shows boxes, because this computer has no "
            f"font for {missing}. Install one (the free Noto fonts cover nearly all) and run this "
            "again, or use the HTML version."
        ]


def finish(pdf: "Pdf", document: Document, destinations: Mapping[str, "Array"]) -> bytes:
    """`destinations` holds the place of each anchor."""
    import pikepdf

    with pdf.open_outline() as outline:
        section = outline.root
        for block in (block for row in document.printed_rows() for block in row):
            if block.bookmark and block.anchor in destinations:
                item = pikepdf.OutlineItem(to_plain(block.bookmark), destinations[block.anchor])
                item.is_closed = True
                if block.section:
                    outline.root.append(item)
                    section = item.children
                else:
                    section.append(item)
    pdf.docinfo["/Title"] = printable(document.title)
    pdf.Root.Lang = "en"
    output = io.BytesIO()
    pdf.save(output, object_stream_mode=pikepdf.ObjectStreamMode.generate, deterministic_id=True)
    return output.getvalue()
