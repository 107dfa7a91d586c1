"""Lanes must give what the number types' own arithmetic gives."""

from fractions import Fraction

import pytest
from hypothesis import given

from relstore.errors import InputError
from relstore.numbers import Neutrosophic, Triangular, ends
from relstore.solvers.options import SolveOptions
from relstore.solvers.problem import make_problem
from tests.numbers.test_neutrosophic import NUMBERS
from tests.numbers.test_triangular import TRIANGLES
from tests.support.building import network, solved
from tests.support.oracle import close


def series_parallel(a, b, c):
    return network(("s-v", {"p": a}), ("v-t", {"p": b}), ("v-t", {"p": c}))


def results(model, **options):
    outcome, _ = solved(model, solver="pull-prune", **options)
    layout = make_problem(model, None, SolveOptions(**options)).lanes.layout
    return layout.reliability(outcome.works, outcome.fails), layout.unreliability(outcome.works, outcome.fails)


def neutrosophic_ends(result):
    return [
        float(end)
        for end in ends(Neutrosophic(**{k: sorted(v) if isinstance(v, list) else v for k, v in result.items()}))
    ]


@given(TRIANGLES, TRIANGLES, TRIANGLES)
def test_triangular_lanes(a, b, c):
    expected = a * (b + c - b * c)
    works, fails = results(series_parallel(a, b, c))
    assert works == close(list(expected))
    assert fails == close(list(Triangular(1, 1, 1).standard_minus(expected)))


@given(NUMBERS, NUMBERS, NUMBERS)
def test_neutrosophic_lanes(a, b, c):
    works, fails = results(series_parallel(a, b, c))
    assert neutrosophic_ends(works) == close(ends(a * (b + c)))
    assert neutrosophic_ends(fails) == close(ends((a * (b + c)).complement()))


@given(NUMBERS)
def test_a_neutrosophic_q_is_the_complement_of_p(a):
    works, _ = results(network(("s-t", {"q": a})))
    assert neutrosophic_ends(works) == close(ends(a.complement()))


@given(TRIANGLES, TRIANGLES, TRIANGLES)
def test_alpha_cuts_are_the_range_of_the_reliability_over_the_inputs_cuts(a, b, c):
    cuts, _ = results(series_parallel(a, b, c), arithmetic="alpha-cut", levels=5)
    assert [cut["alpha"] for cut in cuts] == [0, 0.25, 0.5, 0.75, 1]
    for cut in cuts:
        corners = zip(*(number.alpha_cut(Fraction(cut["alpha"])) for number in (a, b, c)), strict=True)
        assert [cut["low"], cut["high"]] == close([x * (y + z - y * z) for x, y, z in corners])


def test_neutrosophic_values_take_no_triangular_arithmetic():
    with pytest.raises(InputError, match="is for triangular values"):
        results(network(("s-t", {"p": Neutrosophic(1, 0, 0)})), arithmetic="standard")
