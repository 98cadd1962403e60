"""From a kernel's results to SciPy and NumPy arrays that share their memory."""

from functools import cache
from typing import Any

import numpy as np
import scipy.sparse

from ._layout import Array, Dims, Dtype, Tensor, dense_array, entries_of

_COMPRESSED = {"ds": scipy.sparse.csr_array, "ds:1,0": scipy.sparse.csc_array}


@cache
def _attributes_of(kind: Any, canonical: bool) -> dict[str, Any]:
    blank = kind((1, 1))
    if kind is not scipy.sparse.coo_array:
        blank.has_sorted_indices = canonical
    blank.has_canonical_format = canonical
    return dict(vars(blank))


def _sparse(kind: Any, shape: Dims, values: Array, canonical: bool, **pattern: Any) -> Any:
    """SciPy's constructors take longer than a small kernel, and may copy indices to narrow them."""
    array = object.__new__(kind)
    array.__dict__ = {**_attributes_of(kind, canonical), "_shape": shape, "data": values, **pattern}
    return array


def _narrowed(values: Array, dtype: Dtype, saturate: bool) -> Array:
    if saturate and dtype.kind in "iu":
        limits = np.iinfo(dtype)
        values = values.clip(limits.min, min(limits.max, np.iinfo(values.dtype).max))
    return values.astype(dtype)


def wrap(tensor: Tensor, unsorted: bool, dtype: Dtype, saturate: bool) -> Any:
    """`dtype` is the caller's, which cinch may lack. With `saturate`, an integer's extreme stands for infinity."""
    layout, dims, arrays = tensor
    # SciPy has no float16.
    if dtype != layout.dtype and (layout.dense or dtype != np.float16):
        arrays = (*arrays[:-1], _narrowed(arrays[-1], dtype, saturate))
        tensor = layout, dims, arrays
    if layout.dense:
        return dense_array(tensor) if dims else dense_array(tensor)[()]
    if layout.text in _COMPRESSED:
        return _sparse(_COMPRESSED[layout.text], dims, arrays[2], not unsorted, indptr=arrays[0], indices=arrays[1])
    if layout.text == "dsdd" and dims[2] and dims[3]:
        shape, blocks = (dims[0] * dims[2], dims[1] * dims[3]), arrays[2].reshape(-1, *dims[2:])
        return _sparse(scipy.sparse.bsr_array, shape, blocks, not unsorted, indptr=arrays[0], indices=arrays[1])
    if layout.text in ("s", "coo"):
        coordinates, values = arrays[-1 - len(dims) : -1], arrays[-1]
    else:
        coordinates, values = entries_of(tensor)
    return _sparse(scipy.sparse.coo_array, dims, values, not unsorted and ":" not in layout.text, coords=coordinates)


def check_writable(name: str, value: Any) -> None:
    values = value if isinstance(value, np.ndarray) else getattr(value, "data", None)
    if isinstance(values, np.ndarray) and not values.flags.writeable:
        raise ValueError(f"{name} comes in filled and is updated in place, but is read-only")


def write_back(target: Any, result: Any) -> Any:
    """Gives the caller's array what a result that came in filled now holds, and returns it. A number or a list cannot
    be updated, so `result` takes its place."""
    if result is target:
        return target
    if isinstance(target, np.ndarray):
        dense = result.toarray() if scipy.sparse.issparse(result) else result
        if not np.may_share_memory(target, dense):
            np.copyto(target, dense, casting="unsafe")
        return target
    if not scipy.sparse.issparse(target):
        return result
    result = result if scipy.sparse.issparse(result) else scipy.sparse.coo_array(result)
    result = result.tobsr(target.blocksize) if target.format == "bsr" else result.asformat(target.format)
    for verdict in ("_has_sorted_indices", "_has_canonical_format"):
        vars(target).pop(verdict, None)
    vars(target).update(vars(result))
    return target
