"""XML as an element tree with line numbers, without namespaces, and with no entity ever expanded or fetched."""

import re
from typing import IO, cast
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from relstore.errors import InputError
from relstore.formats.limits import MAX_DEPTH, MAX_ITEMS, check_count, check_depth

_CUSTOM_ENTITY = re.compile(r"=\s*[\"'][^\"'<>&]*&(?!(?:amp|lt|gt|quot|apos);)(\w+);")


class _Located(Element):
    __slots__ = ("line",)
    line: int


def line_of(element: Element) -> int:
    return cast(_Located, element).line


def parse_xml_text(text: str) -> Element:
    check_count(text.count("<"), MAX_ITEMS, "XML tags")
    # Expat refuses blank lines before the declaration.
    body = text.lstrip()
    parser = _Parser(body, skipped_lines=text.count("\n", 0, len(text) - len(body)))
    try:
        parser.expat.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(f"line {parser.line}: this is not valid XML ({expat.ErrorString(error.code)}).") from None
    return parser.builder.close()


def check_xml_stream(stream: IO[bytes]) -> None:
    """Hold XML that another library will parse to the same limits, without building it."""
    parser = expat.ParserCreate()
    depth = count = 0

    def step(change: int) -> None:
        nonlocal depth, count
        depth, count = depth + change, count + 1
        if depth > MAX_DEPTH or count > 2 * MAX_ITEMS:
            check_depth(depth, parser.CurrentLineNumber)
            check_count(count, 2 * MAX_ITEMS, "XML tags")

    def refuse_doctype(*_: object) -> None:
        raise InputError("it holds a DOCTYPE, which could define entities; save it again from a spreadsheet program.")

    parser.StartElementHandler = lambda *_: step(1)
    parser.EndElementHandler = lambda _: step(-1)
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.ParseFile(stream)


class _Parser:
    def __init__(self, text: str, skipped_lines: int) -> None:
        self.text, self.skipped_lines, self.depth = text, skipped_lines, 0
        self.builder = TreeBuilder(element_factory=_Located)
        self.expat = expat.ParserCreate()
        self.expat.buffer_text = True
        # A DTD's default attributes could multiply the document.
        self.expat.specified_attributes = True
        self.expat.StartElementHandler = self.start
        self.expat.EndElementHandler = self.end
        self.expat.CharacterDataHandler = self.builder.data
        self.expat.StartDoctypeDeclHandler = self.doctype
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self.refuse_entity

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber + self.skipped_lines

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.depth == 0 or ":" in "".join(attributes):
            plain = {key: value for key, value in attributes.items() if ":" not in key and key != "xmlns"}
            prefixed = ((key.partition(":"), value) for key, value in attributes.items() if ":" in key)
            attributes = {key: value for (prefix, _, key), value in prefixed if prefix != "xmlns"} | plain
        cast(_Located, self.builder.start(tag.rpartition(":")[2], attributes)).line = self.line
        self.depth += 1
        if self.depth > MAX_DEPTH:
            check_depth(self.depth, self.line)

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.builder.end(tag.rpartition(":")[2])

    def doctype(self, *_: object) -> None:
        # With an unread DTD, expat drops an unknown entity from an attribute without a word.
        if entity := _CUSTOM_ENTITY.search(self.text):
            self.refuse_entity(entity[1])

    def refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(f"line {self.line}: the XML entity {name!r} is not expanded; write its text in its place.")
