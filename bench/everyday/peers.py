"""How each library holds operands, finishes its work and shows a result."""

import ctypes
import sys
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True)
class Peer:
    take: Callable[[Any], Any]  # an operand, before timing starts
    finish: Callable[[Any], Any]  # timed: sorts, and does whatever the library put off
    show: Callable[[Any], Any]  # as a SciPy or NumPy array


def sort_scipy(result: Any) -> Any:
    if sp.issparse(result) and result.format != "coo":
        result.sort_indices()
    return result


@cache
def graphblas() -> Any:
    import graphblas  # takes seconds

    graphblas.init("suitesparse", blocking=False)
    return graphblas


def to_graphblas(value: Any) -> Any:
    gb = graphblas()
    if sp.issparse(value):
        if value.ndim == 1:
            return gb.Vector.from_coo(value.coords[0], value.data, size=value.shape[0])
        return gb.io.from_scipy_sparse(value).wait()
    if np.ndim(value) == 0 or value.dtype.kind == "i":
        return value
    return (gb.Vector if value.ndim == 1 else gb.Matrix).from_dense(value)


def finish_graphblas(result: Any) -> Any:
    return (result.new() if hasattr(result, "new") else result).wait()


def from_graphblas(result: Any) -> Any:
    if result.ndim == 2:
        return graphblas().io.to_scipy_sparse(result)
    return result.to_dense(fill_value=0) if result.ndim else result.value


class Description(ctypes.Structure):
    _fields_ = [("type", ctypes.c_int), ("mode", ctypes.c_int), ("diagonal", ctypes.c_int)]


class Complex(ctypes.Structure):
    _fields_ = [("real", ctypes.c_double), ("imaginary", ctypes.c_double)]


# From mkl_spblas.h.
AS_STORED, TRANSPOSED, BY_ROWS, BY_COLUMNS = 10, 11, 101, 102
GENERAL, LOWER_TRIANGLE = Description(20, 0, 0), Description(23, 40, 50)
KINDS: dict[str, tuple[str, Any]] = {"d": ("d", ctypes.c_double), "f": ("s", ctypes.c_float), "D": ("z", Complex)}


@cache
def mkl() -> ctypes.CDLL:
    found = sorted(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))
    if not found:
        raise ImportError("MKL is not installed")
    return ctypes.CDLL(str(found[0]))


def call_mkl(name: str, *arguments: Any) -> None:
    words = [ctypes.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in arguments]
    if status := getattr(mkl(), f"mkl_sparse_{name}")(*words):
        raise RuntimeError(f"mkl_sparse_{name} failed with {status}")


class MklMatrix:
    """A CSR handle that has not been optimized, as for a matrix that is used once."""

    def __init__(self, shape: tuple[int, int], dtype: Any, kept: Any = None) -> None:
        self.handle, self.shape, self.dtype, self.kept = ctypes.c_void_p(), shape, dtype, kept
        self.letter, self.number = KINDS[dtype.char]
        self.out = ctypes.byref(self.handle)
        self.ordered = True
        weakref.finalize(self, mkl().mkl_sparse_destroy, self.handle)

    def times(self, x: Any, operation: int = AS_STORED) -> Any:
        order: Any = "C" if x.flags.c_contiguous else "F"
        y = np.empty((self.shape[operation == TRANSPOSED], *x.shape[1:]), self.dtype, order)
        start = operation, self.number(1), self.handle, GENERAL
        if x.ndim == 1:
            call_mkl(f"{self.letter}_mv", *start, x, self.number(0), y)
        else:
            layout, lead = (BY_ROWS, 1) if order == "C" else (BY_COLUMNS, 0)
            call_mkl(
                f"{self.letter}_mm", *start, layout, x, x.shape[1], x.shape[lead], self.number(0), y, y.shape[lead]
            )
        return y

    def solve(self, b: Any) -> Any:
        x = np.empty_like(b)
        call_mkl(f"{self.letter}_trsv", AS_STORED, self.number(1), self.handle, LOWER_TRIANGLE, b, x)
        return x

    def product(self, other: "MklMatrix", operation: int = AS_STORED) -> "MklMatrix":
        result = MklMatrix((self.shape[operation == TRANSPOSED], other.shape[1]), self.dtype)
        call_mkl("spmm", operation, self.handle, other.handle, result.out)
        result.ordered = False
        return result

    def plus(self, other: "MklMatrix", operation: int = AS_STORED) -> "MklMatrix":
        """Its rows are sorted if those of both terms are."""
        result = MklMatrix(other.shape, self.dtype)
        call_mkl(f"{self.letter}_add", operation, self.handle, self.number(1), other.handle, result.out)
        result.ordered = self.ordered and other.ordered
        return result

    def transposed(self) -> "MklMatrix":
        result = MklMatrix((self.shape[1], self.shape[0]), self.dtype)
        call_mkl("convert_csr", self.handle, TRANSPOSED, result.out)
        return result


def to_mkl(value: Any) -> Any:
    if not sp.issparse(value):
        return value
    matrix = MklMatrix(value.shape, value.dtype, value)
    arrays = value.indptr, value.indptr[1:], value.indices, value.data
    call_mkl(f"{matrix.letter}_create_csr", matrix.out, 0, *value.shape, *arrays)
    return matrix


def finish_mkl(result: Any) -> Any:
    if isinstance(result, MklMatrix) and not result.ordered:
        call_mkl("order", result.handle)
    return result


def from_mkl(result: Any) -> Any:
    if not isinstance(result, MklMatrix):
        return result
    sizes, (begin, end, crd, vals) = [ctypes.c_int() for _ in range(3)], [ctypes.c_void_p() for _ in range(4)]
    call_mkl(f"{result.letter}_export_csr", result.handle, *map(ctypes.byref, [*sizes, begin, end, crd, vals]))

    def copied(pointer: ctypes.c_void_p, count: int, dtype: Any) -> Any:
        return np.frombuffer(ctypes.string_at(pointer, count * np.dtype(dtype).itemsize), dtype)

    pos = np.append(0, copied(end, result.shape[0], "i4"))
    return sp.csr_array((copied(vals, pos[-1], result.dtype), copied(crd, pos[-1], "i4"), pos), result.shape)


PEERS = {
    "SciPy": Peer(lambda value: value, sort_scipy, lambda result: result),
    "GraphBLAS": Peer(to_graphblas, finish_graphblas, from_graphblas),
    "MKL": Peer(to_mkl, finish_mkl, from_mkl),
}
