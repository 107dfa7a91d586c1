"""YAML, built from the parser's events so that no scalar is ever typed: `NO`, `007` and `1e-9` all stay text."""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from relstore.errors import InputError
from relstore.formats.document import Entries, line_in
from relstore.formats.limits import MAX_ALIAS_ITEMS, MAX_ITEMS, check_count, check_depth

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MERGE = "<<"
_LAYOUT = re.compile("(?m)^[ \xa0-]+|[:,][ \xa0]+")


@dataclass(slots=True)
class _Open:
    """A list or mapping that is being filled. `size` and `height` count what its aliases stand for."""

    value: list[object] | Entries
    anchor: str | None = None
    size: int = 1
    height: int = 0
    key: tuple[str, int] | None = None
    merging: bool = False
    merged: list[object] = field(default_factory=list)


def parse_yaml(text: str) -> object:
    check_count(text.count(",") + text.count("\n"), MAX_ITEMS, "values")
    if "\xa0" in text:
        # Text copied from a web page has no-break spaces, which YAML does not take for spaces.
        text = _LAYOUT.sub(lambda match: match[0].replace("\xa0", " "), text)
    builder = _Builder()
    try:
        for event in yaml.parse(text, _LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tabs = "; indent with spaces, not tabs" if "\t" in "".join(text.split("\n")[line - 1 : line]) else ""
        raise InputError(f"line {line}: this is not valid YAML ({error.problem}){tabs}.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"this is not valid YAML ({str(error).splitlines()[0]}).") from None
    documents = [document for document in builder.documents if document is not None]
    if len(documents) > 1:
        raise InputError(f"there are {len(documents)} YAML documents; keep one model in a file.")
    return documents[0] if documents else None


class _Builder:
    def __init__(self) -> None:
        self.documents: list[object] = []
        self.opened = [_Open(self.documents)]
        self.anchors: dict[str, tuple[object, int, int]] = {}
        self.aliased = 0

    def take(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            top = self.opened[-1]
            if event.value == _MERGE and not event.style and top.key is None and isinstance(top.value, Entries):
                top.merging = True
            else:
                self._put(event.value if event.value or event.style else None, line, event.anchor)
        elif isinstance(event, yaml.CollectionStartEvent):
            check_depth(len(self.opened), line)
            self.opened.append(_Open(Entries(line) if isinstance(event, yaml.MappingStartEvent) else [], event.anchor))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self.opened.pop()
            if done.merged and isinstance(done.value, Entries):
                _merge(done.value, done.merged)
            self._put(done.value, line, done.anchor, done.size, done.height + 1)
        elif isinstance(event, yaml.AliasEvent):
            self._repeat(str(event.anchor), line)

    def _repeat(self, anchor: str, line: int) -> None:
        if anchor not in self.anchors:
            raise InputError(f"line {line}: the alias *{anchor} has no complete anchor before it; quote it if a name.")
        value, size, height = self.anchors[anchor]
        self.aliased += size
        check_count(self.aliased, MAX_ALIAS_ITEMS, "values repeated by YAML aliases")
        check_depth(len(self.opened) - 1 + height, line)
        self._put(value, line, None, size, height)

    def _put(self, value: object, line: int, anchor: str | None, size: int = 1, height: int = 0) -> None:
        if anchor:
            self.anchors[anchor] = value, size, height
        top = self.opened[-1]
        top.size += size
        if height > top.height:
            top.height = height
        if isinstance(top.value, list):
            top.value.append(value)
        elif top.merging:
            top.merged += value if isinstance(value, list) else [value]
            top.merging = False
        elif top.key is not None:
            top.value.add(top.key[0], value, top.key[1])
            top.key = None
        elif isinstance(value, str):
            top.key = value, line
        else:
            raise InputError(f"line {line}: a key must be text; quote it.")


def _merge(mapping: Entries, sources: list[object]) -> None:
    for source in sources:
        if not isinstance(source, Entries):
            raise InputError(f"line {mapping.line}: {_MERGE} merges mappings; give it the alias of one.")
        for key, value in source.items():
            if key not in mapping:
                mapping.add(key, value, line_in(source, key) or mapping.line)
