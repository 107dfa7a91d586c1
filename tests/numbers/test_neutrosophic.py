import functools
import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relstore.errors import InputError
from relstore.numbers import Neutrosophic as N
from relstore.numbers import ends, parse_value
from tests.support.oracle import close

UNIT = st.fractions(0, 1, max_denominator=20)
PART = UNIT | st.lists(UNIT, min_size=2, max_size=2).map(sorted)
NUMBERS = st.builds(N, PART, PART, PART)


def test_sum_and_product_follow_equations_13_and_14():
    a, b = N(0.9, 0.2, 0.1), N(0.5, [0.1, 0.3], 0.4)
    assert a + b == N(0.95, [0.02, 0.06], 0.04)
    assert a * b == N(0.45, [0.28, 0.44], 0.46)


@given(NUMBERS, st.integers(1, 5))
def test_multiples_and_powers_are_repeated_sums_and_products(a, k):
    assert k * a == functools.reduce(operator.add, [a] * k)
    assert a**k == functools.reduce(operator.mul, [a] * k)


def test_equations_15_and_16_take_any_positive_number():
    assert list(ends(0.5 * N(0.75, 0.04, 0.09))) == close([0.5, 0.5, 0.2, 0.2, 0.3, 0.3])
    assert list(ends(N(0.25, 0.19, 0.36) ** 0.5)) == close([0.5, 0.5, 0.1, 0.1, 0.2, 0.2])
    with pytest.raises(InputError, match="above 0"):
        0 * N(1, 0, 0)


def test_the_complement_swaps_truth_and_falsity():
    assert N(0.9, [0.1, 0.3], 0.2).complement() == N(0.2, [0.7, 0.9], 0.9)


@given(NUMBERS, NUMBERS)
def test_parallel_is_the_complement_of_the_complements_in_series(a, b):
    assert (a.complement() * b.complement()).complement() == a + b


@given(NUMBERS, NUMBERS)
def test_series_is_contained_in_a_part_and_a_part_in_parallel(a, b):
    assert a * b <= a <= a + b


@pytest.mark.parametrize("other", [N(0.4, 0.2, 0.2), N(0.5, [0.2, 0.3], 0.2), N(0.5, 0.2, 0.3)])
def test_containment_needs_every_part(other):
    assert not N(0.5, 0.2, 0.2) <= other


def test_bad_input_is_named():
    with pytest.raises(InputError, match="out of order"):
        N(0.5, [0.3, 0.1], 0)
    with pytest.raises(InputError, match="keys t, i and f"):
        parse_value({"t": 1, "f": 0})
