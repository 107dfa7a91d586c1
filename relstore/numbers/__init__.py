"""The kinds of number, their arithmetic, and lanes (in `lanes`, which needs NumPy)."""

from relstore.numbers.decimals import decimal_text, parse_decimal
from relstore.numbers.neutrosophic import Interval, Neutrosophic
from relstore.numbers.triangular import Triangular
from relstore.numbers.values import Chance, Value, ends, kind_of, parse_value, written

__all__ = [
    "Chance",
    "Interval",
    "Neutrosophic",
    "Triangular",
    "Value",
    "decimal_text",
    "ends",
    "kind_of",
    "parse_decimal",
    "parse_value",
    "written",
]
