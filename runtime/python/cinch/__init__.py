"""Sparse tensor algebra on SciPy and NumPy arrays, through compiled C kernels.

C = cinch.einsum("ik,kj->ij", A, B)
spmv = cinch.kernel("y(i) = A(i,j) * x(j)")
y = spmv(A=A, x=x)
"""

from ._einsum import einsum
from ._inputs import Packed
from ._kernel import Kernel, kernel
from ._packed import pack
from ._plan import Plan

__all__ = ["Kernel", "Packed", "Plan", "einsum", "kernel", "pack"]


def __getattr__(name: str) -> str:
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version  # slow to import

    return version("cinch")
