"""What can be cited for a point or a range."""

import json
import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Generic, SupportsIndex, TypeVar

from . import _native
from ._classes import Moduli, chosen
from ._numbers import Number, exact, ratio

_End = TypeVar("_End", float, Decimal)


@dataclass(frozen=True)
class Interval(Generic[_End]):
    """The numbers from `lower` to `upper`, both included. `x in interval` compares exactly."""

    lower: _End
    upper: _End

    def __contains__(self, number: object) -> bool:
        try:
            value = Fraction(*ratio("the number", number))
        except ValueError:
            return False
        return Fraction(self.lower) <= value <= Fraction(self.upper)


@dataclass(frozen=True)
class Reliance:
    """An outside theorem or an assumption, as `kind` says."""

    name: str
    kind: str
    statement: str


@dataclass(frozen=True)
class Answer:
    """Bounds on a function f that hold for all real x from `start` to `stop`.

    Attributes:
        function: "psi", "theta", "pi-star", "pi", "mobius" or "mobius-over-n".
        start, stop: The whole numbers next outside the range that was asked for. `stop` is None if it has no end.
        remainder: Bounds (x − f(x))/√x for ψ and θ, and (li(x) − f(x))·log x/√x for π* and π; or M(x)/√x, or
            m(x)·√x. It is None if the range has no end.
        relative: Bounds f(x)/x − 1 for ψ and θ, and f(x)/li(x) − 1 for π* and π; or M(x)/x, or m(x).
        value: Bounds f itself at the point, if one was asked for. Its ends are Decimals, since a float is too short.
        relies_on: All that these bounds rest on.
        source: The computation that they come from, and for a file how much of it was recomputed.
        moduli, residue: If there are moduli, the bounds hold in the class of `residue`, or else in every class prime
            to each. Then f is f(x; q, a), and x/φ(q) and li(x)/φ(q) are the main terms.
    """

    function: str
    start: int | str
    stop: int | str | None
    remainder: Interval[float] | None
    relative: Interval[float] | None
    value: Interval[Decimal] | None
    relies_on: tuple[Reliance, ...]
    source: str = field(default="", compare=False)
    moduli: tuple[int, ...] = ()
    residue: int | None = None


def _end(text: str) -> int | str:
    return int(text) if text.isdigit() else text


def _is_infinite(stop: Number) -> bool:
    if isinstance(stop, str):
        return stop.strip().lower() in ("inf", "infinity", "oo", "∞")
    return not (isinstance(stop, Decimal) and stop.is_nan()) and stop == math.inf


def bound(
    function: str,
    *,
    at: Number | None = None,
    start: Number | None = None,
    stop: Number | None = None,
    modulus: Moduli | None = None,
    residue: SupportsIndex | None = None,
    certificate: str | PathLike[str] | None = None,
    self_contained: bool = False,
) -> Answer:
    """Proved bounds on ψ, θ, π*, π, M or m, at a point, on a range, or for all x from some point on.

    An x may be an int, a float, a Fraction, a Decimal, or a string such as "1e19" or "e^43". Each is taken exactly,
    so the float 1e23 is not 10**23.

    Args:
        function: "psi", "theta", "pi-star", "pi", "mobius" or "mobius-over-n".
        at: A point. The answer then bounds the function's value too.
        start, stop: Instead, the ends of a range. Without `stop` it has no end.
        modulus: Bound ψ, θ or π in every class prime to this. Several are given as [3, 4, 12], or as "3..100".
        residue: With one modulus, only in the class of this number.
        certificate: A file to answer from, instead of the published results that the package carries.
        self_contained: Lean on no zeros but those that the certificate's own job found.

    Raises:
        NotCovered: The certificate does not cover the range.
        NotVerified: The certificate is not valid.

    >>> bound("theta", start=10**19).relative.upper < 1e-8
    True
    """
    if at is not None and start is None and stop is None:
        first, last = exact("at", at), None
    elif at is None and start is not None:
        first, last = exact("start", start), None if stop is None or _is_infinite(stop) else exact("stop", stop)
    else:
        raise TypeError("give either at, or start with or without stop")
    classes = chosen(modulus, residue)
    text = _native.bound(str(function), classes, at is not None, (first, last), certificate, bool(self_contained))
    answer = json.loads(text)
    remainder, value = answer["remainder"], answer.get("value")
    return Answer(
        function=answer["function"],
        start=_end(answer["from"]),
        stop=None if answer["to"] is None else _end(answer["to"]),
        remainder=remainder and Interval(**remainder),
        relative=answer["relative"] and Interval(**answer["relative"]),
        value=value and Interval(Decimal(value["lower"]), Decimal(value["upper"])),
        relies_on=tuple(Reliance(it["name"], it["kind"], it["statement"]) for it in answer["relies_on"]),
        source=answer["source"],
        moduli=tuple(answer["moduli"]),
        residue=answer.get("residue"),
    )
