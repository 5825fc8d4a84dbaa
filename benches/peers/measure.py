"""Runs a command, and records what it printed, how long it took and how much memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Run:
    output: str
    seconds: float
    core_seconds: float
    peak_bytes: int

    def json(self) -> Any:
        return json.loads(self.output)


def run(*command: str | Path, folder: str | Path | None = None) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        # A child begins with its parent's peak memory, and that of `time` is small.
        process = subprocess.Popen(["time", "--format=\\n%M", *command], cwd=folder, stdout=output, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log.seek(0)
        if process.returncode != 0:
            sys.exit(f"{command} failed:\n{log.read()}")
        return Run(output.read(), seconds, usage.ru_utime + usage.ru_stime, int(log.read().split()[-1]) << 10)


def best(times: int, *command: str | Path) -> Run:
    """The fastest of some runs: a shared machine only ever adds time."""
    return min((run(*command) for _ in range(times)), key=lambda one: one.seconds)


@dataclass
class Figure:
    """Ours beside a peer's, in one unit. `ratio` is ours over the peer's."""

    work: str
    unit: str
    ours: float
    peer: str
    theirs: float
    peak_bytes: int
    peer_peak_bytes: int | None = None

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs

    def __str__(self) -> str:
        memory = "" if self.peer_peak_bytes is None else f" ({self.peer_peak_bytes / 1e6:.0f} MB)"
        ours = f"{self.ours:.4g} {self.unit} ({self.peak_bytes / 1e6:.0f} MB)"
        return f"{self.work:<48} {ours:<36} {self.ratio:>8.4g} × {self.peer}, {self.theirs:.4g}{memory}"
