"""Preparing once and calling many times."""

import cinch
import numpy as np
import pytest
import scipy.sparse as sp
from samples import assert_equal, reversed_rows, sample


@pytest.mark.parametrize(
    "store", [sp.csr_array, sp.csc_array, reversed_rows, lambda a: sp.bsr_array(a, blocksize=(2, 2))]
)
def test_what_is_not_given_stays(store, rng):
    a, x, z = sample(rng, 6, 8), sample(rng, 8), sample(rng, 8)
    plan = cinch.kernel("y(i) = alpha * A(i,j) * x(j)").prepare(A=store(a), x=x, alpha=2, constant=["A"])
    results = [plan(), plan(x=z), plan(alpha=0.5), plan(A=store(a), x=x.astype(np.int8))]
    for result, expected in zip(results, [2 * a @ x, 2 * a @ z, 0.5 * a @ z, 0.5 * a @ x], strict=True):
        assert_equal(result, expected)
    assert "_execute(" in plan.source and plan.nbytes > 0


def test_sparse_results_are_independent(rng):
    b = sample(rng, 9, 9)
    B = sp.csr_array(b)
    plan = cinch.kernel("A(i,j) = B(i,k) * C(j,k)", formats={"A": "csr"}).prepare(B=B, C=B)
    first = plan()
    first.indices[:] = 0
    second, third = plan(B=2 * B), plan(C=reversed_rows(3 * b))
    assert_equal(second, 2 * b @ b.T)
    assert_equal(third, 6 * b @ b.T)


def test_filled_results(rng):
    a, b = sample(rng, 5, 5), sample(rng, 5, 5)
    for A in (a.copy(), sp.csr_array(a), sp.lil_array(a)):
        plan = cinch.kernel("A(i,j) += B(i,j)").prepare(A=A, B=sp.csr_array(b))
        assert_equal(A, a)
        assert plan() is A and plan() is A
        assert_equal(A, a + 2 * b)


def test_a_change_that_the_plan_cannot_follow_is_refused():
    A, x, p = sp.csr_array(np.eye(3)), np.arange(3.0), np.array([2, 1, 0])
    plan = cinch.kernel("y(i) = c * A(i,j) * x(p(j))").prepare(A=A, x=x, p=p, c=2.0, constant="c")
    for change, message in (
        ({"A": sp.csr_array(np.eye(3)[::-1])}, "A: its pattern"),
        ({"A": sp.csr_array(np.ones((3, 3)))}, "A: its pattern"),
        ({"x": np.ones(4)}, "x: the plan was prepared for the sizes"),
        ({"x": x * 1j}, "x: expected values of dtype float64"),
        ({"x": x + 1, "c": 3.0}, "c: it is constant"),
        ({"p": p[::-1]}, "p: it is constant or stands in a subscript"),
        ({"y": x}, "'y' is no argument"),
    ):
        with pytest.raises(ValueError, match=message):
            plan(**change)
    A.indices[:], p[:] = 99, 99
    assert_equal(plan(), [4.0, 2.0, 0.0])


def test_what_cannot_be_prepared():
    B = sp.csr_array(np.eye(2))
    with pytest.raises(ValueError, match="depends on"):
        cinch.kernel("A(i,j) = B(i,j) * (B(i,j) > 0)", formats={"A": "csr"}).prepare(B=B)
    with pytest.raises(ValueError, match="no operand 'C'"):
        cinch.kernel("s = B(i,j)").prepare(B=B, constant=["C"])


@pytest.mark.parametrize("direction", ["ascending", "descending"])
@pytest.mark.parametrize("shape", [(1, 300), (40, 9), (23, 70)])
def test_a_sweep_over_a_grid_keeps_its_bits(direction, shape, rng):
    """Its plan takes the steps out of turn, and each reads both new and old neighbours."""
    lines = [
        sp.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(n, n)) if n > 1 else sp.csr_array((1, 1)) for n in shape
    ]
    A = sp.csr_array(sp.kronsum(lines[1], lines[0]))
    A.data = rng.random(A.nnz) / 4
    b, start = rng.random(A.shape[0]), rng.random(A.shape[0])
    sweep = cinch.kernel(f"{direction} i: x(i) += b(i) - A(i,j) * x(j)")
    expected = start.copy()
    for i in range(len(b))[:: 1 if direction == "ascending" else -1]:
        expected[i] += b[i] - (A[[i]] @ expected)[0]
    in_turn, planned = start.copy(), start.copy()
    sweep(x=in_turn, b=b, A=A)
    sweep.prepare(x=planned, b=b, A=A)()
    np.testing.assert_allclose(planned, expected)
    np.testing.assert_array_equal(planned, in_turn)
