"""From the caller's arrays to tensors: a view where the arrays are canonical, and otherwise a copy."""

import operator
import weakref
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse

from . import _native
from ._layout import (
    I32,
    I32_MAX,
    I64,
    U64,
    ArgumentError,
    Array,
    Dims,
    Dtype,
    Layout,
    Tensor,
    dense_array,
    entries_of,
    layout_of,
)

# A pattern with so few entries and rows is checked on every call, as that takes about a microsecond.
ALWAYS_CHECKED = 200


# That a SciPy array was canonical when it had certain attributes: its shape, indices or coords, and indptr. Then the
# tensor that it was, whether that is small, and a weak reference that removes the entry. By the array's identity.
_verdicts: dict[int, tuple[Dims, object, object, Tensor, bool, object]] = {}


class Packed:
    """Made by `cinch.pack`: an operand in any of cinch's formats, which kernels take with no check and no copy."""

    def __init__(self, tensor: Tensor) -> None:
        self._tensor = tensor
        self.format, self.dtype, self.shape = tensor[0].text, tensor[0].dtype, tensor[1]

    def __repr__(self) -> str:
        return f"<cinch.Packed: {self.format}, {self.dtype}, shape {self.shape}>"


def view(value: Any) -> Tensor:
    verdict = _verdicts.get(id(value))
    if verdict is None:
        return _viewer(type(value))(value)  # type: ignore[arg-type]
    shape, indices, indptr, tensor, small, _ = verdict
    known = value.__dict__
    if (
        known["_shape"] is shape
        and (
            known["coords"] is indices if indptr is None else known["indices"] is indices and known["indptr"] is indptr
        )
        # One who reorders indices in place tells SciPy so.
        and known.get("_has_sorted_indices", True)
        and known.get("_has_canonical_format", True)
    ):
        if known["data"] is not tensor[2][-1]:
            return _with_other_values(value, tensor)
        if not small or _native.is_canonical(tensor):
            return tensor
    _verdicts.pop(id(value), None)
    return _view_sparse(value)


@cache
def _viewer(kind: type) -> Callable[[Any], Tensor]:
    if kind is np.ndarray:
        return _view_dense
    if kind is Packed:
        return lambda packed: packed._tensor
    if kind in (int, float, complex):
        return _view_number
    if issubclass(kind, scipy.sparse.sparray | scipy.sparse.spmatrix):
        return _view_sparse
    for method in ("to_scipy_sparse", "tocsr"):  # the sparse arrays of other libraries
        if hasattr(kind, method):
            return lambda value: view(getattr(value, method)())
    return lambda value: _view_dense(np.asarray(value))


def _usable(array: Array, dtype: Dtype) -> Array:
    flags = array.flags
    return array if flags.c_contiguous and flags.aligned and array.dtype == dtype else np.array(array, dtype, order="C")


@cache
def _dense_layout(order: int, dtype: Dtype, by_rows: bool) -> Layout:
    modes = tuple(range(order))
    return layout_of("d" * order, modes if by_rows else modes[::-1], dtype)


def _view_dense(array: Array) -> Tensor:
    flags = array.flags
    by_rows = flags.c_contiguous or not flags.f_contiguous
    layout = _dense_layout(array.ndim, array.dtype, by_rows)
    if not (flags.forc and flags.aligned and layout.dtype == layout.origin):
        array = np.array(array, layout.dtype, order="C" if by_rows else "F")
    return layout, array.shape, (array,)


@cache
def _number_layout(dtype: Dtype) -> Layout:
    return layout_of("", (), dtype, weak=True)


def _view_number(number: complex) -> Tensor:
    array = np.array(number)
    # A weak integer must fit whichever integer type the others have.
    if isinstance(number, int) and abs(number) > I32_MAX:
        return _view_dense(array if array.dtype == I64 else np.array(float(number)))
    return _number_layout(array.dtype), (), (array,)


def _with_other_values(matrix: Any, earlier: Tensor) -> Tensor:
    layout, dims, (*pattern, old) = earlier
    _verdicts.pop(id(matrix), None)
    if (matrix.data.dtype, matrix.data.shape) != (old.dtype, old.shape):
        return _view_sparse(matrix)
    return _remember(matrix, (layout, dims, (*pattern, _usable(matrix.data, layout.dtype))))


def _remember(matrix: Any, tensor: Tensor) -> Tensor:
    key, forget, known = id(matrix), _verdicts.pop, matrix.__dict__
    attributes = known["_shape"], known.get("indices", known.get("coords")), known.get("indptr")
    small = sum(map(len, tensor[2][:-1])) <= ALWAYS_CHECKED
    _verdicts[key] = *attributes, tensor, small, weakref.ref(matrix, lambda _: forget(key, None))
    return tensor


def _view_sparse(matrix: Any) -> Tensor:
    kind, dims = matrix.format, matrix.shape
    block: Dims = ()
    if kind == "coo":
        levels, modes, pattern = "c" * len(dims), tuple(range(len(dims))), matrix.coords
        if len(dims) == 1:
            levels, pattern = "s", (np.array([0, len(pattern[0])], pattern[0].dtype), pattern[0])
    elif kind in ("csr", "csc", "bsr"):
        pattern = matrix.indptr, matrix.indices
        levels, modes = ("ds", (1, 0) if kind == "csc" else (0, 1)) if len(dims) == 2 else ("s", (0,))
        if kind == "bsr":
            block = matrix.blocksize
            levels, modes, dims = "dsdd", (0, 1, 2, 3), (dims[0] // block[0], dims[1] // block[1], *block)
    else:
        return _view_sparse(matrix.tocsr())
    index = I32 if all([array.dtype == I32 or np.can_cast(array.dtype, I32) for array in pattern]) else I64
    layout = layout_of(levels, modes, matrix.data.dtype, index, block)
    usable, values = [_usable(array, index) for array in pattern], _usable(matrix.data, layout.dtype)
    candidates = [(layout, dims, (*usable, values))]
    if kind == "coo" and len(dims) > 1:
        candidates.append((layout_of(levels, modes[::-1], layout.origin, index), dims, (*usable[::-1], values)))
    for tensor in candidates:
        if _native.is_canonical(tensor):
            # A copy would go stale.
            viewed = layout.origin == layout.dtype and all(map(operator.is_, usable, pattern))
            return _remember(matrix, tensor) if viewed else tensor
    return _pack(layout, dims, *entries_of(candidates[0]), 0)


def _pack(layout: Layout, dims: Dims, coordinates: tuple[Array, ...], values: Array, zero: float) -> Tensor:
    columns = tuple(_usable(column, layout.index) for column in coordinates)
    try:
        return _native.pack(layout, dims, columns, _usable(values, layout.dtype), zero)
    except _native.Refusal as refusal:
        raise ValueError(refusal.args[0].removeprefix("error: ")) from None


def _cast(values: Array, source: Layout, dtype: Dtype, wraps: bool) -> Array:
    if source.origin.kind == "u" and source.origin.itemsize == 8:
        if dtype.kind in "fc":
            return values.view(U64).astype(dtype)
        if not wraps and (values < 0).any():
            raise ValueError("cinch's widest integer type is int64, which cannot hold these uint64 values")
    if values.dtype == dtype:
        return values
    if not np.can_cast(values.dtype, dtype, "same_kind"):
        raise ArgumentError(f"expected values of dtype {dtype}, found {source.origin}")
    cast = values.astype(dtype)
    if dtype == I32 and not np.array_equal(cast, values):
        raise ValueError("a value does not fit the type int32")
    return cast


def _stored_entries(tensor: Tensor, order: int, zero: float) -> tuple[Dims, tuple[Array, ...], Array]:
    """Those of a dense tensor are the ones that differ from `zero`. A BSR matrix of which order 2 is asked has its
    blocks dissolved."""
    layout, dims, _ = tensor
    if layout.dense:
        array = dense_array(tensor)
        if np.isinf(zero) and layout.dtype.kind == "i":
            zero = np.iinfo(layout.dtype).max if zero > 0 else np.iinfo(layout.dtype).min
        coordinates = np.nonzero(array != zero)
        return dims, coordinates, array[coordinates]
    coordinates, values = entries_of(tensor)
    if len(dims) != order:
        coordinates = tuple(coordinates[m].astype(I64) * dims[m + 2] + coordinates[m + 2] for m in (0, 1))
        dims = dims[0] * dims[2], dims[1] * dims[3]
    return dims, coordinates, values


def check_order(layout: Layout, order: int) -> None:
    if len(layout.levels) != order and not (layout.block and order == 2):
        found = "a BSR matrix" if layout.block else len(layout.levels)
        raise ValueError(f"expected {order} dimension{'s' * (order != 1)}, found {found}")


def convert(tensor: Tensor, target: Layout, zero: float, wraps: bool) -> Tensor:
    """Copies only what differs. `zero` is what a missing entry reads as; `wraps` lets uint64 pass for int64."""
    source, dims, arrays = tensor
    pattern, values = arrays[:-1], _cast(arrays[-1], source, target.dtype, wraps)
    if source.dense and source.levels == target.levels and source.modes == target.modes:
        return target, dims, (values,)
    check_order(source, len(target.levels))
    if target.index == I32 and source.index == I64 and max(*dims, values.size) > I32_MAX:
        raise ValueError("a size or an entry count does not fit the index type i32")
    if (source.levels, source.modes) == (target.levels, target.modes):
        return target, dims, (*(_usable(array, target.index) for array in pattern), values)
    tensor = layout_of(source.levels, source.modes, target.dtype, source.index), dims, (*pattern, values)
    if source.dense and target.dense:
        return target, dims, (np.ascontiguousarray(dense_array(tensor).transpose(target.modes)),)
    return _pack(target, *_stored_entries(tensor, len(target.levels), zero), zero)
