"""Checks both forms of the layer against its definition."""

import math
import subprocess
import tempfile
from pathlib import Path

TOKENS, WIDTH, REACH, FIRST = 120, 32, 32, 4

Matrix = list[list[float]]


def features(seed: int) -> Matrix:
    return [[math.sin(seed * (i + 1) + r * r) for r in range(WIDTH)] for i in range(TOKENS)]


def attend(i: int, queries: Matrix, keys: Matrix, values: Matrix) -> list[float]:
    seen = [j for j in range(TOKENS) if abs(i - j) <= REACH or j < FIRST]
    weights = [math.exp(sum(q * k for q, k in zip(queries[i], keys[j], strict=True)) / WIDTH**0.5) for j in seen]
    return [sum(w * values[j][s] for w, j in zip(weights, seen, strict=True)) / sum(weights) for s in range(WIDTH)]


operands = features(1), features(2), features(3)
rows = [attend(i, *operands) for i in range(TOKENS)]
by_columns = [row[s] for s in range(WIDTH) for row in rows]
with tempfile.TemporaryDirectory() as folder:
    outputs = [Path(folder, "one.mtx"), Path(folder, "four.mtx")]
    subprocess.check_call(["./attention", str(TOKENS), *outputs])
    for output in outputs:
        found = [float(line) for line in output.read_text().splitlines()[2:]]
        assert all(abs(a - b) < 1e-4 for a, b in zip(found, by_columns, strict=True)), f"{output.name} is wrong"
print("both are right")
