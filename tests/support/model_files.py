"""Write a small file, read it, and look at what came back."""

from fractions import Fraction
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from openpyxl import Workbook

from relstore.errors import InputError
from relstore.formats import ReadOptions, read_model


def read(content, name="model.csv", /, **options):
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_model([path], ReadOptions(**options))


def refusal(content, name="model.csv", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    assert name in str(caught.value)
    return str(caught.value)


def working(law, time=None):
    chance = law.chance(time)
    return chance.value if chance.sense == "p" else 1 - chance.value


def links_of(reading):
    """Each link's ends and exact chance of working."""
    return [(link.tail, link.head, working(link.law)) for link in reading.model.links]


def links(text):
    """The same from `s a 0.9, a t 0.8`."""
    return [(tail, head, Fraction(p)) for tail, head, p in map(str.split, text.split(","))]


def said(reading):
    return " ".join(reading.notes)


def workbook(formats=None, **sheets):
    """An xlsx file's bytes. `formats` gives number formats on the first sheet, by cell."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        book.worksheets[0][cell].number_format = number_format
    book.save(saved := BytesIO())
    return saved.getvalue()
