"""A coordinator of either release, and what a few tasks from the middle of a long job cost on it."""

import bisect
import hashlib
import itertools
import json
import struct
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import Run, run

# A sample has whole bands, and at least this many heights if its task has them.
LEAST_HEIGHTS = 1 << 23


@dataclass
class Cluster:
    program: str
    folder: Path

    def admin(self, line: str) -> Run:
        return run(self.program, *line.split(), "--access", self.folder / "keys/admin.toml")

    def planned(self, job: str) -> Path:
        """The certificate of its first job, with no task done."""
        self.admin(f"submit {job}")
        self.admin("cancel 1")
        self.admin(f"certificate 1 -o {self.folder}/planned.json")
        return self.folder / "planned.json"

    @contextmanager
    def running(self, line: str) -> Iterator[subprocess.Popen[bytes]]:
        command = [self.program, *line.split()]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            try:
                yield process
            finally:
                process.kill()


@contextmanager
def coordinator(program: str) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(program, Path(folder))
        with cluster.running("coordinator --db db --access-dir keys --listen 127.0.0.1:0") as process:
            assert process.stdout and process.stdout.readline()
            yield cluster


def leaves(value: Any) -> bytes:
    """What a task's checksum is formed from: docs/reference/certificates.md#the-checksum."""
    if isinstance(value, dict):
        return b"".join(leaves(value[key]) for key in sorted(value))
    return value.encode() + b"\0" if isinstance(value, str) else struct.pack(">d", value)


def cut(entry: Any, start: int, end: int) -> Any:
    task = {"unweighted": entry["task"]["unweighted"] | {"from": start, "to": end}}
    return entry | {"task": task, "checksum": hashlib.sha256(leaves(task)).hexdigest()}


def samples_first(entries: list[Any], shares: list[float]) -> list[Any]:
    """Takes two samples at the first share of the heights without weights, and one at each of the others."""
    others = [entry for entry in entries if "unweighted" not in entry["task"]]
    entries = [entry for entry in entries if "unweighted" in entry["task"]]
    bands = [entry["task"]["unweighted"] for entry in entries]
    reached = list(itertools.accumulate(band["to"] - band["from"] for band in bands))
    places = [bisect.bisect(reached, share * reached[-1]) for share in shares]
    samples, rest = [], dict(enumerate(entries))
    for place in [places[0] - 1, *places]:
        entry = rest.pop(place)
        start, end, width = (bands[place][name] for name in ["from", "to", "width"])
        middle = min(end, (start + LEAST_HEIGHTS + width - 1) // width * width)
        samples.append(cut(entry, start, middle))
        if middle < end:
            rest[place] = cut(entry, middle, end)
    return [*samples, *others, *rest.values()]


def cost_of_a_zero(program: str, job: str, shares: list[float]) -> tuple[float, int]:
    """The mean nanoseconds of a zero with its sums, at some shares of a job's heights; and the peak memory.

    A worker takes the tasks in their order, so the job is imported with the samples in front.
    """
    with coordinator(program) as cluster:
        path = cluster.planned(job)
        certificate = json.loads(path.read_text())
        path.write_text(json.dumps(certificate | {"tasks": samples_first(certificate["tasks"], shares)}))
        cluster.admin(f"import {path}")
        with cluster.running("worker --access keys/worker.toml --threads 1") as worker:
            while (status := cluster.admin("status 2 --format json").json())["tasks"]["done"] <= len(shares):
                assert worker.poll() is None and not status["error"], status
                # Otherwise the worker would pass over a sample that is too large for it.
                assert "memory" not in (status["waiting"] or ""), status["waiting"]
                time.sleep(0.5)
        # A worker goes from task to task, so the first, which maps all its memory, does not count.
        samples = cluster.admin("certificate 2").json()["tasks"][1 : len(shares) + 1]
    counts = [sample["outcome"]["unweighted"]["counts"] for sample in samples]
    costs = [it["provenance"]["cpu_seconds"] / (n[-1] - n[0]) for it, n in zip(samples, counts, strict=True)]
    return 1e9 * sum(costs) / len(costs), samples[-1]["provenance"]["peak_memory"]
