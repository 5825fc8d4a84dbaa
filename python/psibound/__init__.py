"""Proved bounds for the prime counting functions, and certified zeros of the Riemann zeta function.

>>> import psibound
>>> value = psibound.bound("pi", at=10**18).value
>>> value.lower <= 24739954287740860 <= value.upper
True
>>> psibound.count_zeros(100)
29

Long calls let other threads run, and stop on Ctrl-C.
"""

from ._answers import Answer, Answers, Reliance
from ._bounds import bound
from ._certificates import results, table, verify
from ._errors import Error, NotCovered, NotVerified
from ._intervals import Interval
from ._jobs import Certificate, Plot, merge, plan, plot, published, run
from ._jobs import eval as eval
from ._native import VERSION as __version__
from ._zeros import Zero, Zeros, count_zeros, zeros

# It lacks `eval`, so that `from psibound import *` leaves Python's own alone.
__all__ = [
    "Answer",
    "Answers",
    "Certificate",
    "Error",
    "Interval",
    "NotCovered",
    "NotVerified",
    "Plot",
    "Reliance",
    "Zero",
    "Zeros",
    "__version__",
    "bound",
    "count_zeros",
    "merge",
    "plan",
    "plot",
    "published",
    "results",
    "run",
    "table",
    "verify",
    "zeros",
]
