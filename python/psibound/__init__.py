"""Proved bounds for the prime counting functions, and certified zeros of the Riemann zeta function.

>>> import psibound
>>> value = psibound.bound("pi", at=10**18).value
>>> value.lower <= 24739954287740860 <= value.upper
True
>>> psibound.count_zeros(100)
29

Long calls let other threads run, and stop on Ctrl-C.
"""

from ._bounds import Answer, Interval, Reliance, bound
from ._certificates import table, verify
from ._errors import Error, NotCovered, NotVerified
from ._native import VERSION as __version__
from ._zeros import Zeros, count_zeros, zeros

__all__ = [
    "Answer",
    "Error",
    "Interval",
    "NotCovered",
    "NotVerified",
    "Reliance",
    "Zeros",
    "__version__",
    "bound",
    "count_zeros",
    "table",
    "verify",
    "zeros",
]
