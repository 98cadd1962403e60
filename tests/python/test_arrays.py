"""Every way to store an operand or a result."""

import copy
import gc
import pickle
import tracemalloc

import cinch
import numpy as np
import pytest
import scipy.sparse as sp
from samples import arrays_of, assert_equal, dense, reversed_rows, sample, stored, with_indices


def repeated_coo(a):
    entries = sp.coo_array(a)
    halves = np.tile(entries.data / 2, 2)[::-1]
    return sp.coo_array((halves, [np.tile(crd, 2)[::-1] for crd in entries.coords]), shape=a.shape)


def repeated_csr(a):
    matrix = sp.csr_array(a)
    return sp.csr_array((np.repeat(matrix.data / 2, 2), np.repeat(matrix.indices, 2), 2 * matrix.indptr), shape=a.shape)


def strided_values(a):
    matrix = sp.csr_array(a)
    matrix.data = np.repeat(matrix.data, 2)[::2]
    return matrix


def unsorted_bsr(a):
    blocks = sp.bsr_array(a, blocksize=(2, 3))
    order = np.lexsort((-blocks.indices, np.repeat(np.arange(len(a) // 2), np.diff(blocks.indptr))))
    return sp.bsr_array((blocks.data[order], blocks.indices[order], blocks.indptr), shape=a.shape)


def unaligned(a):
    return np.frombuffer(b"." + a.tobytes(), a.dtype, offset=1).reshape(a.shape)


CANONICAL = {
    "csr": sp.csr_array,
    "csr_matrix": sp.csr_matrix,
    "csc": sp.csc_array,
    "coo": sp.coo_array,
    "coo by columns": lambda a: sp.csc_array(a).tocoo(),
    "bsr": lambda a: sp.bsr_array(a, blocksize=(2, 3)).sorted_indices(),
    "wide indices": lambda a: with_indices(sp.csr_array(a), np.int64, np.int64),
    "by rows": np.ascontiguousarray,
    "by columns": np.asfortranarray,
    "read-only": lambda a: np.frombuffer(a.tobytes()).reshape(a.shape),
}
OTHERS = {
    "unsorted": reversed_rows,
    "unsorted bsr": unsorted_bsr,
    "repeated coo": repeated_coo,
    "repeated csr": repeated_csr,
    "strided values": strided_values,
    "mixed indices": lambda a: with_indices(sp.csr_array(a), np.int64, np.int32),
    "small indices": lambda a: with_indices(sp.csr_array(a), np.int16, np.uint8),
    "int8": lambda a: sp.csr_array(a.astype(np.int8)),
    "uint64": lambda a: sp.csr_array(a.astype(np.uint64)),
    "lil": sp.lil_array,
    "dok": sp.dok_array,
    "dia": sp.dia_array,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "backwards": lambda a: a[::-1].copy()[::-1],
    "big-endian": lambda a: a.astype(">f8"),
    "unaligned": unaligned,
    "float16": lambda a: a.astype(np.float16),
    "list": np.ndarray.tolist,
}


@pytest.mark.parametrize("name", CANONICAL | OTHERS)
def test_an_operand_is_read_rightly_and_left_alone(name, rng):
    a, x = sample(rng, 8, 9), sample(rng, 9, density=1)
    A = (CANONICAL | OTHERS)[name](a)
    before = copy.deepcopy(A)
    assert_equal(cinch.kernel("y(i) = A(i,j) * A(i,j) * x(j)")(A=A, x=x), (a * a) @ x)
    for old, new in zip(arrays_of(before), arrays_of(A), strict=True):
        np.testing.assert_array_equal(old, new)


@pytest.mark.parametrize("name", CANONICAL)
def test_a_canonical_operand_is_not_copied(name, rng, monkeypatch):
    A, x = CANONICAL[name](sample(rng, 60, 90)), np.ones(90)
    passed, call = [], cinch._native.call
    monkeypatch.setattr(cinch._native, "call", lambda *words: passed.extend(words[-1]) or call(*words))
    cinch.kernel("y(i) = A(i,j) * A(i,j) * x(j)")(A=A, x=x)
    for array in passed[1][2] + passed[2][2]:
        assert any(np.shares_memory(array, own) for own in [*arrays_of(A), x])


def test_a_coo_array_of_any_order(rng):
    b, v = sample(rng, 3, 4, 5), sample(rng, 5)
    for B in (sp.coo_array(b), repeated_coo(b)):
        assert_equal(cinch.kernel("A(i,j) = B(i,j,k) * v(k)")(B=B, v=sp.coo_array(v)), b @ v)
    assert_equal(cinch.kernel("A(i,j) = B(i,j,k) * v(k)")(B=sp.coo_array(b), v=sp.csr_array(v)), b @ v)


def test_packing_once(rng):
    b, v = sample(rng, 3, 4, 5), sample(rng, 5)
    source = sp.coo_array(b)
    packed = [
        cinch.pack(source, "coo"),
        cinch.pack(source, "csf"),
        pickle.loads(pickle.dumps(cinch.pack(b, "dss:2,0,1"))),
    ]
    source.data[:] = 0
    assert [B.format for B in packed] == ["coo", "sss", "dss:2,0,1"]
    for B in packed:
        assert_equal(cinch.einsum("ijk,k", B, v), b @ v)
    with pytest.raises(ValueError, match="csr"):
        cinch.pack(b, "csr")


def test_scipys_own_products_are_unsorted(rng):
    B = sp.csr_array(sample(rng, 30, 30, density=0.1))
    square = B @ B
    assert not square.has_sorted_indices
    assert_equal(cinch.einsum("ij,ij->ij", square, B), dense(square) * dense(B))


@pytest.mark.parametrize("size", [6, 60])
def test_a_pattern_that_changes_is_checked_again(size, rng):
    A = sp.csr_array(sample(rng, size, size))
    other = A.copy()
    cinch.einsum("ij,ij->ij", A, other)
    A.indices = size - 1 - A.indices
    assert_equal(cinch.einsum("ij,ij->ij", A, other), dense(A) * dense(other))
    A.sort_indices()
    cinch.einsum("ij,ij->ij", A, other)
    A.indices[:] = size - 1 - A.indices
    A.has_sorted_indices = False
    assert_equal(cinch.einsum("ij,ij->ij", A, other), dense(A) * dense(other))


def test_a_large_pattern_is_checked_once(rng, monkeypatch):
    A, checks, check = sp.csr_array(sample(rng, 60, 60)), [], cinch._native.is_canonical
    monkeypatch.setattr(cinch._native, "is_canonical", lambda tensor: checks.append(1) or check(tensor))
    for values in (A.data, A.data, 2 * A.data, np.repeat(A.data, 2)[::2], A.data):
        A.data = values
        assert_equal(cinch.einsum("ij->i", A), A.sum(1))
    assert len(checks) == 1


@pytest.mark.parametrize("stated", ["dense", "dense:1,0", "csr", "csc", "dcsr", "coo", "coo:1,0", "sd"])
def test_a_stated_format_holds_for_operands_and_results(stated, rng):
    b = sample(rng, 4, 6)
    doubled = cinch.kernel("A(i,j) = 2 * B(i,j)", formats={"A": stated, "B": stated})
    for B in (b, np.asfortranarray(b), sp.csc_array(b), sp.bsr_array(b, blocksize=(2, 2))):
        result = doubled(B=B)
        assert_equal(result, 2 * b)
    expected = {"dense": np.ndarray, "dense:1,0": np.ndarray, "csr": sp.csr_array, "csc": sp.csc_array}
    assert type(result) is expected.get(stated, sp.coo_array)


def test_missing_entries_follow_the_semiring():
    inf = np.inf
    a, x = np.array([[0, inf], [2, 1]]), np.array([5.0, 1.0])
    relax = cinch.kernel("y(i) = A(i,j) * x(j)", semiring="min_plus", formats={"A": "csr", "x": "dense"})
    assert_equal(relax(A=a, x=x), [5.0, 2.0])
    assert_equal(relax(A=a, x=sp.coo_array([0, 1.0])), [inf, 2.0])


def test_bsr_with_four_modes(rng):
    a, x = sample(rng, 4, 6), sample(rng, 2, 3)
    A = sp.bsr_array(a, blocksize=(2, 3))
    assert_equal(cinch.kernel("y(i,a) = A(i,j,a,b) * x(j,b)")(A=A, x=x), (a @ x.ravel()).reshape(2, 2))
    doubled = cinch.kernel("B(i,j,a,b) = 2 * A(i,j,a,b)", formats={"B": "dsdd"})(A=A)
    assert doubled.blocksize == (2, 3)
    assert_equal(doubled, 2 * a)


def test_bsr_beside_other_operands(rng):
    a, b, x = sample(rng, 4, 6), sample(rng, 6, 6), sample(rng, 6, 5)
    A, B = sp.bsr_array(a, blocksize=(2, 3)), sp.bsr_array(b, blocksize=(3, 2))
    assert_equal(cinch.einsum("ik,kj->ij", A, np.asfortranarray(x)), a @ x)
    assert cinch.einsum("ik,kj->ij", A, B).blocksize == (2, 2)
    for right in (B, B.tobsr((2, 2)), B.tocsr()):
        assert_equal(cinch.einsum("ik,kj->ij", A, right), a @ b)
    assert_equal(cinch.kernel("C(i,j) = B(i,j) + B(j,i)")(B=B), b + b.T)
    y = np.ones(4)
    cinch.kernel("y(i) += A(i,j) * x(j)")(y=y, A=A, x=x[:, 0])
    assert_equal(y, 1 + a @ x[:, 0])


def test_a_result_owns_the_kernels_buffers(rng):
    b = sample(rng, 200, 200)
    B = sp.csr_array(b)
    cinch.einsum("ik,kj->ij", B, B)
    tracemalloc.start()
    values = cinch.einsum("ik,kj->ij", B, B).data
    assert tracemalloc.get_traced_memory()[1] < values.nbytes / 10
    tracemalloc.stop()
    gc.collect()
    cinch.einsum("ik,kj->ij", B, 2 * B)
    assert_equal(values, (b @ b).ravel())


@pytest.mark.parametrize("stated", ["csr", "csc", "coo"])
def test_a_result_is_an_ordinary_scipy_array(stated, rng):
    b = sample(rng, 9, 9)
    A = cinch.kernel("A(i,j) = B(i,j) * B(i,j) - B(i,j)", formats={"A": stated})(B=sp.csr_array(b))
    expected = b * b - b
    assert vars(A).keys() >= vars(type(A)(b)).keys() - {"_has_sorted_indices", "_has_canonical_format"}
    assert stored(A) == stored(sp.csr_array(b))
    assert_equal(pickle.loads(pickle.dumps(A)) @ A.T, expected @ expected.T)
    A.eliminate_zeros()
    assert stored(A) == stored(sp.csr_array(expected))


def test_an_unsorted_result_says_so(rng):
    B = sp.csr_array(sample(rng, 30, 30, density=0.2))
    A = cinch.kernel("A(i,j) = B(i,k) * B(k,j)", formats={"A": "csr"}, sort="none")(B=B)
    assert not A.has_sorted_indices
    assert_equal(cinch.einsum("ij,ij->ij", A, B), dense(B @ B) * dense(B))


@pytest.mark.parametrize(
    "store", [np.array, np.asfortranarray, sp.csr_array, sp.coo_array, sp.lil_array, reversed_rows]
)
def test_a_filled_result_is_updated_in_place(store, rng):
    a, b = sample(rng, 5, 6), sample(rng, 5, 6)
    A = store(a)
    assert cinch.kernel("A(i,j) += B(i,j)")(A=A, B=sp.csr_array(b)) is A
    assert_equal(A, a + b)


def test_a_filled_result_with_gaps_or_an_alias(rng):
    a, whole = sample(rng, 4, 4), np.arange(8.0)
    add = cinch.kernel("y(i) += A(i,j) * x(j)")
    add(y=whole[::2], A=a, x=np.ones(4))
    assert_equal(whole[::2], [0, 2, 4, 6] + a.sum(1))
    assert_equal(whole[1::2], [1.0, 3, 5, 7])
    y = np.ones(4)
    add(y=y, A=a, x=y)
    assert_equal(y, 1 + a.sum(1))


def test_sizes_beyond_32_bits():
    B = sp.coo_array(([2.0], ([2**40], [5])), shape=(2**41, 9))
    assert stored(cinch.einsum("ij->ji", B)) == {(5, 2**40)}
    padded = cinch.kernel("A(i,j) = x(i) * z(j)", formats={"A": "coo"})
    assert padded(x=sp.coo_array([1.0]), z=B.reshape(-1)).shape == (1, 9 * 2**41)


def test_indices_widen_when_they_overflow():
    spread = cinch.kernel("A(i,j) = x(i)", formats={"A": "coo"})
    assert spread(x=sp.coo_array((3,)), shape=(3, 2**33)).coords[1].dtype == np.int64


def test_empty_arrays():
    for shape in ((0, 3), (3, 0), (3, 3)):
        B = sp.csr_array(shape)
        assert_equal(cinch.einsum("ik,jk->ij", B, B), np.zeros((shape[0], shape[0])))
        assert_equal(cinch.einsum("ij,j", B, np.ones(shape[1])), np.zeros(shape[0]))
