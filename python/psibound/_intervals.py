"""Intervals, and ends that compare exactly with the numbers of other packages."""

import operator
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, TypeVar

from ._numbers import ratio

_End_co = TypeVar("_End_co", covariant=True)


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Decimal, Any], Any]:
    def method(self: Decimal, other: Any) -> Any:
        if isinstance(other, int | Decimal):
            return compare(Decimal(self), Decimal(other))
        try:
            return compare(Fraction(self), Fraction(*ratio("the number", other)))
        except TypeError:
            return NotImplemented
        except ValueError:
            # It is NaN, or too large or too small for the digits to matter.
            return compare(float(self), other)

    return method


def _arithmetic(plain: Callable[[Decimal, Any], Decimal]) -> Callable[[Decimal, Any], Decimal]:
    def method(self: Decimal, other: Any) -> Decimal:
        try:
            return plain(self, operator.index(other))
        except TypeError:
            return plain(self, other)

    return method


class End(Decimal):
    """A Decimal that also works with the integers of Sage, NumPy, gmpy2 and their like."""

    __slots__ = ()
    __hash__ = Decimal.__hash__
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __add__ = __radd__ = _arithmetic(Decimal.__add__)
    __mul__ = __rmul__ = _arithmetic(Decimal.__mul__)
    __sub__ = _arithmetic(Decimal.__sub__)
    __rsub__ = _arithmetic(Decimal.__rsub__)
    __truediv__ = _arithmetic(Decimal.__truediv__)
    __rtruediv__ = _arithmetic(Decimal.__rtruediv__)

    def __init__(self, _: str | Decimal) -> None:
        # SymPy would round it to a float before comparing, and asks no subclass of Decimal how to convert it.
        if sympy := sys.modules.get("sympy"):
            sys.modules["sympy.core.sympify"].converter[End] = lambda end: sympy.Rational(*end.as_integer_ratio())


@dataclass(frozen=True)
class Interval(Generic[_End_co]):
    """The numbers from `lower` to `upper`, both included. It unpacks into the two. `x in interval` compares exactly."""

    lower: _End_co
    upper: _End_co

    def __iter__(self) -> Iterator[_End_co]:
        return iter((self.lower, self.upper))

    def __contains__(self, number: object) -> bool:
        try:
            value = Fraction(*ratio("the number", number))
        except ValueError:
            return False
        lower, upper = (Fraction(*ratio("an end", end)) for end in self)
        return lower <= value <= upper
