"""Choose the reader for a file."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from relstore.errors import InputError, located
from relstore.formats.options import ReadOptions
from relstore.formats.reading import Reading
from relstore.formats.text import read_text
from relstore.formats.topology import RawLink, Topology, build_network
from relstore.formats.values import boolean
from relstore.models import LAW_KEYS


def read_files(paths: Sequence[Path], options: ReadOptions, time: Fraction | None) -> Reading:
    if paths and all(path.suffix == ".xml" for path in paths):
        from relstore.formats import mef

        return mef.read(paths, options, time)
    if len(paths) != 1:
        raise InputError("only Open-PSA MEF spreads a model over several files; give one file.")
    if paths[0].suffix == ".dft":
        from relstore.formats import galileo

        return galileo.read(paths[0], options)
    text, _ = read_text(paths[0], options.encoding)
    with located(str(paths[0])):
        model, notes = _read(paths[0], text, options)
    return Reading(replace(model, name=options.name) if options.name else model, notes)


def _read(path: Path, text: str, options: ReadOptions) -> Reading:
    if path.suffix in (".yaml", ".yml", ".json"):
        from relstore.formats.document import parse_json
        from relstore.formats.native import read_document
        from relstore.formats.yaml_document import parse_yaml

        return read_document((parse_json if path.suffix == ".json" else parse_yaml)(text), path.stem, options)
    links = [
        RawLink(
            row["from"],
            row["to"],
            {key: row[key] for key in LAW_KEYS if row.get(key)},
            f"line {line}",
            boolean("directed", row.get("directed") or "no"),
            row.get("name") or "",
        )
        for line, row in enumerate(csv.DictReader(text.splitlines()), 2)
    ]
    return build_network(Topology(path.stem, links), options)
