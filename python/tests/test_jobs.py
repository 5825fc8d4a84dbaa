import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import psibound
from conftest import JOB, command, command_json

OPTIONS = {"start": 5e5, "to": 4 * 10**6, "sieve_below": "1e6", "height": 2e5, "memory": "32M"}


def test_a_run_gives_the_table_of_the_command_and_saves_it_without_loss(certificate, capsys):
    result = psibound.run(**OPTIONS)
    assert result.table == psibound.table(certificate) and capsys.readouterr() == ("", "")
    assert str(result) == command(f"table {certificate}").stdout.rstrip() and "3 rows" in repr(result)
    assert result.plot()._repr_svg_().count("<svg") == 1
    result.save("c.json")
    assert psibound.verify("c.json")["complete"]
    other = psibound.run(to=1000)
    with pytest.raises(ValueError, match="force"):
        other.save("c.json")
    assert len(psibound.merge("c.json", other).table["rows"]) == 5
    path = Path(other)
    del other
    assert not path.exists()


def test_the_other_families_run_and_do_not_merge():
    mobius, classes = psibound.run(to=10**5, function="mobius"), psibound.run(to=4e7, modulus=[3, 4])
    assert mobius.table == command_json("run --to 1e5 --function mobius")
    assert "certificate" in classes.bound("theta", start=1e7, stop=4e7, modulus=4, residue=3).source
    with pytest.raises(ValueError, match="different functions"):
        psibound.merge(mobius, classes)


def test_a_plan_and_a_sum_are_those_of_the_command():
    assert psibound.plan(**OPTIONS, no_calibration=True) == command_json(f"plan {JOB} --no-calibration")
    assert psibound.eval(10**6, function="mobius", height=1e5) == command_json(
        "eval 1e6 --function mobius --height 1e5"
    )


def test_refusals_are_exceptions_and_an_unproved_claim_is_a_warning():
    for options, words in [({"to": -5}, "-5"), ({"to": 100, "colour": 1}, "colour")]:
        with pytest.raises(ValueError, match=words):
            psibound.run(**options)
    with pytest.raises(psibound.NotVerified):
        psibound.plot(__file__)
    with pytest.warns(UserWarning, match="is false"):
        assert psibound.run(**OPTIONS, prove=0.3).table["claim"]


def test_a_run_shows_a_bar_and_ctrl_c_leaves_no_process():
    script = """
import os, signal, psibound
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    psibound.run(to=10**15, threads=1, progress=True)
except KeyboardInterrupt:
    try:
        os.wait()
    except ChildProcessError:
        print("stopped")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        shown = b""
        while b"] job 1" not in shown:
            shown += os.read(process.stderr.fileno(), 4096) or pytest.fail(shown.decode())
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=300)[0] == b"stopped\n"
    assert shown.startswith(b"\r") and b"\x1b" not in shown and b"\n" not in shown
