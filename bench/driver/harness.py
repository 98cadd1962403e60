"""Starts the C++ harness, which checks and times one experiment at a time."""

import json
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kernels import output_of

# What was measured in one case: `case`, `generated` and `facts`, then either `seconds` (and perhaps `peak_bytes`) by
# contender, or `error`. The driver adds `experiment` and `threads`.
Record = dict[str, Any]

PEERS = ("Eigen", "GraphBLAS", "CXSparse", "MKL")


@dataclass(frozen=True)
class Harness:
    build: Path
    settings: dict[str, Any]  # as in harness/settings.hpp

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
        environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OMP_PROC_BIND": "true"}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
            yield from map(json.loads, process.stdout or ())
        if process.returncode != 0:
            raise RuntimeError(f"the harness ended with status {process.returncode}")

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
