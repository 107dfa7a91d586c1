from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relstore.errors import InputError
from relstore.numbers import decimal_text, parse_decimal


@pytest.mark.parametrize(
    ("raw", "expected"),
    [
        ("0.999999999999999999", 1 - Fraction(1, 10**18)),
        (" .5 ", Fraction(1, 2)),
        ("5.", 5),
        ("007.50", Fraction(15, 2)),
        ("-1E-3", Fraction(-1, 1000)),
        ("1/3", Fraction(1, 3)),
        ("0e400", 0),
        (0.1, Fraction(1, 10)),
        (Decimal("1e-30"), Fraction(1, 10**30)),
    ],
)
def test_numbers_are_exact(raw, expected):
    assert parse_decimal(raw) == expected


@pytest.mark.parametrize(
    "raw", ["", ".", "nan", "inf", "1/0", "1_000", "0x10", "0,9", "\u0663", True, None, float("nan")]
)
def test_other_things_are_not_numbers(raw):
    with pytest.raises(InputError, match="not a number"):
        parse_decimal(raw)


@pytest.mark.parametrize("text", ["1e-301", "1e301", "1e999999999", "0." + "0" * 400 + "1"])
def test_numbers_beyond_doubles_are_refused(text):
    with pytest.raises(InputError, match="out of range"):
        parse_decimal(text)


@given(st.decimals(-(10**9), 10**9, places=25))
def test_decimals_agree_with_the_standard_library(number):
    assert parse_decimal(f"{number:f}") == Fraction(number)
    assert Decimal(decimal_text(Fraction(number))) == number


@given(st.fractions(-1000, 1000, max_denominator=10**12))
def test_any_fraction_reads_back(number):
    assert parse_decimal(decimal_text(number)) == number
