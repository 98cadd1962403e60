"""What the compiler says of a kernel's tensors. Nothing in this package reads an expression."""

from dataclasses import dataclass

from ._layout import DTYPES, Dims, Dtype
from ._toolchain import Json, signature_of


@dataclass(frozen=True)
class Role:
    name: str
    levels: str
    modes: Dims
    dtype: Dtype
    filled: bool  # of a result
    sized_by_caller: Dims  # the modes of a result that no operand gives a size
    in_subscript: bool
    in_condition: bool
    outside_subscripts: bool


@dataclass(frozen=True)
class Signature:
    name: str
    expression: str
    results: list[Role]
    operands: list[Role]
    indices: list[str]  # one that is given an integer type may become a scalar
    template: str | None  # a statement of plain accesses, with {N} for the indices of the Nth
    accesses: list[tuple[str, list[str]]]  # those of the template: a tensor and its indices

    @property
    def inputs(self) -> list[Role]:
        """What the caller gives, in the order of the C arguments."""
        return [role for role in self.results if role.filled] + self.operands


def _role(tensor: Json) -> Role:
    return Role(
        tensor["name"],
        tensor["levels"],
        tuple(tensor["modes"]),
        DTYPES[tensor["type"]],
        tensor.get("filled", False),
        tuple(tensor.get("sized_by_caller", ())),
        tensor["in_subscript"],
        tensor["in_condition"],
        tensor["outside_subscripts"],
    )


def read_signature(schedule: Json) -> Signature:
    found = signature_of(schedule)
    plain = found["plain"] or {"template": None, "accesses": []}
    return Signature(
        found["name"],
        found["expression"],
        [_role(tensor) for tensor in found["results"]],
        [_role(tensor) for tensor in found["operands"]],
        found["indices"],
        plain["template"],
        [(access["tensor"], access["indices"]) for access in plain["accesses"]],
    )
