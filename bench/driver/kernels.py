"""The kernels that the benchmark times, and building them into shared objects."""

import hashlib
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

Schedule = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
COMPILER = os.environ.get("CC", "gcc")
FLAGS = ["-O3", "-march=native", "-fopenmp"]


def shipped(name: str, **changes: Any) -> Schedule:
    """A file of schedules/, with some keys replaced."""
    schedule: Schedule = json.loads((ROOT / "schedules" / f"{name}.json").read_text())
    return schedule | changes


def planned(expression: str, formats: dict[str, str], **more: Any) -> Schedule:
    """What a user gets who writes no directives."""
    return {"expression": expression, "formats": formats} | more


def stored_as(layout: str, tensors: str) -> dict[str, str]:
    return dict.fromkeys(tensors, layout)


def sums() -> dict[str, Schedule]:
    schedules = {}
    for count in range(2, 8):
        names = "BCDEFGH"[:count]
        terms = [f"{name}(i,j)" for name in names]
        whole = planned("A(i,j) = " + " + ".join(terms), stored_as("csr", "A" + names))
        # As in schedules/add7_workspace.json: one workspace, which each shorter sum then reuses.
        scatter = [
            {"workspace": " + ".join(terms[:taken]), "over": ["j"], "reuse": taken < count}
            for taken in range(count, 0, -1)
        ]
        schedules[f"sum{count}"] = whole | {"functions": ["fused"]}
        schedules[f"sum{count}_merge"] = whole | {"auto": False}
        schedules[f"sum{count}_workspace"] = whole | {"schedule": scatter, "auto": False}
    return schedules


def mttkrps() -> dict[str, Schedule]:
    usual = planned("A(i,j) = B(i,k,l) * C(l,j) * D(k,j)", {"B": "csf"})
    mode1 = "A(k,j) = B(i,k,l) * C(l,j) * D(i,j)"
    mode2 = "A(l,j) = B(i,k,l) * C(k,j) * D(i,j)"
    return {
        "mttkrp": usual,
        "mttkrp_rank32": usual | {"sizes": {"j": 32}},
        "mttkrp_no_workspace": shipped("mttkrp_plain"),
        "mttkrp_sparse": shipped("mttkrp_sparse"),
        "mttkrp_mode1": planned(mode1, {"B": "sss:1,0,2"}),
        "mttkrp_mode2": planned(mode2, {"B": "sss:2,0,1"}),
        "mttkrp_mode1_one_copy": planned(mode1, {"B": "csf"}),
        "mttkrp_mode2_one_copy": planned(mode2, {"B": "csf"}),
        "mttkrp_order4": planned("A(i,j) = B(i,k,l,m) * C(m,j) * D(l,j) * E(k,j)", {"B": "csf"}),
    }


def catalogue() -> dict[str, Schedule]:
    """By the names that the harness asks for."""
    dot = planned("a = b(i) * c(i)", stored_as("s", "bc"))
    spmm = planned("A(i,j) = B(i,k) * C(k,j)", {"B": "csr"})
    plan = {"functions": ["fused", "prepare"]}
    return {
        "spmv_plan": planned("y(i) = B(i,j) * x(j)", {"B": "csr"}, constant=["B"]) | plan,
        "spmm_plan": spmm | {"constant": ["B"]} | plan,
        "spgemm_plan": planned("A(i,j) = B(i,k) * C(k,j)", stored_as("csr", "ABC")) | plan,
        "spgemm": shipped("spgemm"),
        "spgemm_unsorted": shipped("spgemm_unsorted"),
        "spgemm_qsort": shipped("spgemm_qsort"),
        "spgemm_f32": shipped("spgemm", type="f32"),
        "spgemm_min_plus": shipped("spgemm", semiring="min_plus"),
        "spgemm_csc": planned("A(i,j) = B(i,k) * C(k,j)", stored_as("csc", "ABC")),
        "triple": planned("A(i,j) = B(i,k) * C(k,l) * D(l,j)", stored_as("csr", "ABCD")),
        "masked": planned("A(i,j) = M(i,j) * B(i,k) * C(k,j)", stored_as("csr", "AMBC")),
        "sum_transposed": planned("A(i,j) = B(i,j) + C(j,i)", stored_as("csr", "ABC")),
        "spmv": shipped("spmv"),
        "spmv_blocks": planned("y(i,a) = B(i,j,a,b) * x(j,b)", {"B": "dsdd"}, sizes={"a": 3, "b": 3}),
        "spmm": spmm,
        "sddmm": planned("A(i,j) = B(i,j) * C(i,k) * D(j,k)", stored_as("csr", "AB")),
        **{f"dot_{way}": dot | {"schedule": [{"merge": "i", "by": way}]} for way in ("step", "gallop")},
        **sums(),
        **mttkrps(),
    }


def output_of(command: list[str], text: str | None = None) -> str:
    """Runs a command on `text`, and raises what it says if it fails."""
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{Path(command[0]).name} failed with status {done.returncode}: {done.stderr.strip()}")
    return done.stdout


def build_kernel(cinch: Path, folder: Path, name: str, schedule: Schedule) -> Path:
    """Emits NAME.c, and compiles it unless the same text has been compiled before."""
    source = output_of([str(cinch), "compile", "-s", "-", "--name", "kernel"], json.dumps(schedule))
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.c"
    path.write_text(source)
    key = hashlib.sha256(" ".join([COMPILER, *FLAGS, source]).encode()).hexdigest()[:16]
    library = folder / f"{name}.{key}.so"
    if not library.exists():
        print(f"compiling {name}\n", end="", flush=True)
        for stale in folder.glob(f"{name}.*.so"):
            stale.unlink()
        partial = folder / f"{name}.partial"
        output_of([COMPILER, *FLAGS, "-shared", "-fPIC", "-Wl,-Bsymbolic", str(path), "-o", str(partial), "-lm"])
        partial.rename(library)
    return library


def build_kernels(cinch: Path, folder: Path, schedules: dict[str, Schedule]) -> dict[str, Path | RuntimeError]:
    """Builds on every core. A kernel that fails gives its error, so that only its own experiments are lost."""

    def attempt(name: str) -> Path | RuntimeError:
        try:
            return build_kernel(cinch, folder, name, schedules[name])
        except RuntimeError as error:
            return RuntimeError(f"kernel {name}: {error}")

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(schedules, pool.map(attempt, schedules), strict=True))
