import itertools
import unicodedata

import pytest

from tests.support.model_files import read, refusal, said

KOREAN, WESTERN = ["서울", "대전 변전소", "Pump펌프"], ["Köln", "Århus", "São João", "Besançon", "Düsseldorf"]


def chain(names):
    return "from,to,p\n" + "".join(f"{a},{b},0.9\n" for a, b in itertools.pairwise(names))


def names_in(reading):
    return [node.name for node in reading.model.nodes]


@pytest.mark.parametrize("names", [KOREAN, WESTERN])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_with_or_without_a_mark(names, encoding):
    assert names_in(read(chain(names).encode(encoding))) == names


@pytest.mark.parametrize(
    ("names", "encoding"),
    # The last two are valid, and nonsense, in the other code page too.
    [(KOREAN, "cp949"), (WESTERN, "cp1252"), (["대구", "부산"], "cp949"), (["Århus", "Évora"], "cp1252")],
)
def test_code_pages_are_told_apart_and_named(names, encoding):
    reading = read(chain(names).encode(encoding))
    assert names_in(reading) == names
    assert f"read as {encoding}, as in {names[0]!r}" in said(reading)


@pytest.mark.parametrize(("names", "encoding"), [(["Москва", "Тверь"], "cp1251"), (["東京", "おおさか"], "cp932")])
def test_other_code_pages_need_the_flag(names, encoding):
    data = chain(names).encode(encoding)
    assert "line 2" in (message := refusal(data)) and "--encoding" in message
    assert names_in(read(data, encoding=encoding)) == names


def test_a_stray_byte_does_not_garble_the_rest():
    assert "line 3" in refusal("from,to,p\ns,Köln,0.9\n".encode() + "Köln,t,0.9\n".encode("cp1252"))


def test_a_wrong_or_unknown_encoding_is_refused():
    assert "0xF6 is not valid ascii" in refusal(chain(WESTERN).encode("cp1252"), encoding="ascii")
    assert "'klingon' is not a text encoding" in refusal(chain(WESTERN), encoding="klingon")
    assert "'zip' is not a text encoding" in refusal(chain(WESTERN), encoding="zip")


def test_separate_accents_name_the_same_node():
    apart = unicodedata.normalize("NFD", "Köln")
    model = read(f"from,to,p\ns,Köln,0.9\n{apart},t,0.9\n").model
    assert len(model.nodes) == 3
    assert model.find_node(apart) == "Köln"


@pytest.mark.parametrize(("encoding", "name"), [("euc-kr", "서울"), ("koi8-r", "Москва"), ("utf-16", "Köln")])
def test_xml_declares_its_encoding(encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?><graphml><graph><node id="{name}"/></graph></graphml>'
    assert names_in(read(text.encode(encoding), "g.graphml")) == [name]


@pytest.mark.parametrize(
    ("data", "words"), [(b"\xd0\xcf\x11\xe0abc", "xlsx or CSV"), (b"\x1f\x8babc", "gzip"), (b"a,b\n\0c,d\n" * 9, "NUL")]
)
def test_binary_files_are_named(data, words):
    assert words in refusal(data)
