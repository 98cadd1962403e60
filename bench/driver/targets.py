"""The project's speed and memory targets, and how each is measured from the records."""

import re
import statistics
from collections.abc import Callable
from dataclasses import dataclass

from harness import PEERS, Record

# One figure from a case, given the experiment's other cases by name; None where the case does not bear on the target.
Measure = Callable[[Record, dict[str, Record]], float | None]

LARGE_RESULT = 16 << 20  # bytes; below this, workspaces and the rounding to huge pages hide the result's own size


@dataclass(frozen=True)
class Target:
    label: str
    experiment: str
    threads: int
    measure: Measure
    goal: float | None  # None for a figure that is only reported
    unit: str = "x"
    at_most: bool = False
    floor: float | None = None  # what even the worst case must reach

    def own(self, records: list[Record]) -> list[Record]:
        return [r for r in records if (r["experiment"], r["threads"]) == (self.experiment, self.threads)]

    def figures(self, records: list[Record], generated: bool) -> dict[str, float]:
        """By case. An everyday kernel counts once, with the mean over its inputs."""
        cases = {record["case"]: record for record in self.own(records) if "seconds" in record}
        figures: dict[str, list[float]] = {}
        for name, case in cases.items():
            if case["generated"] == generated and (figure := self.measure(case, cases)):
                figures.setdefault(name.partition(", on ")[0], []).append(figure)
        return {name: statistics.geometric_mean(several) for name, several in figures.items()}

    def headline(self, records: list[Record]) -> dict[str, float]:
        """The real inputs' figures or, if there are none, those of the generated ones."""
        return self.figures(records, False) or self.figures(records, True)

    def worst(self, figures: dict[str, float]) -> str:
        return (max if self.at_most else min)(figures, key=lambda name: figures[name])

    def reaches(self, figure: float, bound: float | None) -> bool:
        return bound is None or (figure <= bound if self.at_most else figure >= bound)

    def misses(self, records: list[Record]) -> list[str]:
        """The classes of input that miss it: real and generated ones, and products by their right operand."""
        missed = []
        for origin, generated in (("real", False), ("generated", True)):
            figures = self.figures(records, generated)
            classes: dict[str, list[float]] = {}
            for name, figure in figures.items():
                operand = re.search(r" (squared|x random \S+)$", name)
                classes.setdefault(operand[1] if operand else origin, []).append(figure)
            missed += [n for n, each in classes.items() if not self.reaches(statistics.geometric_mean(each), self.goal)]
            if count := sum(not self.reaches(figure, self.floor) for figure in figures.values()):
                missed.append(f"{count} of {len(figures)} cases")
        return list(dict.fromkeys(missed))


def ratio(others: tuple[str, ...] = PEERS, ours: str = "cinch") -> Measure:
    """The time of the fastest of `others`, over that of `ours`."""

    def measure(case: Record, _cases: dict[str, Record]) -> float | None:
        seconds: dict[str, float] = case["seconds"]
        times = [seconds[name] for name in others if name in seconds]
        return min(times) / seconds[ours] if times and ours in seconds else None

    return measure


def where(condition: Callable[[Record], bool], measure: Measure) -> Measure:
    return lambda case, cases: measure(case, cases) if condition(case) else None


def named(part: str, measure: Measure) -> Measure:
    return where(lambda case: part in case["case"], measure)


def at_rank(rank: int) -> Measure:
    return where(lambda case: case["facts"]["rank"] == rank, ratio(PAPER))


def at_density(density: float) -> Measure:
    return where(lambda case: case["facts"]["density"] == density, ratio(("dense",), "sparse"))


def lead_kept(large: Record, cases: dict[str, Record]) -> float | None:
    """The lead over the best peer on the large input, over that on the small one."""
    small = cases.get(large["case"].replace(", large", ", small"), large)
    leads = ratio()(large, cases), ratio()(small, cases)
    return leads[0] / leads[1] if small is not large and leads[0] and leads[1] else None


def plan_size(case: Record, _cases: dict[str, Record]) -> float:
    facts = case["facts"]
    return float(facts["plan_bytes"] / (facts["operand_bytes"] + facts["result_bytes"]))


def peak(case: Record, _cases: dict[str, Record]) -> float | None:
    size = case["facts"]["result_bytes"]
    if "times a vector" in case["case"]:  # its result is allocated beforehand
        return None
    return case["peak_bytes"]["cinch"] / size if size >= LARGE_RESULT or case["experiment"] == "load" else None


def load_speed(case: Record, _cases: dict[str, Record]) -> float:
    return float(case["facts"].get("text_bytes", 0) / case["seconds"]["cinch"] / 1e6)


def behind_rivals(case: Record, _cases: dict[str, Record]) -> float:
    seconds: dict[str, float] = case["seconds"]
    return seconds["tuned"] / min(time for name, time in seconds.items() if name != "tuned")


PAIR = ("Eigen", "GraphBLAS", "system GraphBLAS")
MKL = ("MKL",)
PREPARING = ratio(("prepare",), "fused")
PAPER = ("paper",)
SECOND_THREAD = ratio(("cinch, 1 thread",))
# Shorter runs are the small inputs, which are meant to stay serial.
SPEEDUP = where(lambda case: case["seconds"]["cinch, 1 thread"] > 1e-3, SECOND_THREAD)
NO_CLIFF = 1.5

TARGETS = [
    Target("Everyday kernels, against the best peer", "everyday", 1, ratio(), 2, floor=0.9),
    Target("Everyday kernels, against the best peer", "everyday", 2, ratio(), 2.6, floor=0.9),
    Target("SpGEMM sorted, against the better of Eigen and GraphBLAS", "spgemm_sorted", 1, ratio(PAIR), 4.5, floor=1),
    Target("SpGEMM sorted, against the better of Eigen and GraphBLAS", "spgemm_sorted", 2, ratio(PAIR), 6),
    Target("SpGEMM sorted, against MKL", "spgemm_sorted", 1, ratio(MKL), 1.5),
    Target(
        "SpGEMM sorted, random operands, against Eigen", "spgemm_sorted", 1, named("random", ratio(("Eigen",))), None
    ),
    Target("The same with huge pages off", "spgemm_small_pages", 1, ratio(), None),
    Target(
        "SpGEMM sorted, against sorting with qsort", "spgemm_phases", 1, ratio(("qsort fused",), "sorted fused"), None
    ),
    Target("SpGEMM unsorted, against the best peer", "spgemm_unsorted", 1, ratio(), 1.8),
    Target("SpGEMM unsorted, random operands, against MKL", "spgemm_unsorted", 1, named("random", ratio(MKL)), None),
    Target("SpGEMM compute alone, against MKL's numeric phase", "spgemm_compute", 1, ratio(), 1.2),
    Target("Sum of 7, against the best peer", "sum7", 1, ratio(), 3),
    Target("Sum of 7, against the best peer", "sum7", 2, ratio(), 4),
    *(Target("Sum of 2, against the best peer", "sum2", threads, ratio(), 1.2) for threads in (1, 2)),
    *(
        Target(f"MTTKRP rank 32{how}, against the paper's nest", "mttkrp", threads, ratio(PAPER, ours), goal)
        for how, ours, goal in ((", fixed", "cinch, rank fixed", 2.6), (", at run time", "cinch", 2.3))
        for threads in (1, 2)
    ),
    Target("MTTKRP, against no workspace", "mttkrp", 1, ratio(("cinch, no workspace",)), None),
    Target(
        "MTTKRP rank 8, time over that of rank 32",
        "mttkrp_rank8",
        1,
        ratio(("rank 8",), "rank 32"),
        0.6,
        at_most=True,
        floor=0.6,
    ),
    Target("MTTKRP with factors of density 1e-4, against dense ones", "mttkrp_sparse", 1, at_density(1e-4), 4.5),
    Target("MTTKRP with factors of density 5%, against dense ones", "mttkrp_sparse", 1, at_density(0.05), 1),
    *(
        Target(f"MTTKRP rank {rank}, against the paper's nest", "mttkrp_ranks", 1, at_rank(rank), NO_CLIFF)
        for rank in (10, 17, 100)
    ),
    Target("MTTKRP in the other modes, against the paper's nest", "mttkrp_modes", 1, ratio(PAPER), NO_CLIFF),
    Target("The same from one copy of the tensor", "mttkrp_modes", 1, ratio(PAPER, "cinch, one copy"), None),
    Target("MTTKRP of order 4, against the paper's nest", "mttkrp_order4", 1, ratio(PAPER), NO_CLIFF),
    *(
        Target(f"{label}, against the best peer", experiment, threads, ratio(), goal)
        for label, experiment, goal in (
            ("SpMV", "spmv", 1.0),
            ("CSR times dense", "spmm", 1.2),
            ("SDDMM", "sddmm", 1.5),
            ("Masked product", "masked", 1.2),
        )
        for threads in (1, 2)
    ),
    *(
        Target(f"{label}, against 1 thread", experiment, 2, SPEEDUP, 1.7)
        for label, experiment in (
            ("SpGEMM sorted", "spgemm_sorted"),
            ("Masked product", "masked"),
            ("Sum of 7", "sum7"),
            ("MTTKRP", "mttkrp"),
            ("CSR times dense", "spmm"),
            ("SDDMM", "sddmm"),
        )
    ),
    Target("Tiny inputs, against 1 thread", "tiny", 2, SECOND_THREAD, 0.95),
    Target(
        "Triple product, time over that of two SpGEMMs",
        "triple",
        1,
        ratio(("one kernel",), "two SpGEMMs"),
        1.5,
        at_most=True,
    ),
    Target("SpGEMM in CSC, time over that of CSR", "spgemm_csc", 1, ratio(("CSC",), "CSR"), 1.5, at_most=True),
    *(
        Target(f"SpGEMM in {kind}, time over that of f64", "spgemm_types", 1, ratio((kind,), "f64"), 1.2, at_most=True)
        for kind in ("f32", "min_plus")
    ),
    Target("SpGEMM in min_plus, against GraphBLAS", "spgemm_types", 1, ratio(ours="min_plus"), 2),
    Target("SpMV with 3 x 3 blocks, against CSR", "spmv_blocks", 1, ratio(("CSR",), "blocks"), 1.3),
    Target("Galloping, against stepping", "gallop", 1, ratio(("step",), "gallop"), 5),
    Target(
        "Tuned, time over that of the best other schedule", "tune", 2, behind_rivals, 1.05, at_most=True, floor=1.05
    ),
    Target("Tuned, against the planner", "tune", 2, ratio(("planner",), "tuned"), None),
    *(
        Target("Peak memory of SpGEMM, over its result's", "memory", threads, peak, 1.3, at_most=True)
        for threads in (1, 2)
    ),
    Target("20 million entries, against the best peer", "large", 1, named(", large", ratio()), None),
    Target("That lead, over the lead at 400,000 entries", "large", 1, lead_kept, 0.8, floor=0.8),
    Target("Peak memory there, over the result's", "large", 1, named(", large", peak), 1.3, at_most=True, floor=1.3),
    Target("SpMV, against the best peer, with MKL optimized", "spmv_plan", 1, ratio(), 1.6),
    Target("SpMV, against the best peer, with MKL optimized", "spmv_plan", 2, ratio(), None),
    Target(
        "SpMV, as a share of the rate of reading the values alone", "spmv_plan", 1, ratio(("reading the values",)), None
    ),
    Target("32 dense columns, against MKL optimized", "spmm_plan", 1, ratio(MKL), 1.3),
    Target("SpGEMM, against MKL's numeric phase", "spgemm_plan", 1, ratio(MKL), None),
    Target("SpGEMM, against the fused kernel", "spgemm_plan", 1, ratio(("fused",)), None),
    Target("Preparing SpMV, in calls of the fused kernel", "spmv_plan", 1, PREPARING, 30, at_most=True, floor=30),
    Target("Preparing SpGEMM, in calls of the fused kernel", "spgemm_plan", 1, PREPARING, 3, at_most=True, floor=3),
    *(
        Target(
            f"Size of {label}'s plan, over its operands and result", experiment, 1, plan_size, 3, at_most=True, floor=3
        )
        for label, experiment in (("SpMV", "spmv_plan"), ("SpGEMM", "spgemm_plan"))
    ),
    Target("Loading plain text", "load", 2, load_speed, 200, unit="MB/s"),
    Target("Loading, against SciPy", "load", 2, ratio(("SciPy",)), None),
    Target("Peak memory of loading, over the tensor's", "load", 2, peak, 3, at_most=True),
    Target(
        "cinch compile", "compile", 1, lambda case, _: 1e3 * case["seconds"]["cinch"], 20, "ms", at_most=True, floor=20
    ),
]
