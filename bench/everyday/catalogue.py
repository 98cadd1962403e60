"""Everyday kernels, each with no schedule, and the way that each library's user would write it.

A peer's function takes the operands by name, in the library's own types.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg
from operands import (
    Maker,
    aggregation,
    block_vector,
    blocks,
    columns,
    element_matrices,
    lower,
    matrix,
    number,
    permutation,
    rows,
    shifted,
    small,
    sparse_vector,
    tensor,
    triangles,
    vector,
    weights,
)
from peers import TRANSPOSED, graphblas

Formula = Callable[..., Any]


@dataclass(frozen=True)
class Everyday:
    name: str  # "GROUP: KERNEL"
    expression: str
    operands: dict[str, Maker]
    peers: dict[str, Formula]
    keys: dict[str, Any]  # of the schedule
    shape: Callable[..., tuple[int, ...]] | None  # of the result, from the operands, where it must be given
    prepare: Formula | None  # gives SciPy other operands, before timing starts


KERNELS: list[Everyday] = []
CSR = {"formats": {"R": "csr"}}


def add(
    name: str,
    expression: str,
    operands: dict[str, Maker],
    keys: dict[str, Any] | None = None,
    shape: Callable[..., tuple[int, ...]] | None = None,
    prepare: Formula | None = None,
    **peers: Formula,
) -> None:
    KERNELS.append(Everyday(name, expression, operands, peers, keys or {}, shape, prepare))


def with_values(A: Any, values: Any) -> Any:
    """A result has a pattern of its own in every library."""
    return sp.csr_array((values, A.indices.copy(), A.indptr.copy()), A.shape)


def by_entry(A: Any, of_rows: Any) -> Any:
    return np.repeat(of_rows, np.diff(A.indptr), axis=0)


def product(name: str, expression: str, left: Maker, right: Maker, **keys: Any) -> None:
    add(
        name,
        expression,
        {"A": left, "B": right},
        keys,
        SciPy=lambda A, B: A @ B,
        GraphBLAS=lambda A, B: A @ B,
        MKL=lambda A, B: A.product(B) if keys else A.times(B),
    )


def vectors() -> None:
    spmv, usual = "y(i) = A(i,j) * B(j)", {"A": matrix(), "B": vector()}
    for label, dtype in (("f64", np.float64), ("f32", np.float32), ("complex", np.complex128)):
        product(f"times a vector: {label}", spmv, matrix(dtype), vector(dtype))
    add(
        "times a vector: transposed",
        "y(j) = A(i,j) * B(i)",
        usual,
        SciPy=lambda A, B: B @ A,
        GraphBLAS=lambda A, B: B @ A,
        MKL=lambda A, B: A.times(B, TRANSPOSED),
    )
    add(
        "times a vector: complex adjoint",
        "y(j) = conj(A(i,j)) * B(i)",
        {"A": matrix(np.complex128), "B": vector(np.complex128)},
        SciPy=lambda A, B: (B.conj() @ A).conj(),
    )
    add(
        "times a vector: large entries only",
        "y(i) = A(i,j) * (A(i,j) > 1) * B(j)",
        usual,
        SciPy=lambda A, B: sp.csr_array((A.data * (A.data > 1), A.indices, A.indptr), A.shape) @ B,
        GraphBLAS=lambda A, B: A.select(">", 1.0).new() @ B,
    )
    add("times a vector: COO", spmv, usual | {"A": matrix(stored="coo")}, SciPy=lambda A, B: A @ B)
    add("times a vector: 4 x 4 blocks", spmv, {"A": blocks(4, 4), "B": block_vector(4, 4)}, SciPy=lambda A, B: A @ B)
    add(
        "times a vector: Jacobi step",
        "y(i) = x(i) + (b(i) - A(i,j) * x(j)) / d(i)",
        {"A": matrix(), "x": vector(), "b": vector(), "d": vector()},
        SciPy=lambda A, x, b, d: x + (b - A @ x) / d,
        MKL=lambda A, x, b, d: x + (b - A.times(x)) / d,
    )
    add(
        "times a vector: normal equations",
        "y(k) = A(i,k) * A(i,j) * B(j)",
        usual,
        SciPy=lambda A, B: (A @ B) @ A,
        MKL=lambda A, B: A.times(A.times(B), TRANSPOSED),
    )
    add(
        "times a vector: shortest-path step",
        "y(i) = B(i) + A(i,j) * B(j)",
        usual,
        {"semiring": "min_plus"},
        GraphBLAS=lambda A, B: B.ewise_add(A.mxv(B, "min_plus").new(), "min"),
    )
    add(
        "times a vector: frontier not yet seen",
        "y(j) = x(i) * A(i,j) * !stored(seen(j))",
        {"x": sparse_vector(0.05), "A": matrix(), "seen": sparse_vector(0.3)},
        {"formats": {"y": "s"}},
        GraphBLAS=lambda x, A, seen: x.vxm(A).new(mask=~seen.S),
    )
    add(
        "times a vector: triangular solve",
        "ascending i: x(i) = (b(i) - L(i,j) * x(j) * (j < i)) / L(i,i)",
        {"x": vector(), "b": vector(), "L": lower(diagonal=True)},
        SciPy=lambda x, b, L: scipy.sparse.linalg.spsolve_triangular(L, b),
        MKL=lambda x, b, L: L.solve(b),
    )


def dense_matrices() -> None:
    spmm = "R(i,r) = A(i,j) * B(j,r)"
    for count in (3, 16, 64):
        product(f"times dense: {count} columns", spmm, matrix(), columns(count))
    product("times dense: f32, 24 columns", spmm, matrix(np.float32), columns(24, np.float32))
    product("times dense: complex, 8 columns", spmm, matrix(np.complex128), columns(8, np.complex128))
    add(
        "times dense: column-major",
        spmm,
        {"A": matrix(), "B": columns(16, order="F")},
        {"formats": {"R": "dense:1,0"}},
        SciPy=lambda A, B: np.asfortranarray(A @ B),
        MKL=lambda A, B: A.times(B),
    )
    for name, width in (("transposed", 16), ("transposed, 2 columns", 2)):
        add(
            f"times dense: {name}",
            "R(j,r) = A(i,j) * B(i,r)",
            {"A": matrix(), "B": columns(width)},
            SciPy=lambda A, B: A.T @ B,
            MKL=lambda A, B: A.times(B, TRANSPOSED),
        )
    add(
        "times dense: from the left",
        "R(r,j) = B(r,i) * A(i,j)",
        {"B": rows(16), "A": matrix()},
        SciPy=lambda B, A: np.ascontiguousarray(B @ A),
        MKL=lambda B, A: A.times(B.T, TRANSPOSED).T,
    )
    add(
        "times dense: graph layer",
        "R(i,s) = max(sum(j, sum(r, A(i,j) * X(j,r) * W(r,s))), 0)",
        {"A": matrix(), "X": columns(48), "W": weights(48, 24)},
        SciPy=lambda A, X, W: np.maximum(A @ (X @ W), 0),
        MKL=lambda A, X, W: np.maximum(A.times(X @ W), 0),
    )
    add(
        "times dense: sampled product",
        "R(i,j) = A(i,j) * U(i,r) * V(j,r)",
        {"A": matrix(), "U": columns(16), "V": columns(16)},
        CSR,
        GraphBLAS=lambda A, U, V: U.mxm(V.T).new(mask=A.S) * A,
    )


def sparse_products() -> None:
    spgemm, pair = "R(i,j) = A(i,k) * B(k,j)", {"A": matrix(), "B": shifted()}
    for label, dtype in (("f32", np.float32), ("complex", np.complex128)):
        product(f"sparse products: {label}", spgemm, matrix(dtype), shifted(dtype=dtype), **CSR)
    add(
        "sparse products: mixed types",
        spgemm,
        pair | {"B": shifted(dtype=np.float32)},
        CSR,
        SciPy=lambda A, B: A @ B,
        GraphBLAS=lambda A, B: A @ B,
    )
    add(
        "sparse products: with a transpose",
        "R(i,j) = A(i,k) * B(j,k)",
        pair,
        CSR,
        SciPy=lambda A, B: A @ B.T,
        GraphBLAS=lambda A, B: A @ B.T,
        MKL=lambda A, B: A.product(B.transposed()),
    )
    add(
        "sparse products: with a sum",
        "R(i,j) = A(i,k) * (A(k,j) + B(k,j))",
        pair,
        CSR,
        SciPy=lambda A, B: A @ (A + B),
        GraphBLAS=lambda A, B: A @ (A + B).new(),
        MKL=lambda A, B: A.product(A.plus(B)),
    )
    add(
        "sparse products: with a division",
        "R(i,j) = A(i,k) * B(k,j) / d(k)",
        pair | {"d": vector()},
        CSR,
        SciPy=lambda A, B, d: A @ with_values(B, B.data / by_entry(B, d)),
        GraphBLAS=lambda A, B, d: A @ d.diag().mxm(B, "any_rdiv").new(),
    )
    add(
        "sparse products: bool mask",
        "R(i,j) = M(i,j) * A(i,k) * B(k,j)",
        pair | {"M": matrix(np.bool_)},
        CSR,
        GraphBLAS=lambda A, B, M: A.mxm(B).new(mask=M.S),
    )
    add(
        "sparse products: triangles",
        "s = L(i,j) * L(i,k) * L(k,j)",
        {"L": lower(diagonal=False)},
        GraphBLAS=lambda L: (L.mxm(L).new(mask=L.S) * L).new().reduce_scalar(),
    )
    add(
        "sparse products: Galerkin",
        "R(a,b) = P(i,a) * A(i,j) * P(j,b)",
        {"P": aggregation, "A": matrix()},
        CSR,
        SciPy=lambda P, A: P.T.tocsr() @ (A @ P),
        GraphBLAS=lambda P, A: P.T @ (A @ P).new(),
        MKL=lambda P, A: P.transposed().product(A.product(P)),
    )
    add(
        "sparse products: 3 x 3 blocks",
        "R(i,j,a,c) = A(i,k,a,b) * A(k,j,b,c)",
        {"A": blocks(3, 16)},
        {"formats": {"R": "dsdd"}},
        SciPy=lambda A: A @ A,
    )


def function(name: str, text: str, formula: Formula) -> None:
    add(
        f"entry by entry: {name}",
        f"R(i,j) = {text}",
        {"A": matrix()},
        CSR,
        SciPy=lambda A: with_values(A, formula(A.data)),
    )


def entry_by_entry() -> None:
    pair = {"A": matrix(), "B": shifted()}
    add(
        "entry by entry: three terms",
        "R(i,j) = A(i,j) + B(i,j) + C(i,j)",
        pair | {"C": shifted(2)},
        CSR,
        SciPy=lambda A, B, C: A + B + C,
        GraphBLAS=lambda A, B, C: (A + B).new() + C,
        MKL=lambda A, B, C: A.plus(B).plus(C),
    )
    add(
        "entry by entry: plus a transpose",
        "R(i,j) = A(i,j) + B(j,i)",
        pair,
        CSR,
        SciPy=lambda A, B: A + B.T,
        GraphBLAS=lambda A, B: A + B.T,
        MKL=lambda A, B: A.plus(B.transposed()),
    )
    add(
        "entry by entry: plus a diagonal",
        "R(i,j) = A(i,j) + d(i) * (i == j)",
        {"A": matrix(), "d": vector()},
        CSR,
        SciPy=lambda A, d: A + sp.diags_array(d),
        GraphBLAS=lambda A, d: A + d.diag(),
    )
    add(
        "entry by entry: product",
        "R(i,j) = A(i,j) * B(i,j)",
        pair,
        CSR,
        SciPy=lambda A, B: A * B,
        GraphBLAS=lambda A, B: A * B,
    )
    add(
        "entry by entry: scaled on both sides",
        "R(i,j) = d(i) * A(i,j) * d(j)",
        {"A": matrix(), "d": vector()},
        CSR,
        SciPy=lambda A, d: with_values(A, by_entry(A, d) * A.data * d[A.indices]),
        GraphBLAS=lambda A, d: (d.diag() @ A).new() @ d.diag(),
    )
    add("entry by entry: greater of two", "R(i,j) = max(A(i,j), B(i,j))", pair, CSR, SciPy=lambda A, B: A.maximum(B))
    add(
        "entry by entry: columns normalized",
        "R(i,j) = A(i,j) / sum(k, A(k,j))",
        {"A": matrix()},
        CSR,
        SciPy=lambda A: with_values(A, A.data / A.sum(0)[A.indices]),
    )
    function("tanh", "tanh(A(i,j))", np.tanh)
    function("log1p", "log1p(A(i,j))", np.log1p)
    function("power", "pow(A(i,j), 1.7)", lambda values: values**1.7)
    add(
        "entry by entry: threshold",
        "R(i,j) = A(i,j) * (A(i,j) > t)",
        {"A": matrix(), "t": number(1.0)},
        CSR,
        GraphBLAS=lambda A, t: A.select(">", t),
    )
    add(
        "entry by entry: softmax of rows",
        "let m(i) = maxof(j, A(i,j)); let E(i,j) = stored(A(i,j)) * exp(A(i,j) - m(i));"
        "R(i,j) = E(i,j) / sum(k, E(i,k))",
        {"A": lower(diagonal=True)},
        CSR,
        SciPy=softmax,
    )


def softmax(A: Any) -> Any:
    """No row is empty."""
    weight = np.exp(A.data - by_entry(A, np.maximum.reduceat(A.data, A.indptr[:-1])))
    return with_values(A, weight / by_entry(A, np.add.reduceat(weight, A.indptr[:-1])))


def reductions() -> None:
    alone = {"A": matrix()}
    add("reductions: total", "s = A(i,j)", alone, SciPy=lambda A: A.data.sum(), GraphBLAS=lambda A: A.reduce_scalar())
    add("reductions: norm", "s = sqrt(sum(i, sum(j, A(i,j) * A(i,j))))", alone, SciPy=lambda A: np.linalg.norm(A.data))
    add("reductions: total of COO", "s = A(i,j)", {"A": matrix(stored="coo")}, SciPy=lambda A: A.data.sum())
    add(
        "reductions: large entries only",
        "s = A(i,j) * (A(i,j) > 1)",
        alone,
        SciPy=lambda A: A.data @ (A.data > 1),
        GraphBLAS=lambda A: A.select(">", 1.0).new().reduce_scalar(),
    )
    add("reductions: rows", "y(i) = A(i,j)", alone, SciPy=lambda A: A.sum(1), GraphBLAS=lambda A: A.reduce_rowwise())
    add(
        "reductions: greatest of each column",
        "y(j) = maxof(i, A(i,j))",
        alone,
        GraphBLAS=lambda A: A.reduce_columnwise("max"),
    )
    add(
        "reductions: quadratic form",
        "s = x(i) * A(i,j) * x(j)",
        alone | {"x": vector()},
        SciPy=lambda A, x: x @ (A @ x),
        MKL=lambda A, x: x @ A.times(x),
    )
    add(
        "reductions: squared differences along edges",
        "s = sum(i, sum(j, A(i,j) * pow(x(i) - x(j), 2)))",
        alone | {"x": vector()},
        SciPy=lambda A, x: A.data @ (by_entry(A, x) - x[A.indices]) ** 2,
    )
    add(
        "reductions: logistic loss",
        "s = sum(i, log1p(exp(-sum(j, A(i,j) * x(j)))))",
        alone | {"x": vector()},
        SciPy=lambda A, x: np.log1p(np.exp(-(A @ x))).sum(),
        MKL=lambda A, x: np.log1p(np.exp(-A.times(x))).sum(),
    )
    add(
        "reductions: inner product",
        "s = A(i,j) * B(i,j)",
        alone | {"B": shifted()},
        SciPy=lambda A, B: (A * B).data.sum(),
        GraphBLAS=lambda A, B: (A * B).new().reduce_scalar(allow_empty=False),
    )


def structure() -> None:
    alone = {"A": matrix()}
    add(
        "structure: transpose",
        "R(i,j) = A(j,i)",
        alone,
        CSR,
        SciPy=lambda A: A.T.tocsr(),
        GraphBLAS=lambda A: A.T,
        MKL=lambda A: A.transposed(),
    )
    add("structure: COO to CSR", "R(i,j) = A(i,j)", {"A": matrix(stored="coo")}, CSR, SciPy=lambda A: A.tocsr())
    add("structure: diagonal", "y(i) = A(i,i)", alone, SciPy=lambda A: A.diagonal(), GraphBLAS=lambda A: A.diag())
    add("structure: lower triangle", "R(i,j) = A(i,j) * (j <= i)", alone, CSR, GraphBLAS=lambda A: A.select("tril"))
    add(
        "structure: permutation",
        "R(i,j) = A(p(i), p(j))",
        alone | {"p": permutation},
        CSR,
        SciPy=lambda A, p: A[p][:, p],
        GraphBLAS=lambda A, p: A[p, p],
    )
    add(
        "structure: Kronecker product",
        "R(i * 3 + k, j * 3 + l) = A(i,j) * B(k,l)",
        alone | {"B": small(3)},
        CSR,
        lambda A, B: (3 * A.shape[0], 3 * A.shape[1]),
        GraphBLAS=lambda A, B: A.kronecker(B, graphblas().binary.times),
    )
    add(
        "structure: assembly",
        "R(p(e,a), p(e,b)) = K(e,a,b)",
        {"p": triangles, "K": element_matrices},
        CSR,
        lambda p, K: (int(p.max()) + 1,) * 2,
        SciPy=lambda p, K: sp.csr_array(
            (K.ravel(), (np.repeat(p, 3, axis=1).ravel(), np.tile(p, 3).ravel())), (int(p.max()) + 1,) * 2
        ),
    )


def as_fibers(T: Any, **others: Any) -> dict[str, Any]:
    """A row of T for each fiber that has entries, and the pattern of the fibers. That is CSF in SciPy's terms."""
    keys, fiber = np.unique(T.coords[0].astype(np.int64) * T.shape[1] + T.coords[1], return_inverse=True)
    pattern = sp.csr_array((np.ones(len(keys)), np.divmod(keys, T.shape[1])), T.shape[:2])
    slices = sp.csr_array((pattern.data, np.arange(len(keys)), pattern.indptr), (T.shape[0], len(keys)))
    fibers = sp.csr_array((T.data, (fiber, T.coords[2])), (len(keys), T.shape[2]))
    return others | {"T": fibers, "pattern": pattern, "slices": slices}


def tensors() -> None:
    add(
        "tensors: times a vector",
        "R(i,j) = T(i,j,k) * v(k)",
        {"T": tensor, "v": vector(mode=2)},
        CSR,
        prepare=as_fibers,
        SciPy=lambda T, v, pattern, slices: with_values(pattern, T @ v),
    )
    add(
        "tensors: times two vectors",
        "y(i) = T(i,j,k) * u(j) * v(k)",
        {"T": tensor, "u": vector(mode=1), "v": vector(mode=2)},
        prepare=as_fibers,
        SciPy=lambda T, u, v, pattern, slices: (
            sp.csr_array((T @ v, pattern.indices, pattern.indptr), pattern.shape) @ u
        ),
    )
    add(
        "tensors: MTTKRP, rank 12",
        "R(i,r) = T(i,j,k) * U(j,r) * V(k,r)",
        {"T": tensor, "U": columns(12, mode=1), "V": columns(12, mode=2)},
        prepare=as_fibers,
        SciPy=lambda T, U, V, pattern, slices: slices @ ((T @ V) * U[pattern.indices]),
    )


for group in (vectors, dense_matrices, sparse_products, entry_by_entry, reductions, structure, tensors):
    group()
