"""Subscripts, conditions and several statements."""

import cinch
import numpy as np
import pytest
import scipy.sparse as sp
from samples import assert_equal, sample


def test_subscripts_take_no_part_in_promotion(rng):
    b = sample(rng, 5, 6, dtype=np.float32)
    p, q = np.array([4, 0, 0], np.int8), np.array([5, 1])
    pick = cinch.kernel("A(i,j) = B(p(i), q(j))", formats={"A": "csr"})
    assert_equal(pick(B=sp.csr_array(b), p=p, q=q), b[np.ix_(p, q)])
    with pytest.raises(ValueError, match="integer"):
        pick(B=sp.csr_array(b), p=p + 0.5, q=q)


def test_a_name_in_a_subscript_is_a_scalar_if_it_is_given(rng):
    b = sample(rng, 5, 6, dtype=np.float32)
    window = cinch.kernel("A(i,j) = B(i + top, j + left)")
    assert_equal(window(B=sp.csr_array(b), top=1, left=np.int32(2), shape=(3, 2)), b[1:4, 2:4])
    assert_equal(cinch.kernel("y(j) = B(row, j)")(B=b, row=3), b[3])
    assert_equal(cinch.kernel("y(j) = B(row, j)")(B=b), b.sum(0))
    assert_equal(cinch.kernel("y(j) = k * x(j + k)")(x=b[0], k=2, shape=4), 2 * b[0, 2:])
    assert_equal(cinch.kernel("y(i) = k * B(i,k)")(B=b, k=2), 2 * b.sum(1))


def test_subscripts_on_the_left():
    count = cinch.kernel("H(p(e)) = w(e)")
    assert_equal(count(p=[2, 0, 2, 9], w=[1.0, 2.0, 3.0, 4.0], shape=3), [2.0, 0.0, 4.0])


def test_conditions(rng):
    b = sample(rng, 6, 6)
    band = cinch.kernel("A(i,j) = B(i,j) * (j < i + k) * (B(i,j) > t)", formats={"A": "csr"})
    assert_equal(band(B=sp.csr_array(b), k=2, t=2.5), np.tril(b, 1) * (b > 2.5))


def test_several_results_come_as_a_tuple(rng):
    a, p = sample(rng, 4, 4, dtype=np.float32), sample(rng, 4, dtype=np.float32)
    step = cinch.kernel(["let t(i) = A(i,j) * p(j)", "s = t(i) * p(i)", "p(i) = t(i) + beta * p(i)"])
    old = p.copy()
    s, same = step(A=sp.csr_array(a), p=p, beta=2)
    assert same is p
    assert_equal(s, old @ a @ old)
    assert_equal(p, a @ old + 2 * old)


def test_a_recurrence(rng):
    lower, solution = np.tril(sample(rng, 6, 6), -1) + np.eye(6), sample(rng, 6)
    solve = cinch.kernel("ascending i: x(i) = (b(i) - L(i,j) * x(j) * (j < i)) / L(i,i)")
    assert_equal(solve(x=np.zeros(6), b=lower @ solution, L=sp.csr_array(lower)), solution)
