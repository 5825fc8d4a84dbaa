"""The numbers of other packages, as arguments and beside bounds."""

import operator
import pickle
from decimal import Decimal

import flint
import gmpy2
import mpmath
import numpy
import pytest
import sympy
from sage.all__sagemath_categories import QQ, Integer

import psibound

INTEGERS = [int, Integer, numpy.int64, numpy.uint64, gmpy2.mpz, flint.fmpz, sympy.Integer]
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


@pytest.mark.parametrize("kind", INTEGERS)
def test_a_bound_compares_exactly_with_each_kind_of_integer(kind):
    value = psibound.bound("pi", at=kind(10**18)).value
    lower, upper = value
    assert isinstance(lower, Decimal) and lower <= kind(24739954287740860) <= upper and kind(int(lower)) in value
    # A float could not tell these apart.
    for number in range(int(upper) - 1, int(upper) + 2):
        for compare in COMPARISONS:
            assert bool(compare(upper, kind(number))) == compare(int(upper), number)
            assert bool(compare(kind(number), upper)) == compare(number, int(upper))
    assert upper - kind(int(lower)) == upper - lower


def test_an_end_is_still_a_decimal():
    value = psibound.bound("pi", at=100).value
    assert pickle.loads(pickle.dumps(value)).lower == Integer(25) and {value.lower} == {25}
    assert (
        repr(value.lower) == "Decimal('25')" and value.lower < float("inf") and not operator.ge(value.lower, numpy.nan)
    )
    assert value.lower != "25" and (value.lower < numpy.array([25, 26])).tolist() == [False, True]


@pytest.mark.parametrize(
    ("x", "ends"),
    [
        (mpmath.mpf(2) ** 70, (2**70, 2**70)),
        (mpmath.mpf("100.5"), (100, 101)),
        (sympy.exp(43), (4727839468229346561, 4727839468229346562)),
        (sympy.E * sympy.sqrt(10**5), (859, 860)),
        (sympy.Float(1e23), (99999999999999991611392, 99999999999999991611392)),
        (sympy.Rational(201, 2), (100, 101)),
        (QQ(201) / 2, (100, 101)),
        (gmpy2.mpq(201, 2), (100, 101)),
        (gmpy2.mpfr(100.5), (100, 101)),
        (flint.fmpq(201, 2), (100, 101)),
        (flint.arb(101), (101, 101)),
        (flint.arb(20).exp(), (485165195, 485165196)),
    ],
    ids=str,
)
def test_each_is_taken_exactly(x, ends):
    for answer in psibound.bound("psi", at=x), psibound.bound("psi", start=x, stop=x), psibound.bound("psi", at=[x])[0]:
        assert (answer.start, answer.stop) == ends


def test_a_wide_ball_widens_a_range_and_is_no_point():
    ball = flint.arb(100.5, 2)
    answer = psibound.bound("psi", start=ball, stop=ball)
    assert (answer.start, answer.stop) == (98, 103)
    with pytest.raises(ValueError, match="cannot be told"):
        psibound.bound("psi", at=ball)


@pytest.mark.parametrize("infinity", [sympy.oo, mpmath.inf, gmpy2.inf()], ids=str)
def test_infinity_is_a_stop_and_no_point(infinity):
    assert psibound.bound("psi", start=10**19, stop=infinity).stop is None
    with pytest.raises((ValueError, TypeError), match="at "):
        psibound.bound("psi", at=infinity)
