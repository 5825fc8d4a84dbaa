"""Certified zeros of the Riemann zeta function and of Dirichlet L-functions."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import MAX_PREC, Context, Decimal
from typing import TYPE_CHECKING, SupportsIndex, overload

from . import _native
from ._intervals import End
from ._numbers import Number, exact, thread_count, whole

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Zero:
    """Zero number `index` has a height within `radius` of `height`.

    If it was asked for, ζ′ there is within `derivative_radius` of `derivative`.
    """

    index: int
    height: Decimal
    radius: float
    derivative: complex | None = None
    derivative_radius: float | None = None

    def __float__(self) -> float:
        return float(self.height)

    def __repr__(self) -> str:
        return f"<zero {self.index} near {self.height:.9f}>"


@dataclass(frozen=True, eq=False)
class Zeros:
    """Consecutive zeros ½ + iγ, each proved to be simple and on the critical line, with none left out.

    Zero number `first + k` has a height γ within `radii[k]` of `origin + offsets[k]`. A float would lose four digits
    of that sum at the height 10⁴ and thirteen at 10¹³, which is why the whole number `origin` is kept apart.
    `character` is the primitive character whose zeros they are, and "1.1" for ζ. If they were asked for, ζ′ is within
    `derivative_radii[k]` of `derivatives[k]`.

    `zeros[k]` is one `Zero`, counted from 0 as in a list, and `zeros[j:k]` are some of them.
    """

    first: int
    origin: int
    offsets: NDArray[numpy.float64]
    radii: NDArray[numpy.float64]
    character: str = "1.1"
    derivatives: NDArray[numpy.complex128] | None = None
    derivative_radii: NDArray[numpy.float64] | None = None

    def __len__(self) -> int:
        return len(self.offsets)

    def __iter__(self) -> Iterator[Zero]:
        return (self[place] for place in range(len(self)))

    @overload
    def __getitem__(self, place: SupportsIndex) -> Zero: ...
    @overload
    def __getitem__(self, place: slice) -> Zeros: ...
    def __getitem__(self, place: SupportsIndex | slice) -> Zero | Zeros:
        if isinstance(place, slice):
            start, _, step = place.indices(len(self))
            if step != 1:
                raise ValueError("zeros are consecutive, so a slice of them takes no step")
            arrays = {name: getattr(self, name) for name in ("offsets", "radii", "derivatives", "derivative_radii")}
            parts = {name: array[place] for name, array in arrays.items() if array is not None}
            return replace(self, first=self.first + start, **parts)
        k = range(len(self))[operator.index(place)]
        height = End(Context(prec=MAX_PREC).add(self.origin, Decimal.from_float(float(self.offsets[k]))))
        zero = Zero(self.first + k, height, float(self.radii[k]))
        if self.derivatives is None or self.derivative_radii is None:
            return zero
        return replace(zero, derivative=complex(self.derivatives[k]), derivative_radius=float(self.derivative_radii[k]))


def _label(character: str) -> str:
    # As floats, 11.1 and 11.10 would be the same.
    if not isinstance(character, str):
        raise TypeError(f'character is {character!r}, and must be a string such as "5.2"')
    return character


def zeros(
    *,
    count: int | None = None,
    first: int | None = None,
    above: Number | None = None,
    below: Number | None = None,
    character: str = "1.1",
    derivative: bool = False,
    threads: int | None = None,
) -> Zeros:
    """Finds and certifies consecutive zeros, at any height up to 10¹³. They take 16 bytes each.

    Args:
        count: How many. With `below`, it is the most, and may be left out.
        first: The index of the first of them. The default is 1, which is the zero at 14.13….
        above: Instead, a height. They then start at the first zero above it.
        below: They end with the last zero up to this height.
        character: A Dirichlet character in Conrey's numbering, such as "5.2", for the zeros with γ > 0 of its
            L-function. An imprimitive one stands for the one that induces it. The modulus is at most 1000, and the
            conductor times a height at most 10¹⁴.
        derivative: Enclose ζ′ at each zero too, which takes 24 bytes more.
        threads: How many threads to compute on. The default is one for each core.

    >>> z = zeros(count=2)
    >>> (z.origin + z.offsets).round(6).tolist()
    [14.134725, 21.02204]
    """
    # Imported here, so that the command starts without it.
    import numpy

    if first is not None and above is not None:
        raise TypeError("give first or above, and not both")
    if count is None and below is None:
        raise TypeError("give count, below, or both")
    index = whole("first", 1 if first is None else first, 1)
    count = 2**63 if count is None else whole("count", count, 0)
    height = None if above is None else exact("above", above)
    if below is not None:
        if height is not None:
            index = _native.count_zeros(height, _label(character)) + 1
        count = min(count, max(0, _native.count_zeros(exact("below", below), _label(character)) + 1 - index))
    rows = 5 if derivative else 2
    try:
        found, filled = numpy.empty((rows, count)), 0
    except (MemoryError, ValueError):
        raise MemoryError(f"count is {count}, and each zero takes {8 * rows} bytes: ask for fewer at a time") from None

    def append(run_first: int, doubles: bytes) -> None:
        nonlocal index, filled
        run = numpy.frombuffer(doubles).reshape(rows, len(doubles) // (8 * rows))
        if filled == 0 and height is not None:
            index = run_first
        found[:, filled : filled + run.shape[1]] = run
        filled += run.shape[1]

    kind = _label(character), bool(derivative)
    origin, primitive = _native.zeros(index, height, count, kind, thread_count(threads), append)
    result = Zeros(index, origin, found[0], found[1], primitive)
    return replace(result, derivatives=found[2] + 1j * found[3], derivative_radii=found[4]) if derivative else result


def count_zeros(height: Number, *, character: str = "1.1") -> int:
    """N(T), the number of zeros with 0 < γ ≤ T, for T up to 10¹³.

    It is proved by Turing's method from the zeros next to T, and counts zeros on the critical line or off it.
    `character` is as in `zeros`.

    >>> count_zeros(10**6)
    1747146
    """
    return _native.count_zeros(exact("height", height), _label(character))
