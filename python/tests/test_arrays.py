import numpy
import pytest

import psibound
from conftest import command


@pytest.mark.parametrize("function", ["psi", "theta", "pi", "pi-star"])
def test_arrays_have_the_bounds_of_whole_answers(function):
    # In no order: in the sieve, in rows, where they meet, and past them.
    xs = [*10 ** numpy.random.default_rng(1).uniform(0.4, 19, 200), 2, 10**10, 10**10 + 0.5, 2e10, "e^43", 10**30]
    answers = psibound.bound(function, at=xs)
    assert [tuple(it.remainder) for it in answers] == list(zip(*answers.remainder, strict=True))
    # An answer rounds a value to whole numbers, and follows √x from one whole number to the next.
    for name, slack in ("value", 1), ("relative", 4 * numpy.array([it.start for it in answers], dtype=float) ** -1.5):
        whole = numpy.array([tuple(getattr(it, name)) for it in answers], dtype=float).T
        assert (abs(numpy.array(tuple(getattr(answers, name))) - whole) <= slack + 1e-7 * abs(whole)).all()


def test_arrays_hold_known_values():
    counts = [4, 455052511, 4118054813, 29844570422669, 24739954287740860]
    lower, upper = psibound.bound("pi", at=10 ** numpy.array([1, 10, 11, 15, 18])).value
    assert all(a <= count <= b for a, count, b in zip(lower.tolist(), counts, upper.tolist(), strict=True))
    assert ((upper - lower) <= [0, 0, 1e4, 1e6, 2e7]).all()
    assert psibound.bound("mobius", at=[10**4, 10**6 + 0.5]).value.upper.tolist() == [-23, 212]
    assert psibound.bound("pi", at=[10**6], modulus=4, residue=3).value.lower.tolist() == [39322]
    assert psibound.bound("nth-prime", at=range(1, 5)).value.lower.tolist() == [2, 3, 5, 7]


def test_what_the_rows_do_not_bound_is_not_read_from_them(certificate):
    answers = psibound.bound("one-over-p", at=[1e12])
    assert (answers.remainder.lower[0], answers.remainder.upper[0]) == tuple(answers[0].remainder)
    for arguments in {"modulus": 4}, {"certificate": certificate}:
        with pytest.raises(psibound.NotCovered):
            psibound.bound("psi", at=[100, 1e12], **arguments)


def test_several_starts_make_a_table_and_none_make_empty_arrays():
    answers = psibound.bound("theta", start=[10**12, 10**19], log_power=2)
    assert answers.eta[-1] == psibound.bound("theta", start=10**19, log_power=2).eta == answers[1:][0].eta
    theirs = command("bound theta --from 1e12 --from 1e19 --log-power 2 --format latex").stdout
    assert answers.latex().splitlines()[:-1] == theirs.splitlines()[:-1]
    assert numpy.isnan(answers.remainder.lower).all() and len(str(answers).splitlines()) == 2
    assert psibound.bound("pi", at=numpy.array([])).remainder.lower.shape == (0,)
