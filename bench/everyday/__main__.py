"""Checks and times the everyday kernels, and prints a line of JSON for each case. bench/driver starts it, with the
harness's settings as its argument, after --build if it is only to compile the kernels."""

import ctypes
import json
import os
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import cinch
import numpy as np
import scipy.io
import scipy.sparse as sp
from catalogue import KERNELS, Everyday
from operands import Input
from peers import PEERS

Job = Callable[[], Any]

MAX_ROUNDS = 11
SHORTEST_SAMPLE = 5e-4  # seconds
FEWEST_ENTRIES, MOST_MULTIPLICATIONS = 100_000, 2e7  # of a matrix, and of its square


def read(path: Path) -> Input:
    name = path.name.removesuffix(".gz")[:-4]
    if ".mtx" in path.suffixes:
        return Input(name, sp.csr_array(scipy.io.mmread(path, spmatrix=False)))
    fields = np.loadtxt(path, ndmin=2)
    tensor = sp.coo_array((fields[:, -1], tuple(fields[:, :-1].T.astype("i4") - 1)))
    tensor.sum_duplicates()
    tensor.data = Input(name, None).values(tensor.nnz)
    return Input(name, tensor)


def is_suitable(matrix: Any) -> bool:
    """Large enough to time, and with products that do not take up the run."""
    lengths = np.diff(matrix.indptr), np.bincount(matrix.indices)
    return bool(matrix.nnz >= FEWEST_ENTRIES and max((each**2.0).sum() for each in lengths) <= MOST_MULTIPLICATIONS)


def choose(files: list[Path]) -> tuple[list[Input], list[Input]]:
    """Three unlike square matrices: with the longest rows, the most uneven and the shortest. And the two largest
    tensors of order 3."""
    inputs = [read(path) for path in files]
    tensors = sorted((given for given in inputs if given.array.ndim == 3), key=lambda given: -given.array.nnz)
    square = [given for given in inputs if given.array.shape == (given.size, given.size)]
    lengths = {given.name: np.diff(given.array.indptr) for given in square}
    suitable = [given for given in square if is_suitable(given.array)]
    suitable = suitable or sorted(square, key=lambda given: given.array.nnz)[:1]
    traits = (np.median, lambda rows: rows.std() / rows.mean(), lambda rows: -rows.mean())
    chosen = [max(suitable, key=lambda given: trait(lengths[given.name])) for trait in traits if suitable]
    return list({given.name: given for given in chosen}.values()), tensors[:2]


def tiny_inputs() -> tuple[list[Input], list[Input]]:
    """With the formats and types of any others, so that they have the same kernels."""
    cube = sp.coo_array(np.ones((2, 3, 4)))
    return [Input("tiny", sp.csr_array(np.ones((64, 64))))], [Input("tiny", cube)]


def cases(inputs: tuple[list[Input], list[Input]], wanted: str) -> Iterator[tuple[str, Everyday, Input]]:
    """Every kernel has its first input before any has its second, so that a run that is cut short stays broad."""
    for turn in range(max(map(len, inputs))):
        for kernel in KERNELS:
            for given in inputs["T" in kernel.operands][turn : turn + 1]:
                if re.search(wanted, name := f"{kernel.name}, on {given.name}"):
                    yield name, kernel, replace(given, rng=np.random.default_rng(0))


def our_job(kernel: Everyday, operands: dict[str, Any]) -> Job:
    function = cinch.kernel(kernel.expression, **kernel.keys)
    arguments = {name: cinch.pack(value, "csf") if name == "T" else value for name, value in operands.items()}
    if kernel.shape:
        arguments["shape"] = kernel.shape(**operands)
    return lambda: function(**arguments)


def peer_job(name: str, kernel: Everyday, operands: dict[str, Any]) -> Job:
    peer, formula = PEERS[name], kernel.peers[name]
    taken = kernel.prepare(**operands) if kernel.prepare else {key: peer.take(value) for key, value in operands.items()}
    return lambda: peer.finish(formula(**taken))


def disagreement(ours: Any, theirs: Any) -> str | None:
    """Compares the two times a random vector, which costs one pass over each."""
    if np.shape(ours) != np.shape(theirs):
        return f"the shapes are {np.shape(ours)} and {np.shape(theirs)}"
    if sp.issparse(ours) and sp.issparse(theirs) and ours.nnz != theirs.nnz:
        return f"they have {ours.nnz} and {theirs.nnz} entries"
    if sp.issparse(theirs) and theirs.format == "csr" and not theirs.has_sorted_indices:
        return "its rows are unsorted"
    tolerance = 1e-3 if ours.dtype == np.float32 else 1e-6
    if ours.ndim == 2:
        probe = 0.5 + np.random.default_rng(0).random(ours.shape[1])
        ours, theirs = ours @ probe, theirs @ probe
    ours = ours.toarray() if sp.issparse(ours) else ours
    return None if np.allclose(ours, theirs, tolerance, 1e-9) else "the values differ"


def sample(job: Job) -> tuple[float, float]:
    """Seconds a call, and in all."""
    start, calls = time.perf_counter(), 0
    while calls == 0 or time.perf_counter() - start < SHORTEST_SAMPLE:
        job()
        calls += 1
    seconds = time.perf_counter() - start
    return seconds / calls, seconds


def race(kernel: Everyday, given: Input, settings: dict[str, Any]) -> dict[str, float]:
    operands = {name: make(given) for name, make in kernel.operands.items()}
    jobs = {"cinch": our_job(kernel, operands)}
    jobs |= {name: peer_job(name, kernel, operands) for name in kernel.peers if name in settings["peers"]}
    ours = jobs["cinch"]().copy()
    for name in list(jobs)[1:]:
        if cause := disagreement(ours, PEERS[name].show(jobs[name]())):
            raise RuntimeError(f"cinch and {name} disagree: {cause}")
    del ours
    samples: dict[str, list[float]] = {name: [] for name in jobs}
    spent = dict.fromkeys(jobs, 0.0)
    for turn in range(MAX_ROUNDS):
        for name in list(jobs)[:: -1 if turn % 2 else 1]:
            if not samples[name] or spent[name] < settings["seconds"]:
                each, total = sample(jobs[name])
                samples[name].append(each)
                spent[name] += total
    return {name: statistics.median(times) for name, times in samples.items()}


def available(peer: str) -> bool:
    try:
        PEERS[peer].take(sp.csr_array(np.eye(2)))
    except ImportError as error:
        print(f"left out: {error}", file=sys.stderr)
        return False
    return True


def build() -> int:
    def attempt(case: tuple[str, Everyday, Input]) -> bool:
        _, kernel, given = case
        try:
            our_job(kernel, {name: make(given) for name, make in kernel.operands.items()})()
        except (ValueError, RuntimeError) as error:
            print(f"{kernel.name}: {error}", file=sys.stderr)
            return False
        return True

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return int(not all(list(pool.map(attempt, cases(tiny_inputs(), "")))))


def main() -> int:
    # Wheels bring OpenMP runtimes of their own, whose idle threads would spin beside those of the next contender.
    ctypes.CDLL("libgomp.so.1", ctypes.RTLD_GLOBAL)
    if sys.argv[1] == "--build":
        return build()
    settings = json.loads(sys.argv[1])
    settings["peers"] = [peer for peer in PEERS if peer in settings["peers"] and available(peer)]
    for name, kernel, given in cases(choose([Path(file) for file in settings["files"]]), settings["cases"]):
        record: dict[str, Any] = {"case": name, "generated": given.name.startswith("generated")}
        record["facts"] = {"entries": given.array.nnz}
        try:
            record["seconds"] = race(kernel, given, settings)
        except (ValueError, RuntimeError) as error:
            record["error"] = str(error)
        print(json.dumps(record), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
