"""A kernel compiled for one combination of formats and types."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from . import _native
from ._blocks import Split, find_blocking, inner_sizes
from ._inputs import check_order, convert
from ._layout import DTYPES, I32, I64, TYPE_NAMES, ArgumentError, Dims, Dtype, Layout, Tensor, carrier, layout_of
from ._outputs import wrap
from ._signature import Role, Signature
from ._toolchain import Json, load_kernel, run_cinch

ZEROS = {"min_plus": math.inf, "max_plus": -math.inf, "max_min": -math.inf}


@dataclass(frozen=True)
class Choices:
    """What the caller decides beyond the schedule."""

    dtype: Dtype | None = None  # in place of the operands' promotion
    result: tuple[str, Dims] | None = None  # levels and modes of a result whose format the schedule leaves open
    wraps: bool = False  # the kernel only adds and multiplies, so int64 serves for uint64
    wide: bool = False  # 32-bit indices have overflowed


@dataclass(frozen=True)
class Parameter:
    role: Role
    layout: Layout
    dtype: Dtype  # that the caller gets a result in
    split: Split | None = None

    @property
    def inner(self) -> Layout:
        return self.split.parts if self.split else self.layout


def blamed(name: str, error: ValueError) -> ValueError:
    return (ArgumentError if isinstance(error, TypeError) else ValueError)(f"{name}: {error}")


def _promotion(signature: Signature, given: dict[str, Layout]) -> Dtype:
    layouts = [given[role.name] for role in signature.inputs if role.outside_subscripts]
    kinds = [layout.dtype.type(0).item() if layout.weak else layout.origin for layout in layouts]
    return np.result_type(*kinds).newbyteorder("=") if kinds else DTYPES["f64"]


def _operand_dtype(role: Role, given: Layout, arithmetic: Dtype | None) -> Dtype:
    """`arithmetic` is the type of every result, if they have just one."""
    if arithmetic is None or role.in_subscript or role.in_condition or role.filled:
        return given.dtype
    adapts = given.weak or (given.origin.kind == "u" and arithmetic.kind in "fc")
    return arithmetic if adapts and np.can_cast(given.dtype, arithmetic, "same_kind") else given.dtype


def _parameters(
    schedule: Json, signature: Signature, given: dict[str, Layout], choices: Choices, promoted: Dtype, index: Dtype
) -> dict[str, Parameter]:
    """What the schedule states of a tensor holds. The rest comes from the arguments, with BSR as CSR for now."""
    formats, types = schedule.get("formats", {}), schedule.get("types", {})
    uniform = not any(
        role.name in types or role.filled and given[role.name].origin != promoted for role in signature.results
    )
    parameters = {}
    for role in (*signature.results, *signature.operands):
        levels, modes = role.levels, role.modes
        block: Dims = ()
        outward = dtype = role.dtype if role.name in types else promoted
        if source := given.get(role.name):
            if role.name not in formats:
                levels, modes = (source.levels, source.modes) if len(levels) == len(source.levels) else ("ds", (0, 1))
            if (levels, modes) == (source.levels, source.modes):
                block = source.block
            if role.name not in types:
                dtype = _operand_dtype(role, source, carrier(promoted) if uniform else None)
            outward = source.origin.newbyteorder("=")
        elif choices.result and role.name not in formats:
            levels, modes = choices.result
        parameters[role.name] = Parameter(role, layout_of(levels, modes, carrier(dtype), index, block), outward)
    return parameters


def _use_blocks(
    schedule: Json, signature: Signature, given: dict[str, Layout], parameters: dict[str, Parameter], choices: Choices
) -> Json:
    """Changes the parameters so that BSR matrices need no copy, if it can. Returns the schedule to match."""
    sizes = dict(schedule.get("sizes", {}))
    blocks = {}
    for name, parameter in parameters.items():
        role = parameter.role
        if parameter.layout.block:
            sizes = inner_sizes(signature, name, parameter.layout.block) | sizes
        elif name in given and given[name].block and not role.filled and name not in schedule.get("formats", {}):
            blocks[name] = given[name].block
    blocking = None
    if not schedule.get("schedule") and schedule.get("auto", True):
        layouts = {name: parameter.layout for name, parameter in parameters.items()}
        may_block = {role.name for role in signature.results if choices.result and not layouts[role.name].dense}
        may_block -= schedule.get("formats", {}).keys()
        if not any(role.sized_by_caller for role in signature.results):
            blocking = find_blocking(signature, layouts, blocks, may_block, set(sizes))
    if blocking is None:
        return schedule | {"sizes": sizes}
    for name, block in blocking.matrices.items():
        old = parameters[name].layout
        parameters[name] = replace(
            parameters[name], layout=layout_of("dsdd", (0, 1, 2, 3), old.dtype, old.index, block)
        )
    for name, split in blocking.splits.items():
        parameters[name] = replace(parameters[name], split=split)
    return schedule | {"expression": blocking.expression, "sizes": sizes | blocking.sizes}


class Variant:
    def __init__(self, schedule: Json, signature: Signature, given: dict[str, Layout], choices: Choices) -> None:
        for role in signature.inputs:
            try:
                check_order(given[role.name], len(role.levels))
            except ValueError as error:
                raise blamed(role.name, error) from None
        promoted = _promotion(signature, given) if choices.dtype is None else choices.dtype
        promoted = DTYPES[schedule["type"].lower()] if "type" in schedule else promoted
        index = I64 if choices.wide or any(layout.index == I64 for layout in given.values()) else I32
        index = DTYPES[schedule["index_type"].lower()] if "index_type" in schedule else index
        parameters = _parameters(schedule, signature, given, choices, promoted, index)
        self.can_widen = index == I32 and "index_type" not in schedule
        self.schedule = _use_blocks(schedule, signature, given, parameters, choices) | {
            "formats": schedule.get("formats", {}) | {name: p.inner.text for name, p in parameters.items()},
            "type": TYPE_NAMES[carrier(promoted)],
            "types": schedule.get("types", {}) | {name: TYPE_NAMES[p.layout.dtype] for name, p in parameters.items()},
            "index_type": TYPE_NAMES[index],
        }
        self.expression = signature.expression
        self.parameters = list(parameters.values())
        self.results = self.parameters[: len(signature.results)]
        self.filled = [parameter.role.name for parameter in self.results if parameter.role.filled]
        self.zero = ZEROS.get(schedule.get("semiring", "").lower(), 0)
        self.wraps = choices.wraps
        # For each parameter: its name, the layout that needs no conversion, and the tensor for an empty result.
        self._slots = [
            (
                p,
                name,
                None if p.split else p.layout,
                None if name in given else (p.inner, (0,) * len(p.inner.modes), ()),
            )
            for name, p in parameters.items()
        ]
        self.library = load_kernel(self.schedule, signature.name, len(parameters), "prepare" in schedule["functions"])

    @cached_property
    def explain(self) -> str:
        return run_cinch(["explain"], self.schedule)[0]

    def argument(self, parameter: Parameter, tensor: Tensor) -> Tensor:
        """The caller's tensor as the kernel takes it."""
        try:
            if tensor[0] is not parameter.layout:
                tensor = convert(tensor, parameter.layout, self.zero, self.wraps)
            return parameter.split.apply(tensor) if parameter.split else tensor
        except ValueError as error:
            raise blamed(parameter.role.name, error) from None

    def arguments(self, views: dict[str, Tensor], shapes: dict[str, Dims]) -> list[Tensor]:
        tensors = []
        for parameter, name, layout, empty in self._slots:
            if empty is None:
                tensor = views[name]
                tensors.append(tensor if tensor[0] is layout else self.argument(parameter, tensor))
            elif not parameter.role.sized_by_caller:
                tensors.append(empty)
            elif name in shapes:
                tensors.append((parameter.inner, shapes[name], ()))
            else:
                mode = parameter.role.sized_by_caller[0]
                raise ArgumentError(f'no operand gives the size of mode {mode} of {name}: pass shape={{"{name}": ...}}')
        return tensors

    def shapes(self, shape: Any) -> dict[str, Dims]:
        """By result, from a mapping or from the shape of the only one."""
        orders = {parameter.role.name: len(parameter.role.modes) for parameter in self.results}
        if not isinstance(shape, Mapping) and len(orders) > 1:
            raise ArgumentError("the kernel has several results, so shape must be a dict by their names")
        shapes = {}
        for name, sizes in (shape if isinstance(shape, Mapping) else dict.fromkeys(orders, shape)).items():
            shapes[name] = tuple(map(operator.index, sizes if np.iterable(sizes) else [sizes]))
            if name not in orders:
                raise ArgumentError(f"shape names {name!r}, which is no result")
            if len(shapes[name]) != orders[name] or not all(0 <= size < 2**63 for size in shapes[name]):
                raise ValueError(f"{name}: expected a shape of {orders[name]} sizes, none negative; found {sizes}")
        return shapes

    def call(self, function: int, slot: int, tensors: list[Tensor]) -> list[tuple[Tensor, bool]]:
        """Each result, and whether it is unsorted."""
        count = len(self.results)
        try:
            return _native.call(self.library.entry, function, slot, count, tensors)
        except _native.Refusal as refusal:
            if refusal.args[1] != _native.ALIASED:
                raise
            # A right side sees the values from before, as it would in NumPy.
            copies = [(layout, dims, (*arrays[:-1], arrays[-1].copy("K"))) for layout, dims, arrays in tensors[count:]]
            return _native.call(self.library.entry, function, slot, count, tensors[:count] + copies)

    def outward(self, parameter: Parameter, tensor: Tensor, unsorted: bool) -> Any:
        return wrap(
            parameter.split.undo(tensor) if parameter.split else tensor, unsorted, parameter.dtype, self.zero != 0
        )

    def refusal(self, refusal: _native.Refusal, shapes: dict[str, Dims]) -> ValueError:
        listed = ", ".join(f"{name} is {' x '.join(map(str, dims))}" for name, dims in shapes.items() if dims)
        return ValueError(f"{refusal.args[0]}\n  in {self.expression}" + (f", where {listed}" if listed else ""))
