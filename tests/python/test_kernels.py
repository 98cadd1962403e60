"""Expressions, schedules, types and errors."""

import pickle
from pathlib import Path

import cinch
import numpy as np
import pytest
import scipy.sparse as sp
from samples import assert_equal, dense, reversed_rows, sample, stored

SCHEDULES = Path(__file__).parents[2] / "schedules"


def random_expression(rng, operands, depth):
    """Text over the indices i and j, its value, and where it is stored. Adds its operands to `operands`."""

    def operand():
        name, array = f"T{len(operands)}", sample(rng, 6, 6)
        store = [sp.csr_array, sp.csr_array, sp.csc_array, sp.coo_array, reversed_rows, np.array][rng.integers(6)]
        operands[name] = store(array)
        return name, array, (array != 0) | (store is np.array)

    kind = rng.integers(3, 8) if depth else rng.integers(3)
    if kind < 2:
        name, value, present = operand()
        return (f"{name}(i,j)", value, present) if kind else (f"{name}(j,i)", value.T, present.T)
    if kind == 2:
        (left, a, in_a), (right, b, in_b), k = operand(), operand(), f"k{len(operands)}"
        return f"sum({k}, {left}(i,{k}) * {right}({k},j))", a @ b, in_a @ in_b
    left, a, in_a = random_expression(rng, operands, depth - 1)
    if kind == 3:
        return f"abs({left})", abs(a), in_a
    right, b, in_b = random_expression(rng, operands, rng.integers(depth))
    return [
        (f"({left} + {right})", a + b, in_a | in_b),
        (f"({left} - {right})", a - b, in_a | in_b),
        (f"{left} * {right}", a * b, in_a & in_b),
        (f"max({left}, {right})", np.maximum(a, b), in_a | in_b),
    ][kind - 4]


@pytest.mark.parametrize("seed", range(20))
def test_random_expressions(seed):
    rng, operands = np.random.default_rng(seed), {}
    text, value, present = random_expression(rng, operands, 2)
    result = cinch.kernel(f"A(i,j) = {text}", formats={"A": str(rng.choice(["csr", "csc", "coo", "dcsr"]))})(**operands)
    assert_equal(result, value)
    assert stored(result) == stored(sp.coo_array(present))


def test_a_schedule_file_and_keywords_over_it(rng, tmp_path):
    b = sample(rng, 5, 5)
    assert_equal(cinch.kernel(SCHEDULES / "spgemm.json")(sp.csc_array(b), sp.coo_array(b)), b @ b)
    path = tmp_path / "my schedule.json"
    path.write_text('// doubles\n{"expression": "A(i,j) = 2 * B(i,j)", "formats": {"A": "csr"}}', encoding="utf-16")
    result = cinch.kernel(str(path), formats={"B": "coo"}, type=np.float32, name="PyErr_Clear")(B=b)
    assert type(result) is sp.csr_array
    assert_equal(result, 2 * b.astype(np.float32))
    path.write_text('{"expression": "y(i) = 3 * x(i)"}')
    assert_equal(cinch.kernel(path)(x=b[0]), 3 * b[0])


def test_promotion():
    scale = cinch.kernel("y(i) = a * x(i)")
    for a in (2, 2.5, True, 2**40, 10**30, np.float64(2), np.int8(2)):
        for x in (np.ones(2, np.float32), np.ones(2, np.int16)):
            wide = isinstance(a, int) and a > 2**31
            assert_equal(scale(a=a, x=x), (np.int64(a) if a < 2**63 else np.float64(a)) * x if wide else a * x)
    assert cinch.kernel("y(i) = x(i)", types={"y": "f32"})(x=[1, 2]).dtype == np.float32
    assert cinch.kernel("y(i) = a * x(i)", type="f64")(a=0.1, x=np.ones(1, np.float32))[0] == 0.1


def test_a_size_from_the_caller():
    spread = cinch.kernel("A(i,j) = x(i)")
    assert_equal(spread(x=[1, 2], shape=(2, 3)), [[1, 1, 1], [2, 2, 2]])
    assert spread(x=[1, 2], shape={"A": (2, 0)}).shape == (2, 0)
    assert cinch.kernel("A(i,j) = x(i)", sizes={"j": 4})(x=[1, 2]).shape == (2, 4)
    with pytest.raises(ValueError, match="no operand gives the size of mode 1 of A"):
        spread(x=[1, 2])
    with pytest.raises(ValueError, match=r"the shape \(2, 3\), not \(5, 3\)"):
        spread(x=[1, 2], shape=(5, 3))


def test_names_that_python_or_the_package_uses():
    odd = cinch.kernel("t(i) = self(i) + shape(i) + lambda")
    assert_equal(odd(self=[1], shape=[2], **{"lambda": 3}), [6])


def test_source_and_explain_follow_the_latest_call():
    spmv = cinch.kernel("y(i) = A(i,j) * x(j)", name="spmv")
    assert "cinch_status spmv(" in spmv.source and "A_crd1" not in spmv.source
    spmv(A=sp.csr_array(np.eye(2)), x=[1.0, 2.0])
    assert "A_crd1" in spmv.source
    assert "forall" in spmv.explain
    assert_equal(pickle.loads(pickle.dumps(spmv))(np.eye(2), [1.0, 2.0]), [1.0, 2.0])


@pytest.mark.parametrize(
    ("expression", "keys", "message"),
    [
        ("y(i) = A(i,j) *", {}, r"<expression>:1:16: error"),
        ("s = abs(x(i))", {}, r"sum\(i, abs\(x\(i\)\)\)"),
        ("y(i) = x(i)", {"format": {"y": "s"}}, "did you mean 'formats'"),
        ("y(i) = x(i)", {"formats": {"z": "s"}}, "has no tensor 'z'"),
        ("--help", {}, "<expression>:1:1: error"),
    ],
)
def test_a_bad_kernel_is_refused_at_once(expression, keys, message):
    with pytest.raises(ValueError, match=message):
        cinch.kernel(expression, **keys)


def test_bad_arguments():
    spmv, A, x = cinch.kernel("y(i) = A(i,j) * x(j)"), sp.csr_array(np.ones((2, 3))), np.ones(3)
    beyond, falling, short = A.copy(), A.copy(), A.copy()
    beyond.indices[-1], falling.indptr[1], short.data = 7, 9, short.data[:2]
    for arguments, message in (
        ({"A": A}, "'x' is missing"),
        ({"A": A, "x": x, "y": x}, "'y' is no operand"),
        ({"A": A, "x": np.ones(4)}, "sizes do not agree\n.* A is 2 x 3, x is 4"),
        ({"A": x, "x": x}, "A: expected 2 dimensions, found 1"),
        ({"A": A, "x": ["a", "b", "c"]}, "x: cinch has no type"),
        ({"A": A, "x": None}, "x: cinch has no type"),
        ({"A": A.astype(np.uint64), "x": np.full(3, 2**63, np.uint64)}, "x: .* cannot hold"),
        ({"A": beyond, "x": x}, "A: .*coordinate 7"),
        ({"A": falling, "x": x}, "A: indptr"),
        ({"A": short, "x": x}, "A: the lengths"),
    ):
        with pytest.raises(ValueError, match=message):
            spmv(**arguments)
    with pytest.raises(ValueError, match="fraction"):
        cinch.kernel("y(i) = x(i)", type="i32")(x=x)
    with pytest.raises(ValueError, match="read-only"):
        cinch.kernel("y(i) += x(i)")(y=np.broadcast_to(1.0, 3), x=x)
    assert_equal(spmv(A=A, x=x), dense(A) @ x)
