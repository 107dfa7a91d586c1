"""A value as models write it: a number, `[low, mid, high]`, or `{t, i, f}`."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from relstore.errors import InputError
from relstore.numbers.decimals import decimal_text, parse_decimal
from relstore.numbers.neutrosophic import Interval, Neutrosophic
from relstore.numbers.triangular import Triangular

Value = Fraction | Triangular | Neutrosophic


class Chance(NamedTuple):
    """A value, whether it is the chance of working (p) or of failing (q), and the weight that multiplies it."""

    sense: Literal["p", "q"]
    value: Value
    weight: Value | None = None


def parse_value(raw: object) -> Value:
    """Read a number, a sequence of three, or a mapping with the keys t, i and f."""
    if isinstance(raw, str):
        return parse_decimal(raw)
    if isinstance(raw, Neutrosophic):
        return raw
    if isinstance(raw, Mapping):
        if set(raw) != {"t", "i", "f"}:
            raise InputError(f"a neutrosophic value has the keys t, i and f, not {', '.join(map(str, raw)) or 'none'}.")
        return Neutrosophic(raw["t"], raw["i"], raw["f"])
    if isinstance(raw, Triangular | Sequence) and not isinstance(raw, bytes):
        parts = list(raw)
        if len(parts) != 3:
            raise InputError(f"a triangular value has three numbers, not {len(parts)}; write [low, mid, high].")
        value = Triangular(*parts)
        if not value.low <= value.mid <= value.high:
            raise InputError(f"{written(raw)} is out of order; write [low, mid, high].")
        return value
    return parse_decimal(raw)


def kind_of(value: Value) -> str:
    if isinstance(value, Fraction):
        return "crisp"
    return "triangular" if isinstance(value, Triangular) else "neutrosophic"


def ends(value: Value) -> tuple[Fraction, ...]:
    """The one, three or six numbers of a value."""
    if isinstance(value, Fraction):
        return (value,)
    return tuple(value) if isinstance(value, Triangular) else (*value.t, *value.i, *value.f)


def written(raw: object) -> str:
    """A value, parsed or not, as it would stand in a model file."""
    if isinstance(raw, str):
        return raw.strip()
    if isinstance(raw, Fraction):
        return decimal_text(raw)
    if isinstance(raw, Interval) and raw.low == raw.high:
        return written(raw.low)
    if isinstance(raw, Neutrosophic):
        return written({"t": raw.t, "i": raw.i, "f": raw.f})
    if isinstance(raw, Mapping):
        return "{" + ", ".join(f"{key}: {written(part)}" for key, part in raw.items()) + "}"
    if isinstance(raw, Triangular | Sequence):
        return "[" + ", ".join(map(written, raw)) + "]"
    return str(raw)
