import numpy
import pytest

import psibound
from conftest import command_json


def test_a_class_is_counted_and_named():
    answer = psibound.bound("pi", at=10**6, modulus=4, residue=-1)
    assert (answer.value.lower, answer.value.upper, answer.moduli, answer.residue) == (39322, 39322, (4,), 3)
    assert psibound.bound("pi", at=100).moduli == ()
    spellings = ["3..5", [5, 4, 3], range(3, 6), numpy.arange(3, 6)]
    (every,) = {psibound.bound("theta", start=100, stop=1000, modulus=it) for it in spellings}
    assert (every.moduli, every.residue) == ((3, 4, 5), None)


def test_a_certificate_answers_for_its_classes_alone():
    command_json("run --modulus 3,4 --to 4e7 --certificate c.json")
    answer = psibound.bound("theta", start=10**7, stop=4 * 10**7, modulus=4, residue=3, certificate="c.json")
    said = command_json("bound theta --from 1e7 --to 4e7 --modulus 4 --residue 3 --certificate c.json")
    assert (answer.remainder, answer.source) == (psibound.Interval(**said["remainder"]), said["source"])
    assert psibound.table("c.json", modulus=4, residue=3) == command_json("table c.json --modulus 4 --residue 3")
    for modulus in None, 5:
        with pytest.raises(psibound.NotCovered, match="are for every class mod 3,4"):
            psibound.bound("psi", at=4 * 10**10, modulus=modulus, certificate="c.json")
    with pytest.raises(ValueError, match="has no modulus 5"):
        psibound.table("c.json", modulus=5)


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        ("psi", {"modulus": 4, "residue": 2}, "shares a factor"),
        ("psi", {"residue": 1}, "^residue needs modulus"),
        ("psi", {"modulus": 2}, "from 3 to 1000"),
        ("psi", {"modulus": []}, "from 3 to 1000"),
        ("pi-star", {"modulus": 4}, "not for pi-star"),
    ],
)
def test_what_is_no_class_is_refused(function, arguments, words):
    with pytest.raises(ValueError, match=words):
        psibound.bound(function, at=100, **arguments)
