"""How a tensor is stored, and the tensors that kernels take."""

from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from . import _native

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Dtype: TypeAlias = np.dtype[Any]
Dims: TypeAlias = tuple[int, ...]

DTYPES: dict[str, Dtype] = {
    "f64": np.dtype(np.float64),
    "f32": np.dtype(np.float32),
    "i64": np.dtype(np.int64),
    "i32": np.dtype(np.int32),
    "bool": np.dtype(np.bool_),
    "c64": np.dtype(np.complex64),
    "c128": np.dtype(np.complex128),
}
TYPE_NAMES = {dtype: name for name, dtype in DTYPES.items()}
I32, I64, U64 = DTYPES["i32"], DTYPES["i64"], np.dtype(np.uint64)
I32_MAX = 2**31 - 1


class ArgumentError(ValueError, TypeError):
    """Refused input that Python's own functions would answer with a TypeError."""


@cache
def carrier(dtype: Dtype) -> Dtype:
    """The narrowest of cinch's types that holds the values of `dtype`. uint64 travels as the same bits in int64."""
    for name in ("bool", "i32", "i64", "f32", "f64", "c64", "c128"):
        if dtype.kind in "biufc" and np.can_cast(dtype, DTYPES[name]):
            return I64 if dtype.kind == "u" and dtype.itemsize == 8 else DTYPES[name]
    raise ArgumentError(f"cinch has no type for values of dtype {dtype}; convert them with astype")


@dataclass(frozen=True, eq=False, slots=True)
class Layout:
    """Made by `layout_of` alone, so that equal layouts are one object."""

    levels: str  # d, s or c for each level: dense, compressed or COO
    modes: Dims  # that each level stores
    origin: Dtype  # of the caller's values, which decides promotion
    dtype: Dtype  # of the values as stored
    index: Dtype
    block: Dims  # of a BSR matrix, which has the modes (block row, block column, row, column)
    weak: bool  # a Python number, which takes its precision from the other operands
    dense: bool
    text: str  # as a schedule spells the format
    code: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return layout_of, (self.levels, self.modes, self.origin, self.index, self.block, self.weak)


# The arrays are pos and crd of each compressed level, or crd of each COO level, and then the values. They are
# contiguous, aligned and canonical, and may be longer than needed. An empty result has none.
Tensor: TypeAlias = tuple[Layout, Dims, tuple[Array, ...]]


def layout_of(
    levels: str, modes: Dims, origin: Dtype, index: Dtype = I32, block: Dims = (), weak: bool = False
) -> Layout:
    return _interned(levels, modes, origin, index if levels.strip("d") else I32, block, weak)


@cache
def _interned(levels: str, modes: Dims, origin: Dtype, index: Dtype, block: Dims, weak: bool) -> Layout:
    dtype, dense = carrier(origin), not levels.strip("d")
    text = "dense" if dense else "coo" if "c" in levels else levels
    if list(modes) != sorted(modes):
        text += ":" + ",".join(map(str, modes))
    code = _native.encode(text, len(levels), TYPE_NAMES[dtype], TYPE_NAMES[index])
    return Layout(levels, modes, origin, dtype, index, block, weak, dense, text, code)


def dense_array(tensor: Tensor) -> Array:
    """A view of a dense tensor."""
    layout, dims, (values,) = tensor
    if layout.text == "dense":
        return values if values.shape == dims else values.reshape(dims)
    stored = values.ravel("K").reshape([dims[mode] for mode in layout.modes])
    return stored.transpose([layout.modes.index(mode) for mode in range(len(dims))])


def entries_of(tensor: Tensor) -> tuple[tuple[Array, ...], Array]:
    """A sparse tensor's coordinates by mode, and a view of its values. The tensor need not be canonical."""
    layout, dims, (*pattern, values) = tensor
    columns: list[Array] = []
    count = 1
    for kind, mode in zip(layout.levels, layout.modes, strict=True):
        repeats: int | Array
        if kind == "c":
            crd = pattern.pop(0)
        elif kind == "d":
            repeats = dims[mode]
            crd = np.tile(np.arange(dims[mode], dtype=layout.index), count)
        else:
            pos = pattern.pop(0)[: count + 1]
            crd, repeats = pattern.pop(0)[: pos[-1]], np.diff(pos)
            if pos[0] != 0 or (repeats < 0).any():
                raise ValueError("indptr must start at 0 and never fall")
        columns = [*(columns if kind == "c" else (np.repeat(column, repeats) for column in columns)), crd]
        count = len(crd)
    return tuple(columns[layout.modes.index(mode)] for mode in range(len(dims))), values.reshape(-1)[:count]
