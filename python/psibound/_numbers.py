"""Numbers as arguments, each taken exactly."""

import contextlib
import operator
from decimal import Decimal
from fractions import Fraction
from typing import SupportsIndex, TypeAlias

Number: TypeAlias = SupportsIndex | float | Fraction | Decimal | str

# Beyond this power of ten a number is refused before its digits are worked out.
_MOST_EXPONENT = 10_000


def ratio(name: str, value: object) -> tuple[int, int]:
    """The numerator and the denominator."""
    if isinstance(value, Decimal) and abs(value.adjusted()) > _MOST_EXPONENT:
        raise ValueError(f"{name} is {value}, which is out of range")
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


def exact(name: str, value: Number) -> tuple[str, str | None]:
    """How the number prints in a message, and unless it is a string, its value as a fraction in hexadecimal."""
    if isinstance(value, str):
        return value, None
    numerator, denominator = ratio(name, value)
    # Python refuses to print thousands of decimal digits.
    is_long = max(abs(numerator), denominator).bit_length() > 1100
    return "a number with hundreds of digits" if is_long else str(value), f"{numerator:x}/{denominator:x}"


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
