"""Converting an operand once, for many calls."""

from typing import Any

import numpy as np

from ._inputs import Packed, convert, view
from ._layout import layout_of
from ._signature import read_signature


def pack(array: Any, format: str) -> Packed:
    """A copy of `array` in a format as a schedule spells it, such as "csf". A dense array's zeros are left out."""
    tensor = view(array)
    source = tensor[0]
    order = len(array.shape) if source.block else len(source.levels)
    access = f"array({','.join(f'i{mode}' for mode in range(order))})" if order else "array"
    (role,) = read_signature({"expression": f"total = {access}", "formats": {"array": format}}).operands
    target = layout_of(role.levels, role.modes, source.dtype, source.index)
    layout, dims, arrays = convert(tensor, target, 0, wraps=False)
    own = (a.copy("K") if any(np.may_share_memory(a, theirs) for theirs in tensor[2]) else a for a in arrays)
    return Packed((layout, dims, tuple(own)))
