"""`make bench`: each figure beside its peer."""

import hashlib
import json
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

from cluster import coordinator, cost_of_a_zero
from measure import Figure, Run, best, run
from python_zeros import INDEX

parser = ArgumentParser(description=__doc__)
parser.add_argument("--program", type=Path, required=True)
parser.add_argument("--release", type=Path, required=True, help="the program of the last release")
parser.add_argument("--kernels", help="the benchmark of that name, for the groups sums and limit")
parser.add_argument("--reading", help="the benchmark of that name, for the group files")
parser.add_argument("--report", type=Path, help="a file for the figures as JSON")
parser.add_argument("--trial", action="store_true", help="take small jobs, only to see that the groups work")
parser.add_argument("groups", nargs="*")
OPTIONS = parser.parse_args()
PROGRAM, RELEASE = str(OPTIONS.program.resolve()), str(OPTIONS.release.resolve())
KERNELS, READING = OPTIONS.kernels, OPTIONS.reading

PYTHON_ZEROS = Path(__file__).with_name("python_zeros.py")
# Both releases read it.
PUBLISHED = Path(__file__).resolve().parents[2] / "results/certificate.json"

Figures = Iterator[Figure]
T = TypeVar("T")


def sized(real: T, trial: T) -> T:
    return trial if OPTIONS.trial else real


def command(line: str, program: str = PROGRAM) -> Run:
    """Runs it with a database of its own."""
    with tempfile.TemporaryDirectory() as folder:
        return run(program, *line.split(), folder=folder)


def beside_release(work: str, ours: Run, theirs: Run) -> Figure:
    memory = ours.peak_bytes, theirs.peak_bytes
    return Figure(work, "core-seconds", ours.core_seconds, "the release", theirs.core_seconds, *memory)


def record() -> Figures:
    """A zero with its sums in the longest jobs, each beside one of ζ at the height 10¹¹ in the last release."""
    psi = sized("--from 1e19 --to 1.6e26 --height 3.3e11 --memory 1G", "--from 1e14 --to 2e14 --memory 256M")
    theirs, their_peak = cost_of_a_zero(RELEASE, psi, [1e11 / 3.3e11])
    mobius = sized("--from 1e16 --to 1e22", "--from 1e14 --to 2e14 --memory 256M")
    classes = sized("3..100 --to 1e17", "3..5 --from 1e14 --to 2e14 --memory 256M")
    for work, job, shares in [
        ("ψ's sums at 1e11", psi, [1e11 / 3.3e11]),
        ("M's sums", f"--function mobius {mobius}", [1 / 6, 3 / 6, 5 / 6]),
        ("the sums of classes", f"--modulus {classes}", [1 / 4, 3 / 4]),
    ]:
        ours, peak = cost_of_a_zero(PROGRAM, job, shares)
        yield Figure(f"a zero with {work}", "ns", ours, "ψ's in the release", theirs, peak, their_peak)


def release() -> Figures:
    """The two programs run in turn, and the quickest run of each counts."""
    for times, line in [
        (5, "zeros list --from-index 1 --count 20"),
        (5, "zeros list --from-index 1e9 --count 1e6"),
        (5, "bound pi --at 1234567"),
        (5, "bound psi --at 19876543"),
        (5, f"bound psi --at 1e18 --certificate {PUBLISHED}"),
        (5, f"bound pi --at 1e18 --certificate {PUBLISHED}"),
        (3, f"run --to {sized('1e10', '1e8')} --threads 1"),
        (1, f"run {sized('--from 1e12 --to 1.6e13', '--from 1e10 --to 2e10')} --threads 1"),
    ]:
        rounds = [[command(line, program) for program in [PROGRAM, RELEASE]] for _ in range(sized(times, 1))]
        ours, theirs = (min(runs, key=lambda one: one.core_seconds) for runs in zip(*rounds, strict=True))
        yield beside_release(line.removesuffix(f" {PUBLISHED}"), ours, theirs)


def submission(program: str) -> Run:
    with coordinator(program) as cluster:
        cluster.admin(f"import {PUBLISHED}")
        # The same job again would only be looked up.
        return min((cluster.admin(f"submit --to {end}") for end in [1000, 999, 998]), key=lambda one: one.seconds)


def storage() -> Figures:
    """A small job beside the published one, and the memory for the certificate of a job with many tasks."""
    ours, theirs = submission(PROGRAM), submission(RELEASE)
    memory = ours.peak_bytes, theirs.peak_bytes
    yield Figure("submit --to 1000", "s", ours.seconds, "the release", theirs.seconds, *memory)
    with coordinator(RELEASE) as cluster:
        path = cluster.planned(f"--from 1e19 --to 1.6e26 --height {sized('2.7e11', '2e10')} --task-length 1s")
        megabytes = path.stat().st_size / 1e6
        for line in [f"verify {path}", f"import {path}", "certificate 1 -o written.json"]:
            runs = []
            for name, program in [("ours", PROGRAM), ("theirs", RELEASE)]:
                (cluster.folder / name).mkdir(exist_ok=True)
                runs.append(run(program, *line.split(), folder=cluster.folder / name))
            work = f"{line.split()[0]}, with a file of {megabytes:.0f} MB"
            yield beside_release(work, *runs)
            yield Figure(work, "MB", runs[0].peak_bytes / 1e6, "the file", megabytes, runs[0].peak_bytes)


def jobs() -> Figures:
    """Whole jobs of the other families on every core, beside what `plan` predicts."""
    for job in [
        f"--function mobius --to {sized('1e15', '1e8')}",
        f"--modulus {sized('3..30 --to 1e12', '3..5 --to 1e8')} --tolerance 0.25",
    ]:
        with tempfile.TemporaryDirectory() as folder:
            predicted = 3600 * command(f"plan --format json {job}").json()["totals"]["core_hours"]
            ours = command(f"run {job} --certificate {folder}/c.json")
            yield Figure(f"run {job}", "core-seconds", ours.core_seconds, "plan", predicted, ours.peak_bytes)
            check = command(f"verify {folder}/c.json")
            yield Figure("verify", "core-seconds", check.core_seconds, "run", ours.core_seconds, check.peak_bytes)


def counting(height: float, options: str = "") -> tuple[float, int]:
    """Zeros a second on one thread, and the peak memory."""
    line = f"zeros count --from {height:.0f} --to {height + sized(6e6, 1e5):.0f} --threads 1 {options}"
    ours = best(sized(2, 1), PROGRAM, *line.split())
    return int(ours.output.split()[0]) / ours.core_seconds, ours.peak_bytes


def lcalc(count: int, options: str) -> tuple[float, int]:
    """The same, without the time that it takes to start."""
    first, more = (run("lcalc", "-z", str(zeros), *options.split()) for zeros in [1, 1 + count])
    return count / (more.core_seconds - first.core_seconds), more.peak_bytes


def rate(kernel: Run) -> float:
    return float(kernel.json()["zeros"] / kernel.json()["seconds"])


def zeros() -> Figures:
    (theirs, their_peak), arb = lcalc(sized(5000, 500), f"-N {INDEX}"), run(sys.executable, PYTHON_ZEROS, "flint")
    for simd in ["best", "avx2"]:
        work, (low, peak) = f"zeros at 4e8, {simd}", counting(4e8, f"--simd {simd}")
        yield Figure(work, "a second", low, "lcalc", theirs, peak, their_peak)
        yield Figure(work, "a second", low, "Arb", rate(arb), peak, arb.peak_bytes)
        for height in [3e10, 1e12]:
            high, peak = counting(height, f"--simd {simd}")
            yield Figure(f"zeros at {height:.0e}, {simd}", "a second", high, "at 4e8", low, peak)
    # These are the quadratic characters, and about the indices of their zeros at the height 10⁷.
    for modulus, index in [(5, 23_700_000), (97, 28_400_000)]:
        work, (ours, peak) = (
            f"zeros of {modulus}.{modulus - 1} at 1e7",
            counting(1e7, f"--character {modulus}.{modulus - 1}"),
        )
        theirs, their_peak = lcalc(sized(500, 50), f"--twist-quadratic -s {modulus} -f {modulus} -N {index}")
        yield Figure(work, "a second", ours, "lcalc", theirs, peak, their_peak)


def python() -> Figures:
    """Ten million zeros as NumPy's arrays on one thread, beside `zeros count` and Python's other sources."""
    ours = max((run(sys.executable, PYTHON_ZEROS, "psibound") for _ in range(3)), key=rate)
    peers = {name: run(sys.executable, PYTHON_ZEROS, name) for name in ["flint", "mpmath"]}
    speeds = {"zeros count": counting(4e8)} | {name: (rate(peer), peer.peak_bytes) for name, peer in peers.items()}
    for name, (theirs, their_peak) in speeds.items():
        yield Figure("1e7 zeros in Python", "a second", rate(ours), name, theirs, ours.peak_bytes, their_peak)


def sums() -> Figures:
    peers = {name: run(sys.executable, Path(__file__).with_name("nufft.py"), name) for name in ["finufft", "ducc"]}
    for engine in ["fixed", "float"]:
        ours = run(KERNELS, "sum", engine)
        for work, parts in [("sum", ["packing_ns", "sum_ns"]), ("sum, prepared", ["sum_ns"])]:
            speed = {name: 1e9 / sum(one.json()[p] for p in parts) for name, one in (peers | {"ours": ours}).items()}
            peer = max(peers, key=lambda name: speed[name])
            memory = ours.peak_bytes, peers[peer].peak_bytes
            yield Figure(f"{work}, {engine}", "terms a second", speed["ours"], peer, speed[peer], *memory)


def limit() -> Figures:
    """A zero at the height 10¹¹ in a band without weights, with two FFTs at the scale 8."""
    band = run(KERNELS, "band")
    ns, ffts = band.json(), 2
    task = ns["zeros_ns"] + ffts * ns["sum_ns"] + ns["check_ns"]
    alone = ns["generator_fft_ns"] + ffts * ns["fft_ns"]
    yield Figure("bounding between samples", "ns a zero", ffts * ns["between_ns"], "the task", task, band.peak_bytes)
    yield Figure("a task", "ns a zero", task, "its FFTs alone", alone, band.peak_bytes)


def files() -> Figures:
    generator, _ = counting(3e10)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(READING, "write", folder)
        plain = run(READING, "read", folder)
        lines = []
        for path in folder.iterdir():
            with path.open("rb") as file:
                lines.append(f"{hashlib.file_digest(file, 'md5').hexdigest()} *{path.name}\n")
        (folder / "md5.txt").write_text("".join(lines))
        for work, read in [("", plain), (", with MD5", run(READING, "read", folder))]:
            work = f"reading {read.json()['zeros']:.2e} zeros{work}"
            yield Figure(work, "a second", rate(read), "the generator", generator, read.peak_bytes)


def primes() -> Figures:
    end = sized("1e10", "1e8")
    peer, ours = best(2, "primesieve", end, "--threads=1"), command(f"run --to {end} --threads 1")
    memory = ours.peak_bytes, peer.peak_bytes
    yield Figure(f"sieved rows to {end}", "core-seconds", ours.core_seconds, "primesieve", peer.core_seconds, *memory)
    start = sized(10**13, 10**10)
    peer = best(2, "primesieve", str(start * 3 // 2), f"--dist={start // 1000}", "--threads=1")
    ours = command(f"run --from {start} --to {2 * start} --threads 1")
    scaled, memory = ("primesieve, scaled", 1000 * peer.core_seconds), (ours.peak_bytes, peer.peak_bytes)
    yield Figure(f"the row from {start:.0e}", "core-seconds", ours.core_seconds, *scaled, *memory)


GROUPS: list[Callable[[], Figures]] = [record, limit, release, storage, jobs, zeros, python, sums, files, primes]


def main() -> None:
    groups = {group.__name__: group for group in GROUPS}
    if unknown := set(OPTIONS.groups) - set(groups):
        sys.exit(f"there is no group {unknown.pop()}: choose from {', '.join(groups)}")
    report = []
    for name in OPTIONS.groups or groups:
        for figure in groups[name]():
            print(figure, flush=True)
            report.append({"group": name, **asdict(figure), "ratio": figure.ratio})
    if OPTIONS.report:
        OPTIONS.report.write_text(json.dumps(report, indent=2, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main()
