"""Answers that can be cited, one at a time or as arrays."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, overload

from . import _native
from ._intervals import End, Interval
from ._numbers import Exact, Number, exact, ratio

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[numpy.float64]

# A point, or else a start and a stop.
Place: TypeAlias = tuple[Exact | None, Exact | None, Exact | None]


@dataclass(frozen=True)
class Request:
    """All that `bound` was given, but for the x."""

    function: str
    chosen: tuple[str | None, int | None]
    log_power: int | None
    eta: Exact | None
    against: str | None
    terms: int | None
    assume: str | None
    self_contained: bool
    certificate: str | PathLike[str] | None
    digits: int | None

    def answers(self, places: list[Place]) -> list[Answer]:
        return [_answer(json.loads(text)) for text in _native.answers(self, places)]


@dataclass(frozen=True)
class Reliance:
    """An outside theorem or an assumption, as `kind` says."""

    name: str
    kind: str
    statement: str


@dataclass(frozen=True)
class Answer:
    """Bounds on a function f that hold for all real x from `start` to `stop`. It prints as its sentence.

    Attributes:
        function: The name of f.
        start, stop: The whole numbers next outside the range that was asked for, or past 10³⁸ strings such as "e^100".
            `stop` is None if the range has no end. If `eta` was given, `start` is the least from which it is proved.
        remainder: Bounds (x − f(x))/√x for ψ and θ, and (li(x) − f(x))·log x/√x for π* and π; or M(x)/√x, or
            m(x)·√x. The manual of `psibound bound` has the rest. It is None if the range has no end.
        relative: Bounds f(x)/x − 1 for ψ and θ, and f(x)/li(x) − 1 for π* and π; or M(x)/x, or m(x).
        value: Bounds f itself at the point, if one was asked for. Its ends are Decimals, since a float is too short.
        relies_on: All that these bounds rest on.
        source: The computation that they come from, and for a file how much of it was recomputed.
        moduli, residue: If there are moduli, the bounds hold in the class of `residue`, or else in every class prime
            to each. Then f is f(x; q, a), and x/φ(q) and li(x)/φ(q) are the main terms.
        eta: With `log_power` = k, f is within η·x/logᵏ x of its main term, or η/logᵏ x for a sum like Σ 1/p.
        delta: For "prime-gap", (x(1 − 1/Δ), x] holds a prime.
        coefficient: Bounds the last coefficient of `against`, or of the nth prime's expansion.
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
    eta: float | None = None
    delta: float | None = None
    coefficient: Interval[float] | None = None
    _sentence: str = field(default="", compare=False)
    _latex: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self._sentence

    def __repr__(self) -> str:
        return f"<Answer: {self}>"

    def latex(self) -> str:
        """The sentence in LaTeX. It needs no package."""
        return self._latex

    _repr_latex_ = latex


def _end(text: str) -> int | str:
    return int(text) if text.isdigit() else text


def _answer(fields: dict[str, Any]) -> Answer:
    def interval(name: str) -> Interval[float] | None:
        return Interval(**fields[name]) if fields.get(name) else None

    value = fields.get("value")
    return Answer(
        function=fields["function"],
        start=_end(fields["from"]),
        stop=None if fields["to"] is None else _end(fields["to"]),
        remainder=interval("remainder"),
        relative=interval("relative"),
        value=value and Interval(End(value["lower"]), End(value["upper"])),
        relies_on=tuple(Reliance(it["name"], it["kind"], it["statement"]) for it in fields["relies_on"]),
        source=fields["source"],
        moduli=tuple(fields["moduli"]),
        residue=fields.get("residue"),
        eta=fields.get("eta"),
        delta=fields.get("delta"),
        coefficient=interval("coefficient"),
        _sentence=fields["sentence"],
        _latex=fields["latex"],
    )


def _neighbours(x: Any) -> tuple[int, int]:
    """The whole numbers next to x, or else a pair that leaves x to a whole answer."""
    try:
        numerator, denominator = x.as_integer_ratio() if type(x) in (int, float) else ratio("at", x)
    except (TypeError, ValueError, OverflowError):
        return 0, 0
    below = numerator // denominator
    return (below, -(-numerator // denominator)) if 0 <= below < 10**38 else (0, 0)


def _floats(ends: Interval[float] | Interval[Decimal] | None) -> tuple[float, float]:
    """Rounded outward."""
    if ends is None:
        return math.nan, math.nan
    lower, upper = float(ends.lower), float(ends.upper)
    return (
        lower if lower <= ends.lower else math.nextafter(lower, -math.inf),
        upper if upper >= ends.upper else math.nextafter(upper, math.inf),
    )


class Answers(Sequence[Answer]):
    """One `Answer` for each of several points or starts, worked out when it is needed.

    `remainder`, `relative`, `value` and `coefficient` are Intervals whose ends are NumPy arrays of floats, rounded
    outward. `eta` and `delta` are arrays. An entry is NaN where an answer has None.
    """

    def __init__(self, request: Request, numbers: list[Number], is_points: bool, stop: Exact | None) -> None:
        self._request, self._numbers, self._is_points, self._stop = request, numbers, is_points, stop
        self._known: dict[int, Answer] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[Answer]:
        for start in range(0, len(self), 256):
            yield from self._answers(range(len(self))[start : start + 256])

    @overload
    def __getitem__(self, place: SupportsIndex) -> Answer: ...
    @overload
    def __getitem__(self, place: slice) -> Answers: ...
    def __getitem__(self, place: SupportsIndex | slice) -> Answer | Answers:
        if isinstance(place, slice):
            return Answers(self._request, self._numbers[place], self._is_points, self._stop)
        return self._answers([range(len(self))[place]])[0]

    def __str__(self) -> str:
        return "\n".join(map(str, self) if len(self) <= 20 else [str(self[:3]), "…", str(self[-3:])])

    def __repr__(self) -> str:
        return f"<{len(self)} answers for {self._request.function}>"

    def latex(self) -> str:
        """A table for a paper, with a line for each answer."""
        return _native.latex_table(self._request, self._places(range(len(self))))

    @cached_property
    def remainder(self) -> Interval[Array]:
        return self._pointwise("remainder")

    @cached_property
    def relative(self) -> Interval[Array]:
        return self._pointwise("relative")

    @cached_property
    def value(self) -> Interval[Array]:
        return self._pointwise("value")

    @cached_property
    def coefficient(self) -> Interval[Array]:
        return self._column("coefficient", [(0, 0)] * len(self))

    @cached_property
    def eta(self) -> Array:
        return _array([it.eta for it in self])

    @cached_property
    def delta(self) -> Array:
        return _array([it.delta for it in self])

    def _places(self, places: Sequence[int]) -> list[Place]:
        if self._is_points:
            return [(exact("at", self._numbers[i]), None, None) for i in places]
        return [(None, exact("start", self._numbers[i]), self._stop) for i in places]

    def _answers(self, places: Sequence[int]) -> list[Answer]:
        new = [i for i in places if i not in self._known]
        self._known.update(zip(new, self._request.answers(self._places(new)) if new else [], strict=True))
        return [self._known[i] for i in places]

    def _pointwise(self, name: str) -> Interval[Array]:
        return self._column(name, list(map(_neighbours, self._numbers)) if self._is_points else [(0, 0)] * len(self))

    def _column(self, name: str, points: list[tuple[int, int]]) -> Interval[Array]:
        import numpy

        ends = numpy.full((len(self), 2), math.nan)
        if self._is_points:
            ends[:] = numpy.frombuffer(_native.pointwise(self._request, name, points)).reshape(len(self), 2)
        left = numpy.flatnonzero(numpy.isnan(ends[:, 0])).tolist()
        for place, answer in zip(left, self._answers(left), strict=True):
            ends[place] = _floats(getattr(answer, name))
        return Interval(ends[:, 0].copy(), ends[:, 1].copy())


def _array(numbers: list[float | None]) -> Array:
    # Imported here, so that the command starts without it.
    import numpy

    return numpy.array(numbers, dtype=numpy.float64)
