"""Repeated calls on one pattern."""

import ctypes
import os
import threading
import weakref
from typing import Any

import numpy as np

from . import _native
from ._inputs import view
from ._layout import ArgumentError, Array, Dims, Tensor
from ._outputs import check_writable, write_back
from ._variant import Variant, blamed


def _release(entry: int, slot: ctypes.Array[ctypes.c_uint64]) -> None:
    _native.call(entry, _native.RELEASE, ctypes.addressof(slot), 0, [])


def _same(held: Array, given: Array) -> bool:
    """Either may have room to spare; the pos above a crd says how much of it counts."""
    count = min(held.size, given.size)
    return np.array_equal(held.ravel("K")[:count], given.ravel("K")[:count], equal_nan=held.dtype.kind in "fc")


class Plan:
    """Made by `Kernel.prepare`. Call it with the arguments that changed; the others stay as they were.

    Each call returns new arrays, except for a result that comes in filled. Calls from several threads take turns.
    """

    def __init__(
        self,
        variant: Variant,
        given: dict[str, Any],
        views: dict[str, Tensor],
        shapes: dict[str, Dims],
        constant: tuple[str, ...],
    ) -> None:
        self._variant = variant
        self._places = {p.role.name: at for at, p in enumerate(variant.parameters) if p.role.name in given}
        self._frozen = {p.role.name for p in variant.parameters if p.role.in_subscript} | set(constant)
        self._filled = {name: given[name] for name in variant.filled}
        self._lock = threading.Lock()
        _plans.add(self)

        arguments = variant.arguments(views, shapes)
        # The caller's arrays that are known to hold each pattern.
        self._matching = {name: arguments[at][2][:-1] for name, at in self._places.items()}
        # What the plan was made for is its own, so that no later change to the caller's arrays can misdirect it.
        self._tensors = [
            (
                layout,
                dims,
                tuple(a.copy("K") if a is not arrays[-1] or p.role.name in self._frozen else a for a in arrays),
            )
            for p, (layout, dims, arrays) in zip(variant.parameters, arguments, strict=True)
        ]
        self._slot = (ctypes.c_uint64 * (_native.SLOT_BYTES // 8))()
        weakref.finalize(self, _release, variant.library.entry, self._slot).atexit = False
        results = variant.call(_native.PREPARE, ctypes.addressof(self._slot), self._tensors)
        self._unsorted = [unsorted for _, unsorted in results]
        self._tensors[: len(results)] = [tensor for tensor, _ in results]
        for name, target in self._filled.items():
            # A sparse one may now have a wider pattern.
            at = self._places[name]
            self._filled[name] = write_back(target, self._outward(at, self._tensors[at]))

    def __reduce__(self) -> str:
        raise TypeError("a plan cannot be copied or pickled; prepare another")

    @property
    def source(self) -> str:
        return self._variant.library.source

    @property
    def explain(self) -> str:
        return self._variant.explain

    @property
    def nbytes(self) -> int:
        """What the kernel keeps between calls."""
        return int(self._slot[0])

    def __call__(self, /, **given: Any) -> Any:
        variant = self._variant
        with self._lock:
            tensors = self._tensors.copy()
            for name, value in (self._filled | given).items():
                tensors[self._place(name)] = self._checked(name, value)
            for at, parameter in enumerate(variant.results):
                if not parameter.role.filled:
                    layout, dims, arrays = tensors[at]
                    tensors[at] = layout, dims, (*arrays[:-1], np.empty(arrays[-1].size, layout.dtype))
            try:
                variant.call(_native.EXECUTE, ctypes.addressof(self._slot), tensors)
            except _native.Refusal as refusal:
                raise variant.refusal(refusal, {name: tensors[at][1] for name, at in self._places.items()}) from None
            self._tensors = tensors
            values = []
            for at, parameter in enumerate(variant.results):
                name, value = parameter.role.name, self._outward(at, tensors[at])
                if parameter.role.filled:
                    value = self._filled[name] = write_back(given.get(name, self._filled[name]), value)
                values.append(value)
        return values[0] if len(values) == 1 else tuple(values)

    def _place(self, name: str) -> int:
        if name not in self._places:
            raise ArgumentError(f"{name!r} is no argument of the plan, which takes {', '.join(self._places)}")
        return self._places[name]

    def _checked(self, name: str, value: Any) -> Tensor:
        """The plan's pattern with the caller's values."""
        at = self._place(name)
        if name in self._filled:
            check_writable(name, value)
        try:
            viewed = view(value)
        except ValueError as error:
            raise blamed(name, error) from None
        layout, dims, arrays = self._variant.argument(self._variant.parameters[at], viewed)
        _, held_dims, held = self._tensors[at]
        if dims != held_dims:
            raise ValueError(f"{name}: the plan was prepared for the sizes {held_dims}, not {dims}")
        if not layout.dense and not all([new is old for new, old in zip(arrays, self._matching[name], strict=False)]):
            counts_differ = "c" in layout.levels and len(arrays[0]) != len(held[0])
            if counts_differ or not all(map(_same, held[:-1], arrays[:-1])):
                raise ValueError(f"{name}: its pattern is not the one that the plan was prepared for")
            self._matching[name] = arrays[:-1]
        if name not in self._frozen:
            return layout, dims, (*held[:-1], arrays[-1])
        if not _same(held[-1], arrays[-1]):
            raise ValueError(f"{name}: it is constant or stands in a subscript, so other values need another plan")
        return self._tensors[at]

    def _outward(self, at: int, tensor: Tensor) -> Any:
        """With a pattern of its own, since SciPy changes patterns in place."""
        layout, dims, arrays = tensor
        own = (*[array.copy() for array in arrays[:-1]], arrays[-1])
        return self._variant.outward(self._variant.results[at], (layout, dims, own), self._unsorted[at])


_plans: weakref.WeakSet[Plan] = weakref.WeakSet()


def _unlock_plans() -> None:
    """The thread that held a lock does not exist in a forked child."""
    for plan in _plans:
        plan._lock = threading.Lock()


os.register_at_fork(after_in_child=_unlock_plans)
