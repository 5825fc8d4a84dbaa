"""Numbers as arguments, each taken exactly."""

import contextlib
import math
import operator
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias

Number: TypeAlias = SupportsIndex | SupportsFloat | str
# How a number prints in a message, and unless that is to be parsed, its value as a fraction in hexadecimal.
Exact: TypeAlias = tuple[str, str | None]

# Beyond this power of ten a number is refused before its digits are worked out.
_MOST_EXPONENT = 10_000


def _binary(name: str, value: object, mantissa: SupportsIndex, exponent: SupportsIndex) -> Fraction:
    if abs(operator.index(exponent)) > 4 * _MOST_EXPONENT:
        raise ValueError(f"{name} is {value}, which is out of range")
    return operator.index(mantissa) * Fraction(2) ** operator.index(exponent)


def _ball(name: str, value: Any) -> tuple[Fraction, Fraction]:
    """The ends of one of FLINT's balls."""
    if not value.is_finite():
        raise ValueError(f"{name} is {value}, and must be finite")
    middle, radius = (_binary(name, value, *it.man_exp()) for it in (value.mid(), value.rad()))
    return middle - radius, middle + radius


def _is_ball(value: object) -> bool:
    return hasattr(value, "man_exp") and hasattr(value, "rad")


def _formula(value: Any) -> str | None:
    """A symbolic number of SymPy or Sage, written as the command line reads it."""
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(value, sympy.Expr) and not value.is_Number:
        # A float would print with too few digits.
        return str(value.xreplace({it: sympy.Rational(it) for it in value.atoms(sympy.Float)}))
    return str(value) if type(value).__module__.startswith("sage.symbolic") else None


def is_infinite(value: Number) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in ("inf", "infinity", "oo", "∞")
    return not (isinstance(value, Decimal) and value.is_nan()) and bool(value == math.inf)


def ratio(name: str, value: Any) -> tuple[int, int]:
    """The numerator and the denominator."""
    if isinstance(value, Decimal) and abs(value.adjusted()) > _MOST_EXPONENT:
        raise ValueError(f"{name} is {value}, which is out of range")
    # The floats of mpmath and SymPy.
    if hasattr(value, "_mpf_") and not hasattr(value, "as_integer_ratio"):
        sign, mantissa, exponent, _ = value._mpf_
        if exponent and not mantissa:
            raise ValueError(f"{name} is {value}, and must be finite")
        return _binary(name, value, -mantissa if sign else mantissa, exponent).as_integer_ratio()
    if _is_ball(value):
        lower, upper = _ball(name, value)
        if lower != upper:
            raise TypeError(f"{name} is {value}, and must be exact")
        return lower.as_integer_ratio()
    # The fractions of SymPy and FLINT.
    if hasattr(value, "p") and hasattr(value, "q"):
        return int(value.p), int(value.q)
    # NumPy's and Sage's numbers have one of these methods too.
    if hasattr(value, "as_integer_ratio") and not isinstance(value, bool):
        try:
            numerator, denominator = value.as_integer_ratio()
        except (OverflowError, ValueError):
            raise ValueError(f"{name} is {value}, and must be finite") from None
        return int(numerator), int(denominator)
    if isinstance(value, SupportsIndex) and not isinstance(value, bool):
        # An array has the method too, and refuses.
        with contextlib.suppress(TypeError):
            return operator.index(value), 1
    raise TypeError(f"{name} must be an int, a float, a Fraction, a Decimal or a str, not {type(value).__name__}")


def exact(name: str, value: Number) -> Exact:
    text = value if isinstance(value, str) else _formula(value)
    if text is not None:
        return text, None
    if _is_ball(value) and len(set(ends := _ball(name, value))) == 2:
        return str(value), "..".join(f"{end.numerator:x}/{end.denominator:x}" for end in ends)
    numerator, denominator = ratio(name, value)
    return _printed(value, numerator, denominator), f"{numerator:x}/{denominator:x}"


def _printed(value: object, numerator: int, denominator: int) -> str:
    """A sentence quotes this, so it must not pass a whole number, as "1e+23" does for that float."""
    # Python refuses to print thousands of decimal digits.
    if max(abs(numerator), denominator).bit_length() > 1100:
        return "a number with hundreds of digits"
    if denominator == 1:
        digits = str(numerator).rstrip("0")
        return f"{digits}e{len(str(numerator)) - len(digits)}" if numerator > 10**38 else str(numerator)
    # Only a double's shortest decimal is known to lie between the same whole numbers.
    return str(value) if isinstance(value, float | Decimal) else f"{numerator}/{denominator}"


def written(name: str, value: Number) -> str:
    """As someone would type it: a whole number in full, and a float such as 0.1 as the decimal that it prints as."""
    text = value if isinstance(value, str) else "inf" if is_infinite(value) else _formula(value)
    if text is not None:
        return text
    numerator, denominator = ratio(name, value)
    return str(numerator if denominator == 1 else value)


def whole(name: str, value: SupportsIndex | float, least: int, most: int = 2**63) -> int:
    """A count or an index, which may be written like 1e6."""
    if isinstance(value, str):
        raise TypeError(f"{name} must be a whole number, not str")
    numerator, denominator = ratio(name, value)
    if denominator != 1 or not least <= numerator <= most:
        limit = f"from {least} to {most}" if most < 2**63 or numerator > most else f"of at least {least}"
        raise ValueError(f"{name} is {exact(name, value)[0]}, and must be a whole number {limit}")
    return numerator


def thread_count(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads, 1, 4096)
