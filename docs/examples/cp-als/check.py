"""Checks that 1, 2 and 4 processes recover a planted tensor of rank 3. The arguments are the mpirun command."""

import itertools
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SHAPE = (30, 21, 17)
RANK = 3
POINTS = list(itertools.product(*map(range, SHAPE)))

Factor = list[list[float]]  # by column


def expand(factors: list[Factor]) -> list[float]:
    return [sum(a[i] * b[j] * c[k] for a, b, c in zip(*factors, strict=True)) for i, j, k in POINTS]


def read_factor(path: Path, rows: int) -> Factor:
    values = [float(line) for line in path.read_text().splitlines()[2:]]
    return [values[r * rows : (r + 1) * rows] for r in range(RANK)]


def likeness(u: list[float], v: list[float]) -> float:
    return abs(sum(a * b for a, b in zip(u, v, strict=True))) / math.hypot(*u) / math.hypot(*v)


random.seed(1)
planted = [[[random.gauss(0, 1) * (random.random() < 0.5) for _ in range(n)] for _ in range(RANK)] for n in SHAPE]
tensor = [value * random.gauss(1, 0.01) for value in expand(planted)]  # 1% noise

fits = []
with tempfile.TemporaryDirectory() as folder:
    lines = [f"{i + 1} {j + 1} {k + 1} {value!r}" for (i, j, k), value in zip(POINTS, tensor, strict=True) if value]
    Path(folder, "x.tns").write_text("\n".join(["3", " ".join(map(str, SHAPE)), *lines]))
    for processes in (1, 2, 4):
        command = [*sys.argv[1:], "-n", str(processes), "./cp-als", f"{folder}/x.tns", str(RANK), "200", f"{folder}/f"]
        fits.append(float(subprocess.check_output(command, text=True).split()[-1]))
        found = [read_factor(Path(folder, f"f{mode}.mtx"), rows) for mode, rows in enumerate(SHAPE)]
        true_fit = 1 - math.dist(tensor, expand(found)) / math.hypot(*tensor)
        assert abs(fits[-1] - true_fit) < 1e-7, f"the program claims a fit of {fits[-1]}, but it is {true_fit}"
        for component in zip(*planted, strict=True):
            best = max(math.prod(map(likeness, component, candidate)) for candidate in zip(*found, strict=True))
            assert best > 0.999, f"a planted component was not found: the best likeness is {best}"
        print(f"{processes} processes: fit {fits[-1]:.6f}, all {RANK} components recovered")
assert max(fits) - min(fits) < 1e-8, f"the fits differ: {fits}"
