"""Lets a BSR matrix stand where an expression has a matrix, without a copy: each of its indices becomes two, one for
the block and one within it, and dense tensors are viewed to match."""

from dataclasses import dataclass

from ._layout import Dims, Layout, Tensor, layout_of
from ._signature import Signature

MAX_ORDER = 8


@dataclass(frozen=True)
class Split:
    """A dense tensor as the caller sees it, and as the kernel does."""

    whole: Layout
    parts: Layout
    blocks: Dims  # by mode; 0 for one that stays whole

    def apply(self, tensor: Tensor) -> Tensor:
        dims: list[int] = []
        for size, block in zip(tensor[1], self.blocks, strict=True):
            if block and size % block:
                raise ValueError(f"the tensors' sizes do not agree: {size} is no multiple of the blocks' size {block}")
            dims += (size // block, block) if block else (size,)
        return self.parts, tuple(dims), tensor[2]

    def undo(self, tensor: Tensor) -> Tensor:
        sizes = iter(tensor[1])
        return self.whole, tuple(next(sizes) * (next(sizes) if block else 1) for block in self.blocks), tensor[2]


def _split(layout: Layout, blocks: Dims) -> Split:
    first = [mode + sum(map(bool, blocks[:mode])) for mode in range(len(blocks))]
    modes = tuple(first[mode] + part for mode in layout.modes for part in range(1 + bool(blocks[mode])))
    return Split(layout, layout_of("d" * len(modes), modes, layout.dtype), blocks)


@dataclass(frozen=True)
class Blocking:
    expression: str
    sizes: dict[str, int]
    matrices: dict[str, Dims]  # the block of each tensor that is BSR
    splits: dict[str, Split]


def _block_sizes(signature: Signature, blocks: dict[str, Dims]) -> dict[str, int] | None:
    """By index. A tensor that appears twice passes a size from one index to another. Nothing if two disagree."""
    by_mode = {(name, mode): size for name, block in blocks.items() for mode, size in enumerate(block)}
    by_index: dict[str, int] = {}
    for _ in range(2 * len(signature.accesses)):
        for name, indices in signature.accesses:
            for mode, index in enumerate(indices):
                size = by_mode.get((name, mode)) or by_index.get(index)
                if size and not size == by_index.setdefault(index, size) == by_mode.setdefault((name, mode), size):
                    return None
    return by_index


def find_blocking(
    signature: Signature, layouts: dict[str, Layout], blocks: dict[str, Dims], may_block: set[str], fixed: set[str]
) -> Blocking | None:
    """`blocks` has those of the BSR operands. The sparse results in `may_block` may become BSR, and the indices in
    `fixed` have a size already. Nothing if some tensor cannot be split."""
    sizes = _block_sizes(signature, blocks)
    if not sizes or signature.template is None or fixed & sizes.keys():
        return None
    taken = {word for name, indices in signature.accesses for word in (name, *indices)}
    suffix = "_in"
    while any(index + suffix in taken for index in sizes):
        suffix += "_"
    matrices, splits, subscripts = {}, {}, []
    for name, indices in signature.accesses:
        block = tuple(sizes.get(index, 0) for index in indices)
        if name in blocks or (name in may_block and len(block) == 2 and all(block)):
            matrices[name] = block
            indices = indices + [index + suffix for index in indices]
        elif any(block):
            indices = [part for index in indices for part in (index, index + suffix)[: 1 + (index in sizes)]]
            if not layouts[name].dense or len(indices) > MAX_ORDER:
                return None
            splits[name] = _split(layouts[name], block)
        subscripts.append(",".join(indices))
    inner_sizes = {index + suffix: size for index, size in sizes.items()}
    return Blocking(signature.template.format(*subscripts), inner_sizes, matrices, splits)


def inner_sizes(signature: Signature, name: str, block: Dims) -> dict[str, int]:
    """The sizes that a BSR matrix fixes where the expression already gives it four modes."""
    return {
        index: size
        for tensor, indices in signature.accesses
        if tensor == name
        for index, size in zip(indices[2:], block, strict=True)
    }
