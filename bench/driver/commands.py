"""The experiments that time whole commands or Python: compiling, tuning and loading."""

import ctypes
import gzip
import json
import math
import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, Record
from kernels import ROOT, Schedule, build_kernels, catalogue, output_of


def compile_time(harness: Harness, _threads: int) -> Iterator[Record]:
    """From the start of the process to its end, writing both files."""
    for schedule in sorted((ROOT / "schedules").glob("*.json")):
        samples = []
        for _ in range(5):
            output = harness.folder / "compiled.c"
            for old in (output, output.with_suffix(".h")):
                old.unlink(missing_ok=True)
            start = time.perf_counter()
            output_of([str(harness.cinch), "compile", "-s", str(schedule), "-o", str(output)])
            samples.append(time.perf_counter() - start)
        yield {"case": schedule.name, "generated": False, "facts": {}, "seconds": {"cinch": statistics.median(samples)}}


def rivals(problem: Schedule) -> dict[str, Schedule]:
    """The planner's schedule, and each file of schedules/ that has the same operands and result."""
    schedules = {"planner": problem}
    for path in sorted((ROOT / "schedules").glob("*.json")):
        schedule = json.loads(path.read_text())
        stated = {key: value for key, value in schedule.items() if key not in ("$schema", "description", "name")}
        if {key: value for key, value in stated.items() if key not in ("schedule", "auto")} == problem:
            schedules[path.stem] = stated
    return schedules


def data_lines(path: Path) -> Iterator[list[str]]:
    """The fields of each line that is no comment."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", errors="replace") as lines:
        yield from (line.split() for line in lines if line.strip() and line[0] not in "%#")


def tune_one(harness: Harness, threads: int, kernel: str, path: Path, inputs: list[str]) -> Iterator[Record]:
    problem = {key: catalogue()[kernel][key] for key in ("expression", "formats")}
    best = harness.folder / "tuned.json"
    budget = "5" if harness.settings["quick"] else "15"
    command = [str(harness.cinch), "tune", "-s", "-", "-o", str(best), "--threads", str(threads), "--budget", budget]
    output_of(command + [word for given in inputs for word in ("-i", given)], json.dumps(problem))
    schedules = rivals(problem) | {"tuned": json.loads(best.read_text())}
    kernels = build_kernels(harness.cinch, harness.folder / "kernels" / kernel, schedules)
    experiment = "mttkrp_variants" if path.name.removesuffix(".gz").endswith(".tns") else "matrix_variants"
    for record in harness.run(experiment, threads, kernels, files=[path], generated=False, seconds=0.5):
        yield record | {"case": f"{kernel}, {record['case'].removesuffix(' squared')}"}


def tune(harness: Harness, threads: int) -> Iterator[Record]:
    """SpGEMM and B + B' on two of the smaller square matrices, and MTTKRP on the median tensor of order 3."""
    matrices = [path for path in harness.files(".mtx") if len(set(next(data_lines(path))[:2])) == 1]
    tensors = [path for path in harness.files(".tns") if len(next(data_lines(path))) == 4]
    matrices = matrices or [harness.generated_files()[2]]
    tensors = tensors or [harness.generated_files()[3]]
    for path in dict.fromkeys([matrices[0], matrices[0 if harness.settings["quick"] else len(matrices) // 3]]):
        for kernel in ("spgemm", "sum_transposed"):
            yield from tune_one(harness, threads, kernel, path, [f"B={path}", f"C={path}"])
    path = tensors[len(tensors) // 2]
    k_size, l_size = (max(int(fields[mode]) for fields in data_lines(path)) for mode in (1, 2))
    yield from tune_one(
        harness, threads, "mttkrp", path, [f"B={path}", f"C=random:{l_size}x32", f"D=random:{k_size}x32"]
    )


def resident_bytes(field: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().partition(field)[2].split()[0])


def add_scipy(record: Record, path: Path) -> None:
    """Times mmread and the conversion to CSR as the harness timed libcinch, and checks that they read the same."""
    from scipy.io import mmread

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    resident = resident_bytes("VmRSS:")
    start = time.perf_counter()
    entries = mmread(path)
    record["seconds"]["SciPy, mmread alone"] = time.perf_counter() - start
    matrix = entries.tocsr()
    record["seconds"]["SciPy"] = time.perf_counter() - start
    record["peak_bytes"]["SciPy"] = resident_bytes("VmHWM:") - resident
    facts = record["facts"]
    same_sum = math.isclose(matrix.data.sum(), facts["sum"], abs_tol=1e-9 * abs(matrix.data).sum())
    if matrix.nnz != facts["result_entries"] or not same_sum:
        raise RuntimeError(f"SciPy and cinch disagree about {path.name}")


def load(harness: Harness, threads: int) -> Iterator[Record]:
    """Two large plain files and the three largest of the user's matrices. Each figure is the median of three turns."""
    for path in harness.generated_files()[:2] + harness.files(".mtx")[-3:]:
        if not re.search(harness.settings["cases"], path.name):
            continue
        turns = []
        for _ in range(3):
            (record,) = harness.run("load", threads, {}, files=[path], seconds=0)
            if "error" in record:
                raise RuntimeError(record["error"])
            if ".mtx" in path.suffixes and "SciPy" in harness.settings["peers"]:
                add_scipy(record, path)
            turns.append(record)
        for measure in ("seconds", "peak_bytes"):
            record[measure] = {
                name: statistics.median(turn[measure][name] for turn in turns) for name in record[measure]
            }
        if path.suffix != ".gz":
            record["facts"]["text_bytes"] = path.stat().st_size
        yield record
