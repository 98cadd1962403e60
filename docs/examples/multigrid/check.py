"""Checks the coarse operator against the known stencil, and after its values have changed, against plain loops."""

import itertools
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

WIDTH = 40

Matrix = dict[tuple[int, int], float]


def read(path: Path) -> Matrix:
    entries = map(str.split, path.read_text().splitlines()[2:])
    return {(int(row) - 1, int(column) - 1): float(value) for row, column, value in entries}


def run(steps: int) -> list[Matrix]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.check_call(["./multigrid", str(WIDTH), str(steps), f"{folder}/"], stdout=subprocess.DEVNULL)
        return [read(Path(folder, f"{name}.mtx")) for name in "PAC"]


def nine_point_stencil() -> Matrix:
    weights = (3, -0.5, -0.25)  # the centre, an edge, a corner
    return {
        (y * WIDTH + x, (y + dy) * WIDTH + x + dx): weights[abs(dx) + abs(dy)]
        for y, x, dy, dx in itertools.product(range(WIDTH), range(WIDTH), (-1, 0, 1), (-1, 0, 1))
        if 0 <= y + dy < WIDTH and 0 <= x + dx < WIDTH
    }


def triple_product(p: Matrix, a: Matrix) -> Matrix:
    rows = defaultdict(list)
    for (row, column), value in p.items():
        rows[row].append((column, value))
    product: Matrix = defaultdict(float)
    for (j, k), value in a.items():
        for (row, left), (column, right) in itertools.product(rows[j], rows[k]):
            product[row, column] += left * value * right
    return product


def distance(got: Matrix, wanted: Matrix) -> float:
    assert got.keys() == wanted.keys(), "the patterns differ"
    return max(abs(got[key] - wanted[key]) for key in wanted)


_, _, first = run(1)
assert distance(first, nine_point_stencil()) < 1e-12, "constant conductivity does not give the nine-point stencil"
interpolation, operator, last = run(3)
assert distance(last, first) > 0.1, "the values did not change"
assert distance(last, triple_product(interpolation, operator)) < 1e-12, "the recomputed values are wrong"
print(f"P' A P is right in all {len(last)} entries, before and after its values change")
