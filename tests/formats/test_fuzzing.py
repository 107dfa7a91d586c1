"""Damage the examples at random: each result is a model that can be exported, or a clear error."""

import random
import re
import zipfile
from io import BytesIO

import pytest

from relstore.errors import InputError
from relstore.formats.native import write
from tests.support.model_files import read
from tests.support.paths import EXAMPLES

ROUNDS = 150
SAMPLES = {path.name: path.read_bytes() for path in sorted(EXAMPLES.glob("*.*"))}
SAMPLES["wide.csv"] = (
    b"Title\nid;From;To;p_low;p_mid;p_high;MTBF (days);MTTR (h);capacity;directed;km\n"
    b"1;s;a;0,1;0,2;0,3;;;1.500;yes;3\n2;a;t;;;;9;2,5;2;no;4\n3;s;t;;;;;;2;;5\nTotal;;;1\n"
)
SAMPLES["dicts.txt"] = b"s a {'p': 0.9}\na t {'q': [0.1, 0.2, 0.3]}\ns t {}\n"
PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#%&'()*,-./:;<=>?[\\]{|}~\xa0\xff"),
    *b"null true nan 1e999 -1 0 1/0 1,000 [] {} [[1]] *a &a <<: !!x \\ud800 &#0; from to p q nodes id".split(),
    *"² \u0663 한 \u2028 \ufeff".encode().split(),
    b"9" * 5000,
]
OPTIONS = [
    {},
    {"p": "0.9"},
    {"p": "0.9"},
    {"q_per_length": "1e-5", "q": "0.1"},
    {"columns": ("from=1", "to=2", "q=3"), "percent": True},
    {"values": (str(EXAMPLES / "backbone-values.tsv"),)},
]


def damaged(data, rng):
    tokens = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for _ in range(rng.choice((1, 1, 2, 5))):
        start = rng.randrange(len(tokens) + 1)
        end = start + rng.choice((0, 1, 1, 1, 3, 20, len(tokens)))
        source = rng.randrange(len(tokens) + 1)
        tokens[start:end] = rng.choice(([], [rng.choice(PIECES)], tokens[source : source + rng.choice((1, 8))]))
    return b"".join(tokens)


def damaged_inside(data, rng):
    with zipfile.ZipFile(BytesIO(data)) as old, zipfile.ZipFile(saved := BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if "sheet1" in name else old.read(name))
    return saved.getvalue()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_model_or_a_clear_error(name):
    rng = random.Random(name)
    for _ in range(ROUNDS):
        data = (damaged_inside if name.endswith("xlsx") and rng.random() < 0.5 else damaged)(SAMPLES[name], rng)
        try:
            model = read(data, name, **rng.choice(OPTIONS)).model
        except InputError as error:
            assert name in str(error), data
            assert str(error).endswith((".", "?", ";")), data
        else:
            assert read(write(model, as_json=True), "copy.json").model == model, data
