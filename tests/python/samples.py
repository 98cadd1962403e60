"""Inputs of small whole numbers, so that every order of summing gives the same bits."""

import numpy as np
import scipy.sparse as sp


def sample(rng, *shape, density=0.4, dtype=np.float64):
    return (rng.integers(1, 6, shape) * (rng.random(shape) < density)).astype(dtype)


def dense(array):
    return array.toarray() if sp.issparse(array) else np.asarray(array)


def assert_equal(result, expected):
    np.testing.assert_array_equal(dense(result), dense(expected), strict=True)


def arrays_of(value):
    """Every NumPy array that holds a part of `value`."""
    if not sp.issparse(value):
        return [np.asarray(value)]
    parts = [part for held in vars(value).values() for part in (held if isinstance(held, tuple) else [held])]
    return [part for part in parts if isinstance(part, np.ndarray)]


def stored(array):
    return set(zip(*(crd.tolist() for crd in array.tocoo().coords), strict=True))


def reversed_rows(a):
    matrix = sp.csr_array(a)
    order = np.lexsort((-matrix.indices, matrix.tocoo().row))
    return sp.csr_array((matrix.data[order], matrix.indices[order], matrix.indptr), shape=a.shape)


def with_indices(matrix, pos_type, crd_type):
    matrix.indptr, matrix.indices = matrix.indptr.astype(pos_type), matrix.indices.astype(crd_type)
    return matrix
