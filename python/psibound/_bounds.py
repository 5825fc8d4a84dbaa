"""What can be cited for a point or a range."""

import os
from collections.abc import Iterable
from os import PathLike
from pathlib import PurePath
from typing import Any, SupportsIndex

from ._answers import Answers, Request
from ._classes import Moduli, chosen
from ._numbers import Number, exact, is_infinite, whole, written


def _several(name: str, given: Any) -> list[Number] | None:
    """The numbers in an array, a list or the like."""
    # Some of Sage's numbers can be iterated over.
    is_number = hasattr(given, "__float__") and not getattr(given, "ndim", 0)
    if is_number or isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return None
    if getattr(given, "ndim", 1) != 1:
        raise ValueError(f"{name} must have one dimension")
    return list(given.tolist() if hasattr(given, "tolist") else given)


def bound(
    function: str,
    *,
    at: Number | Iterable[Number] | None = None,
    start: Number | Iterable[Number] | None = None,
    stop: Number | None = None,
    log_power: SupportsIndex | None = None,
    eta: Number | None = None,
    against: str | None = None,
    terms: SupportsIndex | None = None,
    assume: str | None = None,
    modulus: Moduli | None = None,
    residue: SupportsIndex | None = None,
    certificate: str | PathLike[str] | None = None,
    self_contained: bool = False,
    digits: SupportsIndex | None = None,
) -> Any:
    """Proved bounds on ψ, θ, π, M or their kin, at a point, on a range, or for all x from some point on.

    It returns an `Answer`, or `Answers` if `at` or `start` is an array or a list.

    An x may be an int, a float, a Fraction, a Decimal, a string such as "1e19" or "e^43", or a number of NumPy, Sage,
    SymPy, mpmath, gmpy2 or python-flint. Each is taken exactly, so the float 1e23 is not 10**23.

    Args:
        function: "psi", "theta", "pi-star", "pi", "mobius", "mobius-over-n", "lambda-over-n", "log-p-over-p",
            "one-over-p", "euler-product", "psi-minus-theta", "prime-gap", or "nth-prime", whose range is of n.
        at: A point. The answer then bounds the function's value too.
        start, stop: Instead, the ends of a range. Without `stop` it has no end. Without `start` it starts where the
            function's named statements do.
        log_power: A k from 0 to 20, for an η such that the function is within η·x/logᵏ x of its main term.
        eta: With `log_power`, an η for which the least start is wanted. A float counts as the decimal it prints as.
        against, terms: Compare π or π* with a "series" or a "fraction" in 1/log x, and bound the coefficient that
            follows so many terms.
        assume: With "rh", use the Riemann hypothesis where it helps, or for a class its generalisation.
        modulus: Bound ψ, θ or π in every class prime to this. Several are given as [3, 4, 12], or as "3..100".
        residue: With one modulus, only in the class of this number.
        certificate: A file or a `Certificate` to answer from, instead of the published results.
        self_contained: Lean on no zeros but those that the certificate's own job found.
        digits: Round outward to so many. The default is 9, and 6 in the sentence.

    Raises:
        NotCovered: The certificate does not cover the range, or no bound of that form is proved.
        NotVerified: The certificate is not valid.

    >>> bound("theta", start=10**19).relative.upper < 1e-8
    True
    """
    if (at is None) == (start is None and stop is None) and (at is not None or eta is None):
        raise TypeError("give either at, or start, stop or both")
    name, given = ("start", start) if at is None else ("at", at)
    numbers = _several(name, given)
    if numbers is not None and isinstance(certificate, str | PurePath):
        # It is read again later, perhaps from another folder.
        certificate = os.path.abspath(certificate)
    request = Request(
        function=str(function),
        chosen=chosen(modulus, residue),
        log_power=None if log_power is None else whole("log_power", log_power, 0, 2**31),
        eta=None if eta is None else (written("eta", eta), None),
        against=against,
        terms=None if terms is None else whole("terms", terms, 0, 2**31),
        assume=assume,
        self_contained=bool(self_contained),
        certificate=certificate,
        digits=None if digits is None else whole("digits", digits, 0, 9),
    )
    last = None if stop is None or is_infinite(stop) else exact("stop", stop)
    if numbers is None:
        first = None if given is None else exact(name, given)  # type: ignore[arg-type]
        return request.answers([(None, first, last) if at is None else (first, None, None)])[0]
    answers = Answers(request, numbers, at is not None, last)
    # So that a refusal comes now, and not when the answers are used.
    _ = answers.remainder, answers[:1].eta
    return answers
