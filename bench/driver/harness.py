"""Starts the programs that check and time one experiment: the C++ harness, and any other."""

import contextlib
import json
import math
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kernels import output_of

# What was measured in one case: `case`, `generated` and `facts`, then either `seconds` (and perhaps `peak_bytes`) by
# contender, or `error`. The driver adds `experiment` and `threads`.
Record = dict[str, Any]

PEERS = ("Eigen", "GraphBLAS", "system GraphBLAS", "CXSparse", "MKL", "SciPy")


class OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Harness:
    build: Path
    settings: dict[str, Any]  # as in harness/settings.hpp
    deadline: float = math.inf  # on the monotonic clock

    @property
    def cinch(self) -> Path:
        return self.build / "cinch"

    @property
    def folder(self) -> Path:
        return self.build / "bench"

    def peer_versions(self) -> dict[str, str]:
        versions: dict[str, str] = json.loads(output_of([str(self.folder / "cinch_bench"), "peers"]))
        return versions

    def run(
        self, experiment: str, threads: int, kernels: dict[str, Path | RuntimeError], **changes: Any
    ) -> Iterator[Record]:
        for kernel in kernels.values():
            if isinstance(kernel, RuntimeError):
                raise kernel
        request = self.settings | {"kernels": kernels} | changes
        command = [str(self.folder / "cinch_bench"), experiment, json.dumps(request, default=str)]
        yield from map(json.loads, self.lines(command, threads, OMP_PROC_BIND="true"))

    def lines(self, command: list[str], threads: int, **variables: str) -> Iterator[str]:
        """What a program prints until the deadline. It finds the build's cinch, command and package."""
        variables |= {
            "OMP_NUM_THREADS": str(threads),
            "CINCH_BUILD_DIR": str(self.build),
            "PATH": f"{self.build}:{os.environ['PATH']}",
            "PYTHONPATH": str(self.build / "python"),
            "XDG_CACHE_HOME": str(self.folder / "cache"),
        }
        environment = os.environ | variables
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment, process_group=0) as process:

            def stop() -> None:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

            timer = threading.Timer(min(self.deadline - time.monotonic(), threading.TIMEOUT_MAX), stop)
            timer.start()
            try:
                yield from (line for line in process.stdout or () if line.endswith("\n"))
                process.wait()
            finally:
                timer.cancel()
                if process.returncode is None:
                    stop()
        if process.returncode != 0:
            if time.monotonic() >= self.deadline:
                raise OutOfTime
            raise RuntimeError(f"{Path(command[0]).name} ended with status {process.returncode}")

    def generated_files(self) -> list[Path]:
        """A large matrix, a large tensor, then a small one of each, written on first use."""
        folder = self.folder / ("quick files" if self.settings["quick"] else "files")
        names = ("mesh.mtx", "tensor.tns", "power law.mtx", "short fibers.tns")
        files = [folder / f"generated {name}" for name in names]
        if not all(file.exists() for file in files):
            folder.mkdir(exist_ok=True)
            list(self.run("write_files", os.cpu_count() or 1, {}, files=files))
        return files

    def files(self, ending: str) -> list[Path]:
        """The user's files of one kind, plain or gzipped, smallest first."""
        files: list[Path] = self.settings["files"]
        return sorted((f for f in files if f.name.removesuffix(".gz").endswith(ending)), key=lambda f: f.stat().st_size)
