"""Bytes to text: the one place that opens a file and settles its encoding."""

import codecs
import re
import unicodedata
from pathlib import Path

from relstore.errors import InputError, located
from relstore.formats.limits import MAX_FILE_BYTES

ZIP_MARK = b"PK\x03\x04"
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as xlsx or CSV without a password",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"SQLite format 3\0": "a database and not a model file; give it with --db",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,200}?encoding\s*=\s*[\"']([\w.-]+)")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
_SAMPLE = 2**16
_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f]{1,20}[A-Za-z]{0,20}")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def read_bytes(path: Path) -> bytes:
    too_large = InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB; reduce it.")
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            data = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path.") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def read_text(path: Path, encoding: str | None = None) -> tuple[str, str]:
    """A file's text, with every line end as a newline, and the name of the encoding it was in."""
    data = read_bytes(path)
    with located(str(path)):
        return decode(data, encoding)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """A byte-order mark decides; then `encoding`; then valid UTF-8; then an XML declaration; then the look of it."""
    for magic, what in _BINARY.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}.")
    name = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _detect(data)
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: the byte 0x{data[error.start]:02X} is not valid {name}; name the encoding with --encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not a text encoding; give --encoding utf-8, cp949, cp1252 or another.") from None
    # DOS ends a file with Ctrl-Z, and some exporters pad it with NULs.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a NUL byte is not {name} text; remove it, or give the right --encoding.")
    # macOS stores an accent apart from its letter; composing makes the two spellings one name.
    return unicodedata.normalize("NFC", re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text), name


def encoding_notes(text: str, encoding: str) -> tuple[str, ...]:
    """Name any encoding but UTF-8, with a word by which the user can tell whether it is the right one."""
    if encoding == "utf-8":
        return ()
    if encoding.startswith("utf") or not (word := _WORD.search(text)):
        return (f"The text is read as {encoding}.",)
    return (f"The text is read as {encoding}, as in {word[0]!r}; if that looks wrong, give --encoding.",)


def _detect(data: bytes) -> str:
    head = data[:_SAMPLE].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _try(data, "utf-8") is not None or even or odd:
        return "utf-8"
    if (declared := _DECLARED.match(data)) and not (name := declared[1].decode().lower()).startswith("utf"):
        return name
    return _code_page(data)


def _try(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _code_page(data: bytes) -> str:
    """Korean or Western, when the text looks like one and not the other."""
    korean, western = _try(data, "cp949"), _try(data, "cp1252")
    is_korean, is_western = _looks_korean(korean or ""), _looks_western(western or "")
    # UTF-8 with a stray byte decodes as Western text too, with each accent garbled.
    if is_korean != is_western and not (is_western and _UTF8_LETTER.search(data)):
        return "cp949" if is_korean else "cp1252"
    marked = data.decode("utf-8", "replace")
    line = marked.count("\n", 0, marked.index("\ufffd")) + 1
    raise InputError(
        f"line {line}: the file is not UTF-8, and its code page is in doubt; name it with --encoding "
        "(cp949 for Korean, cp1252 for Western European)."
    )


def _looks_korean(text: str) -> bool:
    """Nearly all is everyday Hangul or symbols: other text that decodes gives Hanja and rare syllables."""
    characters = "".join(_NOT_ASCII.findall(text))[:_SAMPLE]
    codes = [character.encode("cp949") for character in characters]
    common = [code[0] for code in codes if 0xA1 <= code[0] <= 0xC8 and code[1] >= 0xA1]
    return any(lead >= 0xB0 for lead in common) and len(common) >= 0.8 * len(codes)


def _looks_western(text: str) -> bool:
    """Nearly all is lone signs, or a few accented letters within Latin words."""
    words = _WORD.findall(text)[:_SAMPLE]
    return bool(words) and sum(map(_is_western_word, words)) >= 0.9 * len(words)


def _is_western_word(word: str) -> bool:
    (run,) = _NOT_ASCII.findall(word)
    if len(run := run.replace("\xa0", "")) <= 1:
        return True
    return len(run) <= 3 and len(word) > len(run) and all(letter >= "\xc0" or letter in "šžœŠŽŒ“”«»" for letter in run)
