import math
from fractions import Fraction

import pytest

from relstore.errors import InputError
from relstore.models import make_law


@pytest.mark.parametrize(
    ("given", "sense", "value"),
    [
        ({"q": "1e-24"}, "q", Fraction(1, 10**24)),
        ({"mtbf": 999, "mttr": 1}, "p", Fraction(999, 1000)),
        ({"states": {4: 0.8, 0: 0.05, 2: 0.15}}, "p", Fraction(19, 20)),
    ],
)
def test_chances_that_need_no_time_are_exact(given, sense, value):
    law = make_law(given)
    assert not law.needs_time
    assert law.chance(None)[:2] == (sense, value)


@pytest.mark.parametrize(
    ("given", "sense", "value"),
    [
        ({"rate": "1e-21"}, "q", 1e-20),
        ({"rate": 5}, "p", math.exp(-50)),
        ({"rate": "1e300"}, "p", 0),
        ({"shape": 2, "scale": 3, "shift": 4}, "p", math.exp(-4)),
        ({"shape": 2, "scale": 3, "shift": 11}, "q", 0),
        ({"shape": 1000, "scale": "1e-9"}, "p", 0),
    ],
)
def test_the_smaller_chance_keeps_its_digits(given, sense, value):
    law = make_law(given)
    chance = law.chance(Fraction(10))
    assert law.needs_time
    assert (chance.sense, float(chance.value)) == (sense, pytest.approx(value, rel=1e-14, abs=0))


def test_states_are_sorted_and_sum_to_exactly_one():
    law = make_law({"states": dict.fromkeys((2, 0, 1), "0.3333333333")})
    assert law.states == tuple((capacity, Fraction(1, 3)) for capacity in range(3))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "no probability"),
        ({"p": 0.9, "rate": 1}, "both p and rate"),
        ({"mtfb": 1}, "did you mean 'mtbf'"),
        ({"shape": 1}, "go together"),
        ({"mtbf": 0, "mttr": 0}, "both 0"),
        ({"p": "1.0000000000000000001"}, "above 1"),
        ({"p": [-0.1, 0.5, 0.6]}, "negative"),
        ({"p": [0.3, 0.2, 0.4]}, "out of order"),
        ({"p": {"t": 1, "i": 0}}, "t, i and f"),
        ({"rate": [1, 2, 3]}, "one plain number"),
        ({"shape": 1, "scale": 0}, "above 0"),
        ({"p": 1, "shift": 1}, "Weibull"),
        ({"rate": 1, "weight": 1}, "weight"),
        ({"states": {0: 0.5, 1: 0.4}}, "sum to 0.9"),
        ({"states": {"1": 0.5, "1.0": 0.5}}, "twice"),
        ({"states": {1: 1}, "capacity": 1}, "both capacity and states"),
    ],
)
def test_bad_parameters(given, words):
    with pytest.raises(InputError, match=words):
        make_law(given)


def test_values_above_one_can_be_allowed():
    assert make_law({"q": 1.5}, allow_above_one=True).get("q") == Fraction(3, 2)
