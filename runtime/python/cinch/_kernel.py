"""An expression or a schedule as a Python function."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._inputs import view
from ._layout import TYPE_NAMES, ArgumentError, Dims, Layout, Tensor
from ._outputs import check_writable, write_back
from ._plan import Plan
from ._signature import Signature, read_signature
from ._toolchain import Json, run_cinch, signature_of
from ._variant import Choices, Variant, blamed


def kernel(source: str | list[str] | os.PathLike[str] | Mapping[str, Any] | None = None, /, **keys: Any) -> "Kernel":
    """Makes a function of an expression, a list of statements, a schedule file's path or a schedule as a dict.

    Keywords are a schedule's keys, and override those of `source`: formats={"y": "s"}, semiring="min_plus".
    """
    keys = _as_json(keys)
    schedule: Json
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "=" not in source and _names_file(source)):
        expression = keys.get("expression")
        found = signature_of(Path(source), "; ".join(expression) if isinstance(expression, list) else expression)
        schedule = found["schedule"]
    elif isinstance(source, Mapping):
        schedule = _as_json(source)
    else:
        schedule = {} if source is None else _as_json({"expression": source})
    for key, value in keys.items():
        merges = isinstance(value, dict) and isinstance(schedule.get(key), dict)
        schedule[key] = schedule[key] | value if merges else value
    return Kernel(schedule)


def _names_file(text: str) -> bool:
    return text.endswith(".json") or os.path.isfile(text)


def _as_json(keys: Mapping[str, Any]) -> Json:
    def plain(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, np.dtype | type):
            return TYPE_NAMES.get(np.dtype(value), np.dtype(value).name)
        if isinstance(value, set | frozenset):
            return sorted(value)
        raise ArgumentError(f"a schedule cannot hold {value!r}")

    schedule: Json = json.loads(json.dumps(dict(keys), default=plain))
    return schedule


class Kernel:
    """Call it with the operands, and the results that come in filled, by name or in the order of the C function.

    It is compiled once for each combination of the arguments' formats and types. Several threads may call it at once.
    """

    def __init__(self, schedule: Json) -> None:
        self._signature = read_signature(schedule)
        # Calls and plans each ask for the functions that they need.
        self._schedule = {key: value for key, value in schedule.items() if key not in ("functions", "constant")}
        self._constant = schedule.get("constant", [])
        self._inputs = [role.name for role in self._signature.inputs]
        self._filled = [role.name for role in self._signature.results if role.filled]
        self._variants: dict[tuple[object, ...], Variant] = {}
        self._latest: Variant | None = None

    def __repr__(self) -> str:
        return f"cinch.kernel({self._signature.expression!r})"

    def __getstate__(self) -> dict[str, Any]:
        """Addresses mean nothing to another process, which finds the kernels in the cache."""
        return vars(self) | {"_variants": {}, "_latest": None}

    @property
    def source(self) -> str:
        """The C of the latest call or, before any, for the schedule's own formats and types."""
        return self._latest.library.source if self._latest else run_cinch(["compile"], self._schedule)[0]

    @property
    def explain(self) -> str:
        """What `cinch explain` says of the same kernel."""
        return self._latest.explain if self._latest else run_cinch(["explain"], self._schedule)[0]

    @property
    def notes(self) -> str:
        """What `cinch compile` notes of the same kernel, such as a transposed copy."""
        return self._latest.library.notes if self._latest else run_cinch(["compile"], self._schedule)[1]

    def __call__(self, /, *positional: Any, **given: Any) -> Any:
        """The result, or a tuple of several. `shape=` gives the sizes that no operand does."""
        shape = self._take(given, "shape") if "shape" in given else None
        views = self._views(positional, given)
        variant = self._variant(views, None)
        shapes = {} if shape is None else variant.shapes(shape)
        while True:
            try:
                results = variant.call(_native.FUSED, 0, variant.arguments(views, shapes))
                break
            except _native.Refusal as refusal:
                variant = self._widened(variant, refusal, views, None)
        values = []
        for at, (tensor, unsorted) in enumerate(results):
            parameter = variant.results[at]
            name, value = parameter.role.name, variant.outward(parameter, tensor, unsorted)
            if name in shapes and shapes[name] not in (value.shape, tensor[1]):
                raise ValueError(f"{name}: the operands give it the shape {value.shape}, not {shapes[name]}")
            values.append(write_back(given[name], value) if name in given else value)
        return values[0] if len(values) == 1 else tuple(values)

    def prepare(self, /, *positional: Any, **given: Any) -> Plan:
        """Does once what depends only on the arguments' patterns, and on the values of those named in `constant=`."""
        shape, named = self._take(given, "shape"), self._take(given, "constant") or []
        constant = tuple(sorted({*_names(self._constant), *_names(named)}))
        views = self._views(positional, given)
        variant = self._variant(views, constant)
        while True:
            try:
                return Plan(variant, given, views, {} if shape is None else variant.shapes(shape), constant)
            except _native.Refusal as refusal:
                variant = self._widened(variant, refusal, views, constant)

    def _take(self, given: dict[str, Any], option: str) -> Any:
        """A tensor of the same name comes first."""
        return given.pop(option) if option in given and option not in self._inputs else None

    def _views(self, positional: tuple[Any, ...], given: dict[str, Any]) -> dict[str, Tensor]:
        """Also adds the positional arguments to `given`."""
        if positional:
            if len(positional) > len(self._inputs) or (given and given.keys() & self._inputs[: len(positional)]):
                raise ArgumentError(f"{self!r} takes each of {', '.join(self._inputs)} once")
            given.update(zip(self._inputs, positional, strict=False))
        views = {}
        for name, value in given.items():
            try:
                views[name] = view(value)
            except ValueError as error:
                raise blamed(name, error) from None
        for name in self._filled:
            check_writable(name, given.get(name))
        return views

    def _variant(self, views: dict[str, Tensor], constant: tuple[str, ...] | None, wide: bool = False) -> Variant:
        """`constant` is None for a call, as against a plan."""
        key = (constant, wide, *views, *[tensor[0] for tensor in views.values()])
        variant = self._variants.get(key)
        if variant is None:
            layouts = {name: tensor[0] for name, tensor in views.items()}
            functions = {"functions": ["fused"]} if constant is None else {"functions": ["prepare"]}
            schedule = self._schedule | functions | ({"constant": list(constant)} if constant else {})
            choices = replace(self._choices(layouts), wide=wide)
            variant = self._variants[key] = Variant(schedule, self._signature_for(layouts), layouts, choices)
        self._latest = variant
        return variant

    def _choices(self, _layouts: dict[str, Layout]) -> Choices:
        return Choices()

    def _signature_for(self, layouts: dict[str, Layout]) -> Signature:
        """A name in a subscript is a scalar, and no index, if the caller gives it."""
        signature = self._signature
        scalars = [
            name
            for name in signature.indices
            if name in layouts
            and not layouts[name].levels
            and (name not in self._inputs or layouts[name].dtype.kind == "i")
        ]
        if scalars:
            types = dict.fromkeys(scalars, "i64") | self._schedule.get("types", {})
            signature = read_signature(self._schedule | {"types": types})
        inputs = [role.name for role in signature.inputs]
        usage = f"{self!r} takes {', '.join(inputs) or 'no operands'}"
        for name in layouts:
            if name not in inputs:
                raise ArgumentError(f"{name!r} is no operand, nor a result that comes in filled: {usage}")
        for name in inputs:
            if name not in layouts:
                raise ArgumentError(f"{name!r} is missing: {usage}")
        return signature

    def _widened(
        self, variant: Variant, refusal: _native.Refusal, views: dict[str, Tensor], constant: tuple[str, ...] | None
    ) -> Variant:
        """The same with 64-bit indices, if that is the remedy and no earlier statement can have changed an argument."""
        unchanged = len(variant.results) == 1 or not variant.filled
        if refusal.args[1] == _native.OVERFLOW and variant.can_widen and unchanged:
            return self._variant(views, constant, wide=True)
        shapes: dict[str, Dims] = {name: tensor[1] for name, tensor in views.items()}
        raise variant.refusal(refusal, shapes) from None


def _names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
