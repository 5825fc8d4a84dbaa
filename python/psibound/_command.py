"""The command line in a process of its own, which a job's signals, threads and memory then end with."""

import contextlib
import os
import pty
import re
import subprocess
import sys
import tempfile
import termios
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ._classes import chosen
from ._errors import Error, NotVerified
from ._numbers import written

# It finds this very package, and no module of the working folder.
_MAIN = "import sys; sys.path[0] = sys.argv.pop(1); from psibound.__main__ import main; sys.exit(main())"
_ESCAPE = re.compile(r"\x1b\[[?\d;]*[A-Za-z]")


def flags(options: dict[str, Any]) -> Iterator[str]:
    """Keyword arguments as options, where `start` and `stop` are `--from` and `--to`."""
    for name, value in options.items():
        flag = "--" + {"start": "from", "stop": "to"}.get(name, name).rstrip("_").replace("_", "-")
        if value is True:
            yield flag
        elif value is not None and value is not False:
            text: Any = chosen(value, None)[0] if name == "modulus" else value
            yield f"{flag}={os.fspath(text) if isinstance(text, os.PathLike) else written(name, text)}"


def _lines(terminal: int) -> Iterator[str]:
    """What is written to it. A note ends with a newline, and a line of progress with a carriage return."""
    rest = b""
    # Reading fails once the other side is closed.
    with contextlib.suppress(OSError):
        while more := os.read(terminal, 4096):
            *lines, rest = re.split(rb"(?<=[\r\n])", rest + more)
            yield from (_ESCAPE.sub("", line.decode(errors="replace")) for line in lines)


def _relay(terminal: int, is_shown: bool) -> str:
    """Returns the notes. A carriage return is all that a notebook knows of a terminal, so the bar needs no more."""
    notes, width = "", 0
    most = os.get_terminal_size(2).columns if os.isatty(2) and "ipykernel" not in sys.modules else 0
    try:
        for line in _lines(terminal):
            if line.endswith("\n"):
                notes += line
            elif is_shown and line.strip():
                bar = line.strip()[: (most or 120) - 1]
                print(f"\r{bar:<{width}}", end="", file=sys.stderr, flush=True)
                width = len(bar)
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)
    return notes


def command(*words: str, progress: bool | None = None) -> str:
    """Its standard output. On Ctrl-C it is stopped, and keeps its finished tasks."""
    if progress is None:
        progress = "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
    line = [sys.executable, "-c", _MAIN, str(Path(__file__).parents[1]), *words]
    # Only to a terminal does it report its progress as it goes.
    ours, theirs = pty.openpty()
    with open(ours, "rb"), open(theirs, "wb") as terminal, tempfile.TemporaryFile() as output:
        modes = termios.tcgetattr(terminal)
        modes[1] &= ~termios.OPOST
        termios.tcsetattr(terminal, termios.TCSANOW, modes)
        environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1"}
        process = subprocess.Popen(line, stdin=subprocess.DEVNULL, stdout=output, stderr=terminal, env=environment)
        try:
            terminal.close()
            notes = _relay(ours, progress)
            process.wait()
        finally:
            process.terminate()
            process.wait()
        if process.returncode == 0:
            output.seek(0)
            return output.read().decode()
    why = notes.rpartition("error: ")[2].split("\n\n")[0].strip() or f"psibound ended with {process.returncode}"
    raise (ValueError if process.returncode == 2 else NotVerified if " is rejected: " in why else Error)(why)
