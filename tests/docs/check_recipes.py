"""Runs each recipe here. A SciPy recipe must give what its first column does, and any other what MEANINGS says."""

import json
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import norm, spsolve_triangular

SIZE = 7
FORMATS = dict.fromkeys("ABCLMU", "csr") | dict.fromkeys("uvw", "s")
TYPES = dict.fromkeys("pq", "i32") | dict.fromkeys("mn", "i64")

# In terms of dense arrays, which have 0 where nothing is stored. `has.A` is A's pattern.
MEANINGS = {
    "`mxm`": "A @ B",
    "`mxm`, min-plus, accumulating": "finite(np.minimum(far.C, (far.A[:, :, None] + far.B[None]).min(axis=1)))",
    "`mxm`, plus-pair, structural mask": "has.M * (has.A.astype(int) @ has.B)",
    "`mxm`, value mask": "(M != 0) * (A @ B)",
    "`mxm`, complemented structural mask": "~has.M * (A @ B)",
    "`mxv`, plus-second": "has.A @ u",
    "`mxv`, max-times": "finite(np.where(has.A & has.u, A * u, -np.inf).max(axis=1))",
    "`vxm`, or-and, complemented mask": "((u != 0) @ (A != 0)) & (v == 0)",
    "`vxm`, min-secondi": "(has.A & has.u[:, None]).argmax(axis=0)",
    "`eWiseAdd`, plus": "A + B",
    "`eWiseAdd`, min": "finite(np.minimum(far.A, far.B))",
    "`eWiseAdd`, first": "np.where(has.A, A, B)",
    "`eWiseMult`, div": "np.divide(A, B, out=0 * A, where=has.B)",
    "`apply`, exp": "has.A * np.exp(A)",
    "`apply`, column index": "has.A * np.arange(n)",
    "`select`, offdiag": "A - np.diag(A.diagonal())",
    "`select`, valuegt": "A * (A > t)",
    "`reduce` to a vector, plus": "A.sum(axis=1)",
    "`reduce` to a scalar, min": "far.A.min()",
    "`extract`, a column": "A[:, m]",
    "`assign`, a scalar under a mask": "np.where(has.u, t, w)",
    "`assign`, a submatrix, accumulating": "C + np.eye(n)[p].T @ A @ np.eye(n)[q]",
    "`transpose`, accumulating": "C + A.T",
    "`usdot`": "u @ y",
    "`usaxpy`": "y + alpha * u",
    "`usga`": "has.u * y",
    "`ussc`": "np.where(has.u, u, y)",
    "`usmv`": "y + alpha * A @ x",
    "`usmv`, with `beta`": "alpha * A @ x + beta * y",
    "`usmv`, conjugate transpose": "y + alpha * A.conj().T @ x",
    "`usmv`, symmetric, from one triangle": "y + (L + np.tril(L, -1).T) @ x",
    "`usmm`": "Y + alpha * A @ X",
    "`ussv`, in place": "np.linalg.solve(L, alpha * x)",
    "`ussv`, unit diagonal": "np.linalg.solve(np.tril(L, -1) + np.eye(n), x)",
    "`ussv`, transposed": "np.linalg.solve(L.T, x)",
    "`ussm`": "np.linalg.solve(L, X)",
}


def make_data():
    """Values and patterns by name. M stores some zeros, and every row of A stores something."""
    random = np.random.default_rng(1)
    square, line = (SIZE, SIZE), (SIZE,)
    shapes = dict.fromkeys("ABCLMUXYZ", square) | dict.fromkeys("uvwbdxy", line)
    patterns = {name: random.random(shape) < (0.45 if name in FORMATS else 1) for name, shape in shapes.items()}
    diagonal = np.eye(SIZE, dtype=bool)
    patterns["A"] |= np.roll(diagonal, 2, axis=1)
    patterns["L"] = np.tril(patterns["L"]) | diagonal
    patterns["U"] = np.triu(patterns["U"]) | diagonal
    values = {name: has * random.choice([-3.0, -2, -1, 1, 2, 3, 4], has.shape) for name, has in patterns.items()}
    for name in "MX":
        values[name] *= random.random(square) < 0.7
    values |= {name: random.integers(SIZE, size=line) for name in "pq"}
    patterns |= {name: np.ones(line, bool) for name in "pq"}
    return values | {"m": 2, "n": SIZE, "t": 1.5, "alpha": 2.0, "beta": -0.5}, patterns


VALUES, PATTERNS = make_data()


def scipy_answer(code):
    names = vars(np) | vars(sparse) | {"norm": norm, "laplacian": laplacian, "spsolve_triangular": spsolve_triangular}
    names |= {"abs": abs} | VALUES | {name: sparse.csr_array(VALUES[name]) for name in "ABLU"}
    answer = eval(code, names)
    answer = names["A"] if answer is None else answer  # it worked in place
    return answer.toarray() if sparse.issparse(answer) else answer


def numpy_answer(code):
    far = {name: np.where(has, VALUES[name], np.inf) for name, has in PATTERNS.items()}
    helpers = {"np": np, "has": SimpleNamespace(**PATTERNS), "far": SimpleNamespace(**far)}
    return eval(code, VALUES | helpers | {"finite": lambda array: np.where(np.isfinite(array), array, 0)})


def input_for(name):
    if name not in PATTERNS:
        return str(VALUES[name])
    lines = [["# cinch sizes:", *PATTERNS[name].shape]]
    lines += [[*(at + 1), VALUES[name][tuple(at)]] for at in np.argwhere(PATTERNS[name])]
    Path(f"{name}.tns").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    return f"{name}.tns"


def read_result(shape):
    result = np.zeros(shape)
    for line in Path("result.tns").read_text().splitlines():
        if not line.startswith("#"):
            *at, value = line.split()
            result[tuple(int(coordinate) - 1 for coordinate in at)] = float(value)
    return result


def failure(cinch, expression, keys, wanted):
    left, right = re.fullmatch(r"(?:.*; )?(?:\w+ i: )?(\w+).*? [-+]?= (.*)", expression).groups()
    names = set(re.findall(r"\w+", expression))
    schedule = json.loads("{" + keys + "}")
    for key, usual in ("formats", FORMATS), ("types", TYPES):
        schedule[key] = {name: usual[name] for name in names & usual.keys()} | schedule.get(key, {})
    Path("recipe.json").write_text(json.dumps(schedule | {"expression": expression}))
    is_read = left in re.findall(r"\w+", right) or re.search(r"[-+]=", expression)
    command = [cinch, "run", "-s", "recipe.json", "--verify", "-o", "result.tns"]
    for name in sorted(names & VALUES.keys()):
        if name != left or is_read:
            command += ["-i", f"{name}={input_for(name)}"]
    if wanted.ndim > 0 and not is_read:
        command += ["--shape", f"{left}={'x'.join(map(str, wanted.shape))}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return done.stderr
    got = read_result(wanted.shape)
    return None if np.allclose(got, wanted) else f"got\n{got}\nwanted\n{wanted}"


def failures(cinch, page):
    rows = re.findall(r"^\| (.+?) \| `(.+? [-+]?= .+?)` \| ?`?(.*?)`? \|$", page.read_text(), re.MULTILINE)
    for title in MEANINGS.keys() - {row[0] for row in rows}:
        yield f"{title}: there is no such recipe"
    for title, expression, keys in rows:
        wanted = numpy_answer(MEANINGS[title]) if title in MEANINGS else scipy_answer(title.strip("`"))
        if reason := failure(cinch, expression, keys, np.asarray(wanted)):
            yield f"{title}: {expression}\n{reason}"
    print(len(rows), "recipes")


sys.exit("\n".join(failures(sys.argv[1], Path(sys.argv[2]))) or 0)
