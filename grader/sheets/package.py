"""Read the parts of a workbook that is a zip, without trusting their size."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from grader.errors import GraderError
from grader.sheets import limits
from grader.sheets.formats import DAMAGED

_ENCRYPTED = 0x1  # a flag of a zip entry
_CHUNK = 4096
_MAX_DEPTH = 100
_MAX_NODES = 200_000  # of what is held as a tree: a cell, a text or the drawings of a sheet
_MAX_TAG_BYTES = limits.MB

# A tag, its attributes (None when it closes), and the text just before it.
Tag = tuple[str, dict[str, str] | None, str]


@dataclass(slots=True)
class Node:
    """An XML element, with its text and elements in their order. Tags have no prefix."""

    tag: str
    attributes: dict[str, str]
    children: list["Node | str"]

    @property
    def nodes(self) -> list["Node"]:
        return [child for child in self.children if isinstance(child, Node)]

    @property
    def text(self) -> str:
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def get(self, name: str) -> str:
        """An attribute, whatever its prefix."""
        named = (text for key, text in self.attributes.items() if key.rpartition(":")[2] == name)
        return next(named, "")

    def child(self, tag: str) -> "Node | None":
        return next((node for node in self.nodes if node.tag == tag), None)

    def find(self, *tags: str) -> Iterator["Node"]:
        """The outermost elements with one of these tags."""
        if self.tag in tags:
            yield self
        elif self.tag != "Fallback":  # Office repeats there what older versions cannot read
            for node in self.nodes:
                yield from node.find(*tags)


def subtree(tag: str, attributes: dict[str, str], tags: Iterator[Tag]) -> Node:
    """Read on to the end of the element that has just opened."""
    root = Node(tag, attributes, [])
    path = [root]
    for count, (inner, inner_attributes, before) in enumerate(tags):
        if count > 2 * _MAX_NODES:  # each opens and closes
            raise GraderError(DAMAGED)
        if before:
            path[-1].children.append(before)
        if inner_attributes is not None:
            node = Node(inner, inner_attributes, [])
            path[-1].children.append(node)
            path.append(node)
        elif path.pop() is root:
            break
    return root


class Parts:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._entries = {e.filename.lower().replace("\\", "/"): e for e in archive.infolist()}
        _check_size(archive.infolist())

    @property
    def names(self) -> list[str]:
        """In lower case."""
        return list(self._entries)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._entries

    def read(self, name: str) -> bytes:
        if name not in self:
            return b""
        entry = self._entries[name.lower()]
        with open_entry(self._archive, entry) as stream:
            return stream.read(entry.file_size + 1)

    def tags(self, name: str) -> Iterator[Tag]:
        """The tags of an XML part without their prefixes, unpacked only as far as is asked."""
        collector = _Collector()
        with open_entry(self._archive, self._entries[name.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                yield from collector.feed(chunk)
        yield from collector.feed(b"")

    def tree(self, name: str) -> Node:
        tags = self.tags(name)
        tag, attributes, _ = next(tags)
        return subtree(tag, attributes or {}, tags)

    def targets(self, part: str) -> dict[str, str]:
        """The part that each of a part's relationship ids stands for."""
        return {link.get("Id"): target for link, target in self._links(part)}

    def linked(self, part: str, kind: str) -> list[str]:
        """The parts of one kind, such as "drawing", that belong to a part."""
        links = self._links(part)
        return [target for link, target in links if link.get("Type").endswith(f"/{kind}")]

    def _links(self, part: str) -> Iterator[tuple[Node, str]]:
        folder, name = posixpath.split(part)
        listing = f"{folder}/_rels/{name}.rels"
        for link in self.tree(listing).find("Relationship") if listing in self else ():
            target = posixpath.normpath(posixpath.join("/", folder, link.get("Target")))
            yield link, target.lstrip("/")


def _check_size(entries: list[ZipInfo]) -> None:
    packed = sum(entry.compress_size for entry in entries)
    unpacked = sum(entry.file_size for entry in entries)
    if unpacked > limits.MAX_WORKBOOK_BYTES:
        raise GraderError(
            "This workbook unpacks to more than the limit of "
            f"{limits.MAX_WORKBOOK_BYTES // limits.MB} MB; shorten the longest tables."
        )
    if unpacked > max(limits.LARGE_WORKBOOK_BYTES, limits.MAX_WORKBOOK_RATIO * packed):
        raise GraderError(
            f"This workbook unpacks to more than {limits.LARGE_WORKBOOK_BYTES // limits.MB} MB "
            f"and to more than the limit of {limits.MAX_WORKBOOK_RATIO} times its packed size; "
            "delete the rows and columns that are not in use, or copy the work to a new workbook."
        )


class _Collector:
    def __init__(self) -> None:
        self._tags: list[Tag] = []
        self._text: list[str] = []
        self._depth = 0
        self._waiting = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._open
        self._parser.EndElementHandler = self._close
        self._parser.CharacterDataHandler = self._text.append
        self._parser.StartDoctypeDeclHandler = self._refuse  # entities can expand without end

    def feed(self, chunk: bytes) -> list[Tag]:
        self._tags = []
        self._parser.Parse(chunk, not chunk)
        self._waiting = 0 if self._tags else self._waiting + len(chunk)
        if self._depth > _MAX_DEPTH or self._waiting > _MAX_TAG_BYTES:
            self._refuse()
        return self._tags

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._tags.append((tag.rpartition(":")[2], attributes, "".join(self._text)))
        self._text.clear()

    def _close(self, tag: str) -> None:
        self._depth -= 1
        self._tags.append((tag.rpartition(":")[2], None, "".join(self._text)))
        self._text.clear()

    def _refuse(self, *_: object) -> None:
        raise GraderError(DAMAGED)


def open_entry(archive: ZipFile, entry: ZipInfo) -> IO[bytes]:
    if entry.flag_bits & _ENCRYPTED:
        raise GraderError("This file is in a zip with a password; zip it again without one.")
    # Other methods unpack a whole block at once, so that their memory cannot be bounded.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise GraderError("This file is packed in an unusual way; unpack the zip yourself first.")
    return archive.open(entry)
