"""Threads, signals, forks and the command."""

import doctest
import multiprocessing
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import psibound
from conftest import CHECKOUT, COMMAND, command

# The other thread waits until the call has started its threads, so it can only go on if the call lets go of the lock.
INTERRUPTED = """
import os, signal, threading, time, numpy, psibound
threads = lambda: len(os.listdir("/proc/self/task"))
alone = threads()
def interrupt():
    while threads() <= alone + 1:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    {call}
except KeyboardInterrupt:
    while threads() > alone:
        time.sleep(0.01)
    print("stopped", psibound.count_zeros(100))
"""


@pytest.mark.parametrize(
    "call",
    [
        "psibound.zeros(first=10**9, count=5 * 10**7, threads=1)",
        f"psibound.verify('{CHECKOUT}/results/certificate.json', recompute=1000, threads=1)",
    ],
)
def test_another_thread_runs_during_a_long_call_and_ctrl_c_ends_it(call):
    script = [sys.executable, "-c", INTERRUPTED.format(call=call)]
    assert subprocess.run(script, capture_output=True, text=True, timeout=300, check=True).stdout == "stopped 29\n"


def test_a_forked_process_can_compute_too():
    assert psibound.count_zeros(1000) == 649
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(psibound.count_zeros, [10**5]).get(300) == 138069
        with pytest.raises(psibound.NotVerified):
            pool.apply_async(psibound.verify, [__file__]).get(300)


def test_the_command_has_its_exit_codes_and_stops_on_ctrl_c():
    assert command("--version").stdout == f"psibound {psibound.__version__}\n"
    assert [command(line).returncode for line in ["bound psi --at 1", "nonsense", f"verify {__file__}"]] == [2, 2, 1]
    # A shell starts its background jobs with SIGINT ignored, and they would pass that on.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    line = [COMMAND, "zeros", "list", "--from-index", "1", "--count", "1e12"]
    with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"1 14.134725")
        process.send_signal(signal.SIGINT)
        assert process.wait(300) == -signal.SIGINT


def test_the_examples_in_the_docstrings_and_the_manual_hold():
    results = [doctest.testmod(module) for module in [psibound, psibound._bounds, psibound._zeros]]
    results.append(doctest.testfile(str(CHECKOUT / "docs/guides/python.md"), module_relative=False))
    assert all(result.attempted and not result.failed for result in results)


def test_the_example_sharpens_a_range_and_prints_a_table():
    printed = subprocess.check_output([sys.executable, CHECKOUT / "examples/sharpen.py"], text=True)
    assert printed.count(r"\infty") == 5 and "<svg" in Path("sharpened.svg").read_text()
    before, after = (psibound.bound("psi", start=1e10, stop=2e10, certificate=it) for it in [None, "sharpened.json"])
    assert before.remainder.lower < after.remainder.lower < after.remainder.upper < before.remainder.upper
    assert psibound.bound("psi", at=1e18, certificate="sharpened.json").value == psibound.bound("psi", at=1e18).value


def test_the_example_draws_the_remainder_and_it_agrees_with_the_primes():
    printed = subprocess.check_output([sys.executable, CHECKOUT / "examples/remainder.py"], text=True)
    assert float(re.search(r"\d+\.\d+", printed)[0]) < 0.02
    assert "<svg" in Path("remainder.svg").read_text()
