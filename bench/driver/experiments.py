"""What each experiment is called, shows and needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import commands
import programs
from harness import Harness, Record

SERIAL, THREADED, BOTH = (1,), (2,), (1, 2)


@dataclass(frozen=True)
class Experiment:
    title: str
    threads: tuple[int, ...]
    kernels: str = ""  # names from kernels.py
    weight: float = 20  # roughly the seconds of one run, by which --budget is shared
    run: Callable[[Harness, int], Iterator[Record]] | None = None  # unless the harness has one of the same name
    build: Callable[[Harness], None] | None = None  # what is to be done before anything is timed


OUTSIDE = {
    path.stem: Experiment(
        f"bench/outside/{path.name}",
        BOTH,
        weight=8,
        run=partial(programs.outside, path),
        build=partial(programs.build_outside, path),
    )
    for path in programs.outside_programs()
}

# What runs unless the user chooses. Short ones come first, so that the long ones get the time that is left over.
HEADLINE = {
    "spmv_plan": Experiment("SpMV with a constant matrix", BOTH, "spmv_plan", 6),
    "spmm_plan": Experiment("A constant matrix times 32 dense columns", SERIAL, "spmm_plan", 10),
    "mttkrp": Experiment("MTTKRP, rank 32", BOTH, "mttkrp mttkrp_rank32 mttkrp_no_workspace", 5),
    "mttkrp_rank8": Experiment("MTTKRP at ranks 8 and 32", SERIAL, "mttkrp", 2),
    "mttkrp_sparse": Experiment("MTTKRP with sparse factors", SERIAL, "mttkrp mttkrp_sparse", 5),
    "sum7": Experiment("Sum of 7", BOTH, "sum7", 12),
    **OUTSIDE,
    "everyday": Experiment("Everyday kernels", BOTH, "", 45, programs.everyday, programs.build_everyday),
    "spgemm_sorted": Experiment("SpGEMM, sorted", BOTH, "spgemm", 35),
    "spgemm_unsorted": Experiment("SpGEMM, unsorted", SERIAL, "spgemm_unsorted", 30),
    "spgemm_plan": Experiment("SpGEMM again, with new values", SERIAL, "spgemm_plan", 20),
    "large": Experiment("20 million entries", SERIAL, "spmv spgemm sum7", 65),
}

EXPERIMENTS = HEADLINE | {
    "spgemm_small_pages": Experiment("SpGEMM, sorted, with huge pages off", SERIAL, "spgemm"),
    "spgemm_compute": Experiment("SpGEMM, compute alone", SERIAL, "spgemm"),
    "spgemm_phases": Experiment("SpGEMM by phase", SERIAL, "spgemm spgemm_unsorted spgemm_qsort"),
    "spgemm_types": Experiment("SpGEMM by type, GraphBLAS in min_plus", SERIAL, "spgemm spgemm_f32 spgemm_min_plus"),
    "spgemm_csc": Experiment("SpGEMM in CSC throughout", SERIAL, "spgemm spgemm_csc"),
    "triple": Experiment("Triple product", SERIAL, "spgemm triple"),
    "masked": Experiment("A matrix squared, masked by itself", BOTH, "masked"),
    "sum2": Experiment("Sum of 2", BOTH, "sum2"),
    "sum_scaling": Experiment(
        "Sums by method and phase", SERIAL, " ".join(f"sum{n}_merge sum{n}_workspace" for n in range(2, 8))
    ),
    "gallop": Experiment("Dot product of sparse vectors", SERIAL, "dot_step dot_gallop"),
    "mttkrp_ranks": Experiment("MTTKRP at other ranks", SERIAL, "mttkrp"),
    "mttkrp_modes": Experiment(
        "MTTKRP in the other modes", SERIAL, "mttkrp_mode1 mttkrp_mode2 mttkrp_mode1_one_copy mttkrp_mode2_one_copy"
    ),
    "mttkrp_order4": Experiment("MTTKRP of order 4", SERIAL, "mttkrp_order4"),
    "spmv": Experiment("SpMV", BOTH, "spmv"),
    "spmv_blocks": Experiment("SpMV with 3 x 3 blocks", SERIAL, "spmv spmv_blocks"),
    "spmm": Experiment("CSR times 32 dense columns", BOTH, "spmm"),
    "sddmm": Experiment("SDDMM, inner size 32", BOTH, "sddmm"),
    "tiny": Experiment("Tiny inputs", THREADED, "spgemm sum2 spmv mttkrp"),
    "memory": Experiment("Peak memory of SpGEMM", BOTH, "spgemm"),
    "load": Experiment("Loading a file into CSR or CSF", THREADED, run=commands.load),
    "compile": Experiment("cinch compile", SERIAL, run=commands.compile_time),
    "tune": Experiment("cinch tune", THREADED, weight=100, run=commands.tune),
}
