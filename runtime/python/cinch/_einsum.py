"""NumPy's einsum, written out as an expression."""

import operator
import re
import string
from collections import Counter
from functools import cache, lru_cache
from typing import Any

import numpy as np
import numpy.typing as npt

from ._kernel import Kernel
from ._layout import ArgumentError, Dims, Dtype, Layout
from ._variant import Choices

Term = tuple[str, ...]

LETTERS = string.ascii_uppercase + string.ascii_lowercase
TERM = re.compile(r"([a-zA-Z]*)(\.\.\.)?([a-zA-Z]*)")


def einsum(*arguments: Any, dtype: npt.DTypeLike | None = None, format: str | None = None, optimize: Any = None) -> Any:
    """As numpy.einsum, for sparse and dense arrays: einsum("ik,kj->ij", A, B).

    The result is a NumPy array if it is full, and otherwise a SciPy sparse array; `format` names another choice, as a
    schedule would. `optimize` is ignored, as cinch always orders the products.
    """
    if arguments and isinstance(arguments[0], str):
        subscripts, operands = arguments[0], arguments[1:]
    else:
        subscripts, operands = _from_sublists(arguments)
    # Unlike in arithmetic, a Python number counts here with its full precision.
    arrays = [operand if hasattr(operand, "shape") else np.asarray(operand) for operand in operands]
    shapes = tuple([array.shape for array in arrays])
    return _kernel_for(subscripts, shapes, None if dtype is None else np.dtype(dtype), format)(*arrays)


def _from_sublists(arguments: tuple[Any, ...]) -> tuple[str, tuple[Any, ...]]:
    """einsum(A, [0, 1], x, [1], [0])"""

    def letter(label: Any) -> str:
        if label is not Ellipsis and not 0 <= operator.index(label) < len(LETTERS):
            raise ValueError(f"the subscript {label} is not in the range [0, {len(LETTERS)})")
        return "..." if label is Ellipsis else LETTERS[label]

    if len(arguments) < 2:
        raise ValueError("einsum needs subscripts and at least one operand")
    inputs = ",".join("".join(map(letter, labels)) for labels in arguments[1::2])
    output = "->" + "".join(map(letter, arguments[-1])) if len(arguments) % 2 else ""
    return inputs + output, arguments[:-1:2]


def _labels(text: str, spanned: Term) -> Term:
    """With the labels `spanned` in place of an ellipsis."""
    match = TERM.fullmatch(text)
    if not match:
        raise ValueError(f"the subscripts {text!r} must be letters, with at most one '...'")
    return (*match[1], *(spanned if match[2] else ()), *match[3])


def _terms(subscripts: str, shapes: tuple[Dims, ...]) -> tuple[list[Term], Term]:
    left, arrow, right = subscripts.replace(" ", "").partition("->")
    texts = left.split(",")
    if len(texts) != len(shapes):
        raise ValueError(f"the subscripts {subscripts!r} are for {len(texts)} operands, but there are {len(shapes)}")
    spans = [len(shape) - len(_labels(text, ())) for text, shape in zip(texts, shapes, strict=True)]
    for at, (text, span) in enumerate(zip(texts, spans, strict=True)):
        if span < 0 or (span > 0 and "..." not in text):
            raise ValueError(f"operand {at} has the shape {shapes[at]}, which does not suit the subscripts {text!r}")
    spanned = tuple(f"e{at}" for at in range(max(spans)))
    terms = [_labels(text, spanned[len(spanned) - span :]) for text, span in zip(texts, spans, strict=True)]
    counts = Counter(label for term in terms for label in term if label not in spanned)
    if not arrow:
        return terms, (*spanned, *sorted(label for label, count in counts.items() if count == 1))
    output = _labels(right, spanned)
    if spanned and "..." not in right:
        raise ValueError("the output needs a '...' for the dimensions that the operands' '...' span")
    for label in output:
        if output.count(label) > 1 or not (label in counts or label in spanned):
            raise ValueError(f"the output's subscript {label!r} must appear once there, and in an operand")
    return terms, output


def _broadcast(terms: list[Term], shapes: tuple[Dims, ...]) -> tuple[Term, ...]:
    """A mode of size 1 that meets another size gets a label of its own, and so a sum of one term."""
    sizes: dict[str, int] = {}
    for at, (term, shape) in enumerate(zip(terms, shapes, strict=True)):
        for label, size in zip(term, shape, strict=True):
            if size != shape[term.index(label)] or (size != 1 and sizes.setdefault(label, size) != size):
                what = "'...'" if len(label) > 1 else repr(label)
                raise ValueError(f"the sizes for {what} do not agree: operand {at} has the shape {shape}, in {shapes}")
    return tuple(
        tuple(
            f"{label}_{at}" if size != sizes.get(label, 1) else label for label, size in zip(term, shape, strict=True)
        )
        for at, (term, shape) in enumerate(zip(terms, shapes, strict=True))
    )


@lru_cache(maxsize=1024)
def _kernel_for(subscripts: str, shapes: tuple[Dims, ...], dtype: Dtype | None, format: str | None) -> Kernel:
    terms, output = _terms(subscripts, shapes)
    return _shared(_broadcast(terms, shapes), output, dtype, format)


@cache
def _shared(terms: tuple[Term, ...], output: Term, dtype: Dtype | None, format: str | None) -> Kernel:
    return Einsum(terms, output, dtype, format)


class Einsum(Kernel):
    def __init__(self, terms: tuple[Term, ...], output: Term, dtype: Dtype | None, format: str | None) -> None:
        def access(name: str, term: Term) -> str:
            return f"{name}({','.join(term)})" if term else name

        self._terms = {f"operand{at}": term for at, term in enumerate(terms)}
        self._output, self._dtype = output, dtype
        expression = f"{access('out', output)} = {' * '.join(access(*item) for item in self._terms.items())}"
        super().__init__({"name": "einsum", "expression": expression, "formats": {"out": format} if format else {}})

    def _choices(self, layouts: dict[str, Layout]) -> Choices:
        for name, layout in layouts.items():
            if self._dtype is not None and not np.can_cast(layout.origin, self._dtype):
                raise ArgumentError(f"{name}: cannot cast {layout.origin} safely to {self._dtype}")
        sparse = [(self._terms[name], layout) for name, layout in layouts.items() if not layout.dense]
        return Choices(self._dtype, _result_format(self._output, sparse), wraps=True)


def _result_format(output: Term, sparse: list[tuple[Term, Layout]]) -> tuple[str, Dims]:
    """Levels and modes that suit the sparse operands."""
    modes = tuple(range(len(output)))
    if not output or not sparse or (len(sparse) == 1 and _sums_whole_slices(sparse[0][0], output)):
        return "d" * len(output), modes
    if len(output) == 1:
        return "s", modes
    # COO may have sizes that no array of rows would fit.
    if len(output) > 2 or all(layout.levels[0] != "d" for _, layout in sparse):
        return "c" * len(output), modes
    outermost = {term[layout.modes[0]] for term, layout in sparse}
    return "ds", (1, 0) if output[1] in outermost and output[0] not in outermost else (0, 1)


def _sums_whole_slices(term: Term, output: Term) -> bool:
    """As in A @ x: every entry of the result takes in a whole row or slice of the one sparse operand."""
    kept = [label for label in term if label in output]
    return len(kept) <= 1 and len(kept) < len(term) and all(len(label) == 1 or label in output for label in term)
