"""Decimal text to exact fractions and back, so that 1 - 0.999999999999999999 is 1e-18 and not 0."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Real

from relstore.errors import InputError

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?")
_SHORT = re.compile(r"([0-9]{1,30})\.([0-9]{0,30})")
_RATIO = re.compile(r"[+-]?[0-9]+/0*[1-9][0-9]*")
_MAX_LENGTH = 1000
# Doubles end near 1e308, and an unbounded exponent would make the exact fraction enormous.
_MAX_EXPONENT = 400
_SMALLEST, _LARGEST = Fraction(1, 10**300), 10**300


def parse_decimal(raw: object) -> Fraction:
    """Read decimal text, a ratio such as 1/3, or a Python number. A float stands for its shortest decimal."""
    # Nearly every number in a large file is a short plain decimal, which needs none of the checks below.
    if type(raw) is str and (short := _SHORT.fullmatch(raw)):
        return Fraction(int(short[1] + short[2]), 10 ** len(short[2]))
    if isinstance(raw, Fraction):
        return raw
    if isinstance(raw, bool) or not isinstance(raw, str | Real | Decimal):
        raise InputError(f"{raw!r} is not a number; write a decimal such as 0.9 or 1e-6.")
    text = str(raw).strip()
    if len(text) > _MAX_LENGTH:
        raise InputError(f"the number {text[:20]}... has more than {_MAX_LENGTH} characters; round it.")
    match = _DECIMAL.fullmatch(text)
    if not match and not _RATIO.fullmatch(text):
        raise InputError(f"{text!r} is not a number; write a decimal such as 0.9 or 1e-6.")
    if not match or abs(int(match["exponent"] or 0)) <= _MAX_EXPONENT:
        number = Fraction(text)
        if not number or _SMALLEST <= abs(number) <= _LARGEST:
            return number
    raise InputError(f"{text} is out of range; a number is 0 or lies between 1e-300 and 1e300.")


def decimal_text(number: Fraction) -> str:
    """Write a fraction exactly: as a decimal where one exists, else as a ratio."""
    denominator = number.denominator
    twos = (denominator & -denominator).bit_length() - 1
    rest, fives = denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    if rest != 1:
        return str(number)
    places = max(twos, fives)
    return str(Decimal(f"{number.numerator * 10**places // denominator}e-{places}")).lower()
