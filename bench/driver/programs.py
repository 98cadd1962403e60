"""The experiments that are programs of their own: the everyday kernels, and whatever is in bench/outside."""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, Record
from kernels import COMPILER, FLAGS, ROOT

EVERYDAY = [sys.executable, str(ROOT / "bench" / "everyday")]
TOOLS = {"CC": COMPILER, "CFLAGS": " ".join(FLAGS)}


def build_everyday(harness: Harness) -> None:
    list(harness.lines([*EVERYDAY, "--build"], 1, **TOOLS))


def everyday(harness: Harness, threads: int) -> Iterator[Record]:
    files = harness.settings["files"] + (harness.generated_files()[2:] if harness.settings["generated"] else [])
    request = json.dumps(harness.settings | {"files": files}, default=str)
    # MKL shares the kernels' OpenMP runtime, and OpenBLAS's threads do not spin while others are timed.
    lines = harness.lines(
        [*EVERYDAY, request], threads, MKL_THREADING_LAYER="GNU", OPENBLAS_THREAD_TIMEOUT="4", **TOOLS
    )
    yield from map(json.loads, lines)


def outside_programs() -> list[Path]:
    return [path for path in sorted((ROOT / "bench" / "outside").glob("*")) if os.access(path, os.X_OK)]


def build_outside(program: Path, harness: Harness) -> None:
    (harness.folder / program.stem).mkdir(exist_ok=True)
    list(harness.lines([str(program), "build", str(harness.folder / program.stem)], 1, **TOOLS))


def outside(program: Path, harness: Harness, threads: int) -> Iterator[Record]:
    """bench/outside/README.md says what the program is given and what it prints."""
    command = [str(program), "run", str(harness.folder / program.stem), *map(str, harness.settings["files"])]
    for line in harness.lines(command, threads, **TOOLS):
        case, *fields = line.rstrip("\n").split("\t")
        try:
            seconds = {name: float(figure) for name, figure in zip(fields[::2], fields[1::2], strict=True)}
        except ValueError:
            seconds = {}
        if len(seconds) < 2 or min(seconds.values()) <= 0:
            raise RuntimeError(f"{program.name} printed {line!r}, not a case and two or more names with their seconds")
        yield {"case": case, "generated": case.startswith("generated"), "facts": {}, "seconds": seconds}
