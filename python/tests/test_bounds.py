import math
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest

import psibound
from conftest import command, command_json


def test_known_prime_counts_lie_in_narrow_intervals():
    for power, count, width in [(3, 168, 0), (12, 37607912018, 4e4), (18, 24739954287740860, 2e7)]:
        value = psibound.bound("pi", at=10**power).value
        assert count in value and value.upper - value.lower <= width
        assert count + int(width) + 1 not in value


def test_membership_is_exact_for_every_kind_of_number():
    answer = psibound.bound("pi", at=1e10)
    assert numpy.int64(455052511) in answer.value and Decimal("nan") not in answer.value and answer in {answer}
    assert numpy.float32(0.1) not in psibound.Interval(0.100000002, 1.0)
    assert psibound.bound("pi", start=5, stop=numpy.float32("inf")).stop is None


def test_an_answer_is_that_of_the_command(certificate):
    for options, arguments in [
        ("theta --from 1e19", {"start": 10**19}),
        ("theta --from 1e30 --self-contained", {"start": "1e30", "stop": math.inf, "self_contained": True}),
        ("pi-star --from e^30 --to 3e15", {"start": "e^30", "stop": 3e15}),
        (f"psi --at 3e6 --certificate {certificate}", {"at": 3_000_000, "certificate": certificate}),
    ]:
        theirs, ours = command_json(f"bound {options}"), asdict(psibound.bound(options.split()[0], **arguments))
        ours["relies_on"] = list(ours["relies_on"])
        assert all(ours[name] == theirs[name] for name in ["function", "remainder", "relative", "relies_on"])
        assert (ours["start"], ours["stop"]) == (int(theirs["from"]), theirs["to"] and int(theirs["to"]))


@pytest.mark.parametrize(
    ("x", "ends"),
    [
        (10**23, (10**23, 10**23)),
        ("1e23", (10**23, 10**23)),
        (Decimal("1e23"), (10**23, 10**23)),
        (1e23, (99999999999999991611392, 99999999999999991611392)),
        (Fraction(10**24 - 1, 10), (10**23 - 1, 10**23)),
        (Decimal("100." + "0" * 500 + "1"), (100, 101)),
        (numpy.int64(2**62 + 1), (2**62 + 1, 2**62 + 1)),
        (numpy.float32(100.5), (100, 101)),
    ],
)
def test_each_kind_of_number_is_taken_exactly(x, ends):
    answer = psibound.bound("psi", at=x)
    assert (answer.start, answer.stop) == ends


def test_a_point_just_below_a_prime_does_not_count_it():
    assert psibound.bound("pi", at=101 - Fraction(1, 10**60)).value == psibound.Interval(25, 25)
    assert psibound.bound("pi", at=101).value == psibound.Interval(26, 26)


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ({}, TypeError, "either at"),
        ({"at": 5, "stop": 7}, TypeError, "either at"),
        ({"at": [[5]]}, TypeError, "not list"),
        ({"at": numpy.ones((2, 2))}, ValueError, "one dimension"),
        ({"at": [5, 1]}, ValueError, "at is 1, and must be at least 2"),
        ({"at": numpy.array([5, math.nan])}, ValueError, "finite"),
        ({"at": [5, 6], "against": "series"}, ValueError, "^against is for pi"),
        ({"start": 5, "eta": 1}, ValueError, "^eta needs log_power"),
        ({"start": 5, "log_power": 21}, ValueError, "^log_power is at most 20"),
        ({"start": 5, "assume": "abc"}, ValueError, "must be one of rh"),
        ({"at": "7^0.5*7^0.5"}, ValueError, "cannot be told from 7"),
        ({"at": True}, TypeError, "not bool"),
        ({"at": -3}, ValueError, "at is -3, and must be at least 2"),
        ({"at": math.nan}, ValueError, "finite"),
        ({"at": 10**20000}, ValueError, "at most e.1e8"),
        ({"at": Decimal("1e999999999")}, ValueError, "out of range"),
        ({"start": "ten"}, ValueError, 'start is "ten"'),
        ({"start": 10, "stop": 5}, ValueError, "stop is 5, which is below start, 10"),
        ({"start": 10, "stop": Decimal("nan")}, ValueError, "finite"),
        ({"at": 5, "certificate": "absent.json"}, FileNotFoundError, "No such file.*absent.json"),
    ],
)
def test_a_bad_argument_is_named(arguments, kind, words):
    with pytest.raises(kind, match=words):
        psibound.bound("psi", **arguments)


def test_an_unknown_function_and_an_uncovered_range_are_refused(certificate):
    with pytest.raises(ValueError, match="'zeta'"):
        psibound.bound("zeta", at=5)
    with pytest.raises(psibound.NotCovered, match="psibound run"):
        psibound.bound("psi", at=10**15, certificate=certificate)


def test_the_sums_of_the_mobius_function_are_answered_with_their_signs():
    value = psibound.bound("mertens", at=10**4).value
    assert value.lower == value.upper == -23
    # m(5) is -1/30.
    value = psibound.bound("mobius-over-n", at=5).value
    assert value.lower * 30 < -1 < value.upper * 30
    assert value.upper - value.lower < 1e-6


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("theta --from 1e19 --log-power 2", {"start": 10**19, "log_power": 2}),
        ("theta --log-power 2 --eta 0.3", {"log_power": 2, "eta": 0.3}),
        ("pi --from 1e12 --against fraction --terms 2", {"start": 1e12, "against": "fraction", "terms": 2}),
        ("psi --at 1e30 --assume rh --digits 3", {"at": 10**30, "assume": "rh", "digits": 3}),
        ("psi --to 1e15", {"stop": 10**15}),
        ("prime-gap --from e^43", {"start": "e^43"}),
        ("nth-prime --at 1000", {"at": 1000}),
        ("one-over-p --from 1e100 --log-power 3", {"start": 10**100, "log_power": 3}),
    ],
)
def test_each_form_has_the_numbers_and_the_sentence_of_the_command(options, arguments):
    ours, theirs = psibound.bound(options.split()[0], **arguments), command_json(f"bound {options}")
    assert all(asdict(ours)[name] == theirs.get(name) for name in ["eta", "delta", "coefficient", "relative"])
    assert str(ours.start) == theirs["from"] and len(repr(ours)) < 300
    assert str(ours) == command(f"bound {options}").stdout.splitlines()[0]
    assert ours.latex() == ours._repr_latex_() == command(f"bound {options} --format latex").stdout.splitlines()[0]


def test_a_sentence_names_the_float_and_not_what_it_prints_as():
    assert "99999999999999991611392" in str(psibound.bound("psi", at=1e23))


def test_the_named_statements_are_those_of_the_command(certificate):
    assert psibound.results() == command_json("results")
    assert psibound.results(certificate) == command_json(f"results --certificate {certificate}")
    assert "psi" in [it["name"] for it in psibound.results(certificate)["statements"]]
