"""The operands of the everyday kernels, each made from one input file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp


@dataclass
class Input:
    name: str
    array: Any  # a square CSR matrix, or a COO tensor of order 3
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def values(self, *shape: int, dtype: Any = np.float64) -> Any:
        """In [0.5, 1.5), so that nothing cancels."""
        values = 0.5 + self.rng.random(shape)
        return (values + 1j * values[::-1] if np.dtype(dtype).kind == "c" else values).astype(dtype)

    def csr(self, pattern: Any, dtype: Any = np.float64) -> Any:
        """With new values and 32-bit indices."""
        pattern = sp.csr_array(pattern).sorted_indices()
        arrays = self.values(pattern.nnz, dtype=dtype), pattern.indices.astype("i4"), pattern.indptr.astype("i4")
        return sp.csr_array(arrays, pattern.shape)

    @property
    def size(self) -> int:
        return int(self.array.shape[0])


Maker = Callable[[Input], Any]


def matrix(dtype: Any = np.float64, stored: str = "csr") -> Maker:
    return lambda given: given.csr(given.array, dtype).asformat(stored)


def shifted(by: int = 1, dtype: Any = np.float64) -> Maker:
    """The same rows in rotation, so that it overlaps with the matrix in part."""
    return lambda given: given.csr(given.array[np.roll(np.arange(given.size), by)], dtype)


def lower(diagonal: bool) -> Maker:
    def make(given: Input) -> Any:
        strict = given.csr(sp.tril(given.array + given.array.T, -1))
        dominant = sp.diags_array(1 + strict.sum(axis=1), format="csr")
        return strict + dominant if diagonal else strict

    return make


def blocks(side: int, share: int) -> Maker:
    """A block for each entry of the matrix's leading 1/`share`."""

    def make(given: Input) -> Any:
        size = max(given.size // share, 1)
        corner = given.csr(given.array[:size, :size])
        return sp.bsr_array((given.values(corner.nnz, side, side), corner.indices, corner.indptr), (side * size,) * 2)

    return make


def block_vector(side: int, share: int) -> Maker:
    return lambda given: given.values(side * max(given.size // share, 1))


def aggregation(given: Input) -> Any:
    """Each row goes to two coarse ones, a quarter as many."""
    rows = np.repeat(np.arange(given.size), 2)
    return given.csr(sp.coo_array((np.ones(len(rows)), (rows, (rows + 3 * (np.arange(len(rows)) % 2)) // 4))))


def small(side: int) -> Maker:
    return lambda given: given.csr(np.eye(side) + np.eye(side, k=1))


def vector(dtype: Any = np.float64, mode: int = 0) -> Maker:
    return lambda given: given.values(given.array.shape[mode], dtype=dtype)


def sparse_vector(density: float) -> Maker:
    def make(given: Input) -> Any:
        return sp.coo_array(given.values(given.size) * (given.rng.random(given.size) < density))

    return make


def columns(count: int, dtype: Any = np.float64, order: Any = "C", mode: int = 0) -> Maker:
    return lambda given: np.asarray(given.values(given.array.shape[mode], count, dtype=dtype), order=order)


def rows(count: int) -> Maker:
    return lambda given: given.values(count, given.size)


def weights(inputs: int, outputs: int) -> Maker:
    return lambda given: given.values(inputs, outputs)


def permutation(given: Input) -> Any:
    return given.rng.permutation(given.size).astype("i4")


def triangles(given: Input) -> Any:
    """Elements of three nodes: a row, and two neighbouring entries' columns."""
    entries = given.array.tocoo()
    return np.stack([entries.row[:-2:3], entries.col[:-2:3], entries.col[1:-1:3]], axis=1).astype("i4")


def element_matrices(given: Input) -> Any:
    return given.values(len(triangles(given)), 3, 3)


def tensor(given: Input) -> Any:
    return given.array


def number(value: float) -> Maker:
    return lambda _: value
