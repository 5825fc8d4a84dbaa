from fractions import Fraction

import mpmath
import numpy
import pytest

import psibound
from conftest import command_json


def height(zeros, place):
    return zeros.origin + Fraction(zeros.offsets[place])


def test_zeros_enclose_those_of_mpmath_tightly():
    zeros = psibound.zeros(count=100_000)
    assert (zeros.first, len(zeros), zeros.offsets.dtype, type(zeros.origin)) == (1, 100_000, numpy.float64, int)
    for index in [1, 2, 700, 100_000]:
        with mpmath.workdps(25):
            true = Fraction(str(mpmath.zetazero(index).imag))
        assert abs(height(zeros, index - 1) - true) <= zeros.radii[index - 1] < 1e-8


def test_a_long_run_joins_up_and_its_far_offsets_stay_within_their_radii():
    zeros = psibound.zeros(first=10**12, count=10**6)
    assert (numpy.diff(zeros.offsets) > 0).all() and numpy.median(zeros.radii) < 1e-8
    for place in [0, 999_999]:
        (listed,) = command_json(f"zeros list --from-index {10**12 + place} --count 1")["zeros"]
        assert abs(height(zeros, place) - Fraction(listed["value"])) <= zeros.radii[place] + listed["radius"]
    # Odlyzko's table has 267653395647 + 1.8475231278 for zero number 10¹² + 1.
    assert abs(height(zeros, 1) - Fraction("267653395648.8475231278")) < 1e-7


def test_zeros_above_a_height_know_their_index():
    zeros = psibound.zeros(above=Fraction(201, 2), count=3, threads=1)
    assert zeros.first == 30 == psibound.count_zeros("100.5") + 1 and 101.3 < height(zeros, 0) < 101.4
    assert len(psibound.zeros(first=5, count=0)) == 0


@pytest.mark.parametrize(
    ("character", "primitive", "first", "count"),
    [
        ("5.2", "5.2", "6.1835781954509", 54),
        ("5.3", "5.3", "4.1329037052129", 53),
        ("10.7", "5.2", "6.1835781954509", 54),
    ],
)
def test_a_character_has_the_zeros_that_pari_finds(character, primitive, first, count):
    zeros = psibound.zeros(count=2, character=character)
    assert (zeros.first, zeros.character) == (1, primitive)
    assert abs(height(zeros, 0) - Fraction(first)) <= zeros.radii[0] < 1e-9
    assert psibound.count_zeros(100, character=character) == count


def test_zeros_between_two_heights_can_be_indexed_sliced_and_iterated():
    zeros = psibound.zeros(above=20, below=50)
    assert [zero.index for zero in zeros] == list(range(2, 11))
    assert abs(Fraction(zeros[-1].height) - Fraction("49.773832477672302")) <= zeros[-1].radius < 1e-9
    assert list(zeros[2:4]) == [zeros[2], zeros[numpy.int64(3)]] and round(float(zeros[0]), 4) == 21.022
    asked = [{"below": 100}, {"below": 100, "count": 3}, {"first": 28, "below": 100}, {"above": 50, "below": 20}]
    assert [len(psibound.zeros(**it)) for it in asked] == [29, 3, 2, 0]
    assert len(psibound.zeros(below=100, character="5.2")) == 54
    with pytest.raises(IndexError):
        zeros[9]


def test_derivatives_enclose_those_of_mpmath():
    for zero in psibound.zeros(first=699, count=4, derivative=True)[1:3]:
        with mpmath.workdps(25):
            true = mpmath.zeta(mpmath.zetazero(zero.index), derivative=1)
            assert abs(true - zero.derivative) <= zero.derivative_radius < 1e-4


def test_the_count_is_platts():
    assert psibound.count_zeros(30610046000) == 103800788359


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ({"first": 0, "count": 1}, ValueError, "first is 0"),
        ({"above": 5}, TypeError, "count, below"),
        ({"count": 1, "character": "5.2", "derivative": True}, ValueError, "for ζ only"),
        ({"count": -1}, ValueError, "count is -1"),
        ({"count": 1.5}, ValueError, "whole"),
        ({"count": 10**18}, MemoryError, "16 bytes"),
        ({"first": 10**15, "count": 1}, ValueError, "1e13"),
        ({"above": 10**13, "count": 1}, ValueError, "1e13"),
        ({"above": -1, "count": 1}, ValueError, "negative"),
        ({"first": 1, "above": 1, "count": 1}, TypeError, "not both"),
        ({"count": 1, "character": "12.3"}, ValueError, "shares a factor"),
        ({"count": 1, "character": 5.2}, TypeError, "a string"),
        ({"above": 10**12, "count": 1, "character": "997.7"}, ValueError, "limit of 100300902708"),
        ({"count": 1, "threads": 0}, ValueError, "threads is 0"),
    ],
)
def test_a_bad_argument_is_named(arguments, kind, words):
    with pytest.raises(kind, match=words):
        psibound.zeros(**arguments)
