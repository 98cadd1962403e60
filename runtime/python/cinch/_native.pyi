from ._layout import Array, Dims, Layout, Tensor

FUSED: int
PREPARE: int
EXECUTE: int
RELEASE: int
ALIASED: int
OVERFLOW: int
SLOT_BYTES: int

class Refusal(Exception):
    """Its arguments are a message and a cinch_status."""

def encode(text: str, order: int, value_type: str, index_type: str, /) -> bytes:
    """The cinch_format for a format as a schedule spells it."""

def is_canonical(tensor: Tensor, /) -> bool:
    """Whether a kernel can trust the tensor: sorted, in range and free of duplicates."""

def pack(layout: Layout, dims: Dims, coordinates: tuple[Array, ...], values: Array, fill: float, /) -> Tensor:
    """Builds a tensor from entries in any order, summing duplicates."""

def call(entry: int, function: int, slot: int, results: int, tensors: list[Tensor], /) -> list[tuple[Tensor, bool]]:
    """Calls the cinch_entry at one address with the cinch_plan_slot at another. The results lead the tensors.

    Returns each result, and whether it is unsorted.
    """
