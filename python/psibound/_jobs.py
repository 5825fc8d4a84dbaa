"""Planning and running jobs, and merging and drawing what they prove."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import warnings
import weakref
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from . import _certificates, _native
from ._bounds import bound
from ._command import command, flags
from ._errors import Error
from ._numbers import Number, written


@dataclass(frozen=True, repr=False)
class Plot:
    """A picture, which a notebook shows."""

    svg: str

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the SVG."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


def _remove(folder: str, owner: int) -> None:
    # A forked process shares the folder, and must leave it.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Certificate(PathLike[str]):
    """What `run`, `merge` and `published` return. It serves wherever the path of a certificate does.

    Its file is a temporary one, so `save` what you want to keep.
    """

    def __init__(self, name: str) -> None:
        folder = tempfile.mkdtemp(prefix="psibound-")
        weakref.finalize(self, _remove, folder, os.getpid())
        self._path = Path(folder, f"{name}.json")

    def __fspath__(self) -> str:
        return str(self._path)

    def __str__(self) -> str:
        return command("table", "--format=text", os.fspath(self)).rstrip()

    def __repr__(self) -> str:
        rows = self.table["rows"]
        return f"<Certificate of {len(rows)} rows" + (f" from {rows[0]['from']} to {rows[-1]['to']}>" if rows else ">")

    @cached_property
    def table(self) -> dict[str, Any]:
        """Its rows and statements, as `psibound.table` gives them."""
        return _certificates.table(self)

    def bound(self, function: str, **arguments: Any) -> Any:
        """`psibound.bound`, from this certificate."""
        return bound(function, certificate=self, **arguments)

    def plot(self, **options: Any) -> Plot:
        """`psibound.plot` of this certificate."""
        return plot(self, **options)

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Writes it. Without `force`, it replaces no file of another kind, and none with work that it lacks."""
        _native.copy(self, path, bool(force))


def published() -> Certificate:
    """The certificate of the published results, which the package carries."""
    certificate = Certificate("published")
    Path(certificate).write_bytes(_native.published())
    return certificate


def run(*, progress: bool | None = None, **options: Any) -> Certificate:
    """Computes a table on this machine, as `psibound run` does.

    Finished tasks are kept in the database, which is `psibound.db` in the working folder unless `db` names another.
    So the same call resumes after Ctrl-C, and later jobs reuse the work. If `prove` is not proved, it warns.

    Args:
        progress: Whether to show a bar. The default is to do so in a terminal or a notebook.
        options: Those of the command, with `_` for `-`, and `start` for `--from`: such as `to`, `function`, `modulus`,
            `tolerance`, `prove`, `height`, `threads` and `db`.
    """
    result, copy = Certificate("run"), options.pop("certificate", None)
    try:
        command("run", *flags(options | {"certificate": result}), progress=progress)
    except Error as error:
        # The job is done, and its table says what became of the claim.
        if not os.path.exists(result):
            raise
        warnings.warn(str(error), stacklevel=2)
    if copy is not None:
        result.save(copy, force=options.get("force", False))
    return result


def plan(**options: Any) -> dict[str, Any]:
    """The rows, zeros, tasks, memory and core-hours of the job that `run` would do, as `psibound plan` has them in JSON.

    It times this machine for a few seconds, unless it is given `no_calibration=True`.
    """
    result: dict[str, Any] = json.loads(command("plan", *flags(options | {"format": "json"})))
    return result


def eval(x: Number, *, progress: bool | None = None, **options: Any) -> dict[str, Any]:
    """Sums over the zeros at one point, and encloses the remainder there, as `psibound eval` does in JSON.

    The options are the command's, such as `function` and `height`.
    """
    words = ["eval", *flags(options | {"format": "json"}), "--", written("x", x)]
    result: dict[str, Any] = json.loads(command(*words, progress=progress))
    return result


def merge(*certificates: str | PathLike[str]) -> Certificate:
    """Joins two or more certificates. Where they overlap, the sharper bound counts."""
    result = Certificate("merged")
    command("merge", *flags({"output": result}), *map(os.path.abspath, certificates))
    return result


def plot(certificate: str | PathLike[str] | None = None, **options: Any) -> Plot:
    """Draws the bounds of a certificate, or the published ones, as `psibound plot` does.

    The options are the command's, such as `start`, `to`, `relative="theta"`, `overlay`, `modulus` and `residue`.
    """
    source = published() if certificate is None else certificate
    return Plot(command("plot", os.path.abspath(source), *flags(options)))
