"""einsum against NumPy's."""

import cinch
import numpy as np
import pytest
import scipy.sparse as sp
from samples import assert_equal, reversed_rows, sample


def stored_somehow(rng, array):
    ways = [np.array, np.asfortranarray, sp.coo_array, sp.coo_array]
    if array.ndim == 2:
        ways += [sp.csr_array, sp.csr_array, sp.csc_array, reversed_rows, sp.bsr_array]
    return ways[rng.integers(len(ways))](array) if array.ndim else array


@pytest.mark.parametrize("seed", range(40))
def test_random_subscripts(seed):
    rng = np.random.default_rng(seed)
    sizes = dict(zip("ijkA", rng.integers(1, 7, 4), strict=True))
    terms = ["".join(rng.choice(list(sizes), rng.choice([0, 1, 2, 2, 2, 3]))) for _ in range(rng.integers(1, 4))]
    used = rng.permutation(sorted(set("".join(terms))))
    subscripts = ",".join(terms) + ("->" + "".join(used[: rng.integers(4)]) if rng.random() < 0.8 else "")
    dtypes = ["f8", "f8", "f8", "f4", "i8", "i4", "i1", "u1", "u4", "u8", "?"]
    arrays = [np.array(sample(rng, *(sizes[label] for label in term), dtype=rng.choice(dtypes))) for term in terms]
    result = cinch.einsum(subscripts, *(stored_somehow(rng, array) for array in arrays))
    assert_equal(result, np.einsum(subscripts, *arrays))


@pytest.mark.parametrize(
    ("subscripts", "shapes"),
    [
        (" i j , j k ", [(2, 3), (3, 4)]),
        ("ba", [(2, 3)]),
        ("aB", [(2, 3)]),
        ("ii", [(3, 3)]),
        ("...j,j", [(2, 3, 4), (4,)]),
        ("i...,...->...i", [(2, 3, 1), (4,)]),
        ("ij,ij->ij", [(1, 3), (2, 1)]),
        ("ij,jk", [(2, 1), (3, 4)]),
    ],
)
def test_numpys_rules_for_subscripts(subscripts, shapes, rng):
    first, *others = (sample(rng, *shape, density=0.8) for shape in shapes)
    assert_equal(cinch.einsum(subscripts, sp.coo_array(first), *others), np.einsum(subscripts, first, *others))


def test_sublists(rng):
    a, x = sample(rng, 3, 4), sample(rng, 4)
    assert_equal(cinch.einsum(sp.csr_array(a), [..., 1], x, [1]), a @ x)
    assert_equal(cinch.einsum(sp.csr_array(a), [0, 30], [30, 0]), a.T)


@pytest.mark.parametrize(
    ("subscripts", "shapes"),
    [
        ("ij,j", [(2, 3)]),
        ("ijk", [(2, 3)]),
        ("i", [(2, 3)]),
        ("ij->ii", [(2, 2)]),
        ("ij->k", [(2, 3)]),
        ("i1", [(2, 3)]),
        ("i..j", [(2, 3)]),
        ("...j->j", [(2, 3)]),
        ("ii", [(1, 3)]),
        ("ij,j", [(2, 3), (2,)]),
        ("i->i->i", [(2,)]),
    ],
)
def test_what_numpy_refuses(subscripts, shapes):
    for einsum in (np.einsum, cinch.einsum):
        with pytest.raises(ValueError):
            einsum(subscripts, *map(np.ones, shapes))


def test_types(gcc):
    wrapping = np.array([100, 2**64 - 1], np.uint64)
    for operands in (
        (np.array([100, 100], np.int8), np.array([3, 4], np.int8)),
        (wrapping, wrapping),
        (wrapping, np.array([0, 1])),
        (np.array([1, 2], np.float16), np.array([3, 4], np.int8)),
        (np.array([1j, 2], np.complex64), np.array([3.0, 4.0])),
    ):
        assert_equal(cinch.einsum("i,i", *operands), np.einsum("i,i", *operands))
    small = np.array([100, 100], np.int8)
    assert_equal(cinch.einsum("i,i", small, small, dtype=np.int64), np.int64(20000))
    assert_equal(cinch.einsum("i,", small, 0.5), np.einsum("i,", small, 0.5))
    with pytest.raises(TypeError, match="cannot cast"):
        cinch.einsum("i", np.ones(2), dtype=np.int64)


def test_which_results_are_sparse(rng):
    a = sample(rng, 4, 4)
    A = sp.csr_array(a)
    for expected, subscripts, *operands in (
        (np.ndarray, "ik,kj", a, a),
        (np.ndarray, "ik,kj", A, a),
        (np.ndarray, "ij,j", A, a[0]),
        (np.float64, "ij,ij", A, A),
        (sp.csr_array, "ik,kj", A, A),
        (sp.csr_array, "ij,ij->ij", A, a),
        (sp.csr_array, "ij,ik,jk->ij", A, a, a),
        (sp.csc_array, "ik,kj", A.T, A.T),
        (sp.coo_array, "ij,j", A, sp.coo_array(a[0])),
        (sp.coo_array, "ii->i", A),
        (sp.coo_array, "ij,k", A, a[0]),
    ):
        assert type(cinch.einsum(subscripts, *operands)) is expected, subscripts
    assert type(cinch.einsum("ij,j", A, a[0], format="s")) is sp.coo_array
