"""Reading and checking certificates."""

import json
import warnings
from collections.abc import Iterable
from os import PathLike
from typing import Any, SupportsIndex

from . import _native
from ._classes import Moduli, chosen
from ._numbers import thread_count, whole


def table(
    certificate: str | PathLike[str], *, modulus: Moduli | None = None, residue: SupportsIndex | None = None
) -> dict[str, Any]:
    """The rows and statements that a certificate proves, as `psibound table --format json` gives them.

    Args:
        modulus, residue: Of a job for residue classes, only these moduli, or this class.

    Raises:
        NotVerified: The certificate is not valid.
    """
    text, erratum = _native.table(certificate, chosen(modulus, residue))
    if erratum:
        warnings.warn(f"{certificate} has an error, which is corrected here: {erratum}", stacklevel=2)
    result: dict[str, Any] = json.loads(text)
    return result


def results(certificate: str | PathLike[str] | None = None) -> dict[str, Any]:
    """The named statements of the published results or of a certificate, as `psibound results` gives them in JSON.

    Each of its `"statements"` has a `"name"`, a `"sentence"`, the ends `"from"` and `"to"`, and `"sharpest"`.
    """
    result: dict[str, Any] = json.loads(_native.results(certificate))
    return result


def verify(
    certificate: str | PathLike[str], *, recompute: int = 0, tasks: Iterable[int] = (), threads: int | None = None
) -> dict[str, Any]:
    """Checks a certificate, and says what was checked and what was taken on trust, as `psibound verify` does in JSON.

    Without `recompute` or `tasks`, the outcomes of the tasks are taken on trust.

    Args:
        recompute: How many tasks to draw and compute again, with the other engine. Each can take minutes.
        tasks: Further tasks to compute again, by their places in the certificate from 0.
        threads: How many threads to compute on. The default is one for each core.

    Raises:
        NotVerified: A check failed.
    """
    named = [whole("a task", task, 0) for task in tasks]
    text = _native.verify(certificate, whole("recompute", recompute, 0), named, thread_count(threads))
    result: dict[str, Any] = json.loads(text)
    return result
