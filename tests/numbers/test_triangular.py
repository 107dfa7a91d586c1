from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relstore.errors import InputError
from relstore.numbers import Triangular as T
from relstore.numbers import parse_value

UNIT = st.fractions(0, 1, max_denominator=50)
TRIANGLES = st.lists(UNIT, min_size=3, max_size=3).map(lambda ends: T(*sorted(ends)))


def test_the_four_operations_work_end_by_end():
    a, b = T(2, 6, 12), T(1, 2, 3)
    assert (a + b, a - b, a * b, a / b) == (T(3, 8, 15), T(1, 4, 9), T(2, 12, 36), T(2, 3, 4))


def test_a_crisp_number_is_a_triangle_of_no_width():
    a = T(1, 2, 4)
    assert (1 + a, 5 - a, 2 * a, a / 2) == (T(2, 3, 5), T(4, 3, 1), T(2, 4, 8), T(0.5, 1, 2))


def test_kims_equation_4_passes_one_and_his_complement_does_not():
    p = T(0.7, 0.8, 0.9)
    assert (p + p).standard_minus(p * p) == T(0.59, 0.96, 1.31)
    assert (p.complement() * p.complement()).complement() == T(0.91, 0.96, 0.99)


@given(TRIANGLES)
def test_a_number_and_its_complement_add_up_to_one(a):
    assert a + a.complement() == T(1, 1, 1)


@given(TRIANGLES, TRIANGLES)
def test_the_two_reversals_in_chos_parallel_system_cancel(a, b):
    one = T(1, 1, 1)
    assert one.standard_minus(one.standard_minus(a) * one.standard_minus(b)) == a + b - a * b


def test_membership_rises_and_falls_in_straight_lines():
    assert [T(1, 2, 6).membership(x) for x in (0, 1, 1.5, 2, 5, 6, 7)] == [0, 0, F(1, 2), 1, F(1, 4), 0, 0]
    assert [T(1, 1, 1).membership(x) for x in (0.5, 1)] == [0, 1]


@given(TRIANGLES, UNIT.filter(bool), UNIT)
def test_an_alpha_cut_holds_the_values_of_at_least_that_membership(a, alpha, x):
    low, high = a.alpha_cut(alpha)
    assert (low <= x <= high) == (a.membership(x) >= alpha)


def test_the_maximum_is_taken_cut_by_cut():
    wide, narrow = T(0, 4, 8), T(2, 3, 4)
    assert wide.maximum(narrow) == T(2, 4, 8)
    assert wide.maximum_cut(narrow, 0.5) == (F(5, 2), 6)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="alpha is 2"):
        T(0, 1, 2).alpha_cut(2)
    with pytest.raises(InputError, match="out of order"):
        parse_value(["0.3", "0.2", "0.5"])
    with pytest.raises(InputError, match="three numbers, not 2"):
        parse_value([0.1, 0.2])
