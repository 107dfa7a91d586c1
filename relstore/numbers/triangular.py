"""Triangular fuzzy numbers, with the end-by-end operations of Kim's and Cho's papers."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from relstore.errors import InputError
from relstore.numbers.decimals import parse_decimal

Scalar = Fraction | float | str


@dataclass(frozen=True, slots=True, init=False)
class Triangular:
    """A fuzzy number (low, mid, high), held as exact fractions.

    `+`, `-`, `*` and `/` work end by end, as in Cho's paper, so a difference may have its ends in falling order.
    `standard_minus` is the subtraction of Dubois and Prade, which pairs opposite ends.

    >>> p = Triangular(0.7, 0.8, 0.9)
    >>> [float(end) for end in (p + p).standard_minus(p * p)]
    [0.59, 0.96, 1.31]
    """

    low: Fraction
    mid: Fraction
    high: Fraction

    def __init__(self, low: Scalar, mid: Scalar, high: Scalar) -> None:
        for name, end in (("low", low), ("mid", mid), ("high", high)):
            object.__setattr__(self, name, parse_decimal(end))

    def __iter__(self) -> Iterator[Fraction]:
        return iter((self.low, self.mid, self.high))

    def _by_end(self, operation: Callable[[Fraction, Fraction], Fraction], other: Triangular | Scalar) -> Triangular:
        return Triangular(*map(operation, self, as_triangular(other)))

    def __add__(self, other: Triangular | Scalar) -> Triangular:
        return self._by_end(operator.add, other)

    def __sub__(self, other: Triangular | Scalar) -> Triangular:
        return self._by_end(operator.sub, other)

    def __rsub__(self, other: Scalar) -> Triangular:
        return as_triangular(other) - self

    def __mul__(self, other: Triangular | Scalar) -> Triangular:
        return self._by_end(operator.mul, other)

    def __truediv__(self, other: Triangular | Scalar) -> Triangular:
        return self._by_end(operator.truediv, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def standard_minus(self, other: Triangular | Scalar) -> Triangular:
        """Subtract with opposite ends paired: (a, b, c) - (d, e, f) is (a - f, b - e, c - d)."""
        low, mid, high = as_triangular(other)
        return self - Triangular(high, mid, low)

    def complement(self) -> Triangular:
        """Kim's fuzzy complement (1 - low, 1 - mid, 1 - high), which adds up to 1 with this number."""
        return 1 - self

    def maximum(self, other: Triangular | Scalar) -> Triangular:
        """The larger of each pair of ends. It is the true maximum at alpha 0 and 1; `maximum_cut` gives the rest."""
        return self._by_end(max, other)

    def maximum_cut(self, other: Triangular | Scalar, alpha: Scalar) -> tuple[Fraction, Fraction]:
        """The alpha-cut of the maximum of two numbers, which is Cho's OR."""
        low, high = map(max, self.alpha_cut(alpha), as_triangular(other).alpha_cut(alpha))
        return low, high

    def alpha_cut(self, alpha: Scalar) -> tuple[Fraction, Fraction]:
        """The interval of values whose membership is at least `alpha`."""
        level = parse_decimal(alpha)
        if not 0 <= level <= 1:
            raise InputError(f"alpha is {alpha}; it must lie between 0 and 1.")
        return self.low + level * (self.mid - self.low), self.high - level * (self.high - self.mid)

    def membership(self, value: Scalar) -> Fraction:
        """The degree, from 0 to 1, to which `value` belongs to this number."""
        x = parse_decimal(value)
        if x == self.mid:
            return Fraction(1)
        if not self.low < x < self.high:
            return Fraction(0)
        end = self.low if x < self.mid else self.high
        return (x - end) / (self.mid - end)


def as_triangular(value: Triangular | Scalar) -> Triangular:
    """A crisp number is a triangle of no width."""
    return value if isinstance(value, Triangular) else Triangular(value, value, value)
