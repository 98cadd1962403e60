"""What each experiment is called, shows and needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import commands
from harness import Harness, Record

SERIAL, THREADED, BOTH = (1,), (2,), (1, 2)


@dataclass(frozen=True)
class Experiment:
    title: str
    threads: tuple[int, ...]
    kernels: str = ""  # names from kernels.py
    run: Callable[[Harness, int], Iterator[Record]] | None = None  # unless the harness has one of the same name


EXPERIMENTS = {
    "spgemm_sorted": Experiment("SpGEMM, sorted", BOTH, "spgemm"),
    "spgemm_small_pages": Experiment("SpGEMM, sorted, with huge pages off", SERIAL, "spgemm"),
    "spgemm_unsorted": Experiment("SpGEMM, unsorted", SERIAL, "spgemm_unsorted"),
    "spgemm_compute": Experiment("SpGEMM, compute alone", SERIAL, "spgemm"),
    "spgemm_phases": Experiment("SpGEMM by phase", SERIAL, "spgemm spgemm_unsorted spgemm_qsort"),
    "spgemm_types": Experiment("SpGEMM by type, GraphBLAS in min_plus", SERIAL, "spgemm spgemm_f32 spgemm_min_plus"),
    "spgemm_csc": Experiment("SpGEMM in CSC throughout", SERIAL, "spgemm spgemm_csc"),
    "triple": Experiment("Triple product", SERIAL, "spgemm triple"),
    "masked": Experiment("A matrix squared, masked by itself", BOTH, "masked"),
    "sum2": Experiment("Sum of 2", BOTH, "sum2"),
    "sum7": Experiment("Sum of 7", BOTH, "sum7"),
    "sum_scaling": Experiment(
        "Sums by method and phase", SERIAL, " ".join(f"sum{n}_merge sum{n}_workspace" for n in range(2, 8))
    ),
    "gallop": Experiment("Dot product of sparse vectors", SERIAL, "dot_step dot_gallop"),
    "mttkrp": Experiment("MTTKRP, rank 32", BOTH, "mttkrp mttkrp_rank32 mttkrp_no_workspace"),
    "mttkrp_ranks": Experiment("MTTKRP at other ranks", SERIAL, "mttkrp"),
    "mttkrp_modes": Experiment(
        "MTTKRP in the other modes", SERIAL, "mttkrp_mode1 mttkrp_mode2 mttkrp_mode1_one_copy mttkrp_mode2_one_copy"
    ),
    "mttkrp_order4": Experiment("MTTKRP of order 4", SERIAL, "mttkrp_order4"),
    "mttkrp_sparse": Experiment("MTTKRP with sparse factors", SERIAL, "mttkrp mttkrp_sparse"),
    "spmv": Experiment("SpMV", BOTH, "spmv"),
    "spmv_blocks": Experiment("SpMV with 3 x 3 blocks", SERIAL, "spmv spmv_blocks"),
    "spmm": Experiment("CSR times 32 dense columns", BOTH, "spmm"),
    "sddmm": Experiment("SDDMM, inner size 32", BOTH, "sddmm"),
    "tiny": Experiment("Tiny inputs", THREADED, "spgemm sum2 spmv mttkrp"),
    "memory": Experiment("Peak memory of SpGEMM", BOTH, "spgemm"),
    "growth": Experiment("Ten times the input", SERIAL, "spgemm sum7"),
    "load": Experiment("Loading a file into CSR or CSF", THREADED, run=commands.load),
    "compile": Experiment("cinch compile", SERIAL, run=commands.compile_time),
    "tune": Experiment("cinch tune", THREADED, run=commands.tune),
}
