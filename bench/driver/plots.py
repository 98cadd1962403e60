"""Draws the results."""

from pathlib import Path

from harness import PEERS, Record
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from targets import TARGETS

PLAIN = FuncFormatter(lambda value, _: f"{value:.3g}")


def cases_of(records: list[Record], experiment: str) -> list[Record]:
    return [r for r in records if r["experiment"] == experiment and r["threads"] == 1 and "seconds" in r]


def ratio_rows(axes: Axes, labels: list[str], meaning: str) -> None:
    """A row for each label, on a logarithmic axis with a line at 1."""
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(PLAIN)
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.set_ylim(len(labels), -1)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xlabel(meaning)


def everyday(axes: Axes, records: list[Record]) -> int:
    serial, threaded = (target.headline(records) for target in TARGETS if target.experiment == "everyday")
    for label, marker, figures in (("1 thread", "o", serial), ("2 threads", "x", threaded)):
        if rows := [(figures[name], row) for row, name in enumerate(serial) if name in figures]:
            axes.plot(*zip(*rows, strict=True), marker, markersize=5, label=label)
    ratio_rows(axes, list(serial), "times as fast as the best peer")
    return len(serial)


def against_peers(axes: Axes, cases: list[Record], others: tuple[str, ...] = ()) -> int:
    for peer, marker in zip((*PEERS, *others), "osDv^Px", strict=False):
        rows = [row for row, case in enumerate(cases) if peer in case["seconds"]]
        if rows:
            ratios = [cases[row]["seconds"][peer] / cases[row]["seconds"]["cinch"] for row in rows]
            axes.plot(ratios, rows, marker, markersize=5, label=peer)
    ratio_rows(axes, [case["case"] for case in cases], "its time over cinch's")
    return len(cases)


def spgemm(axes: Axes, records: list[Record]) -> int:
    return against_peers(axes, cases_of(records, "spgemm_sorted"))


def spmv_plan(axes: Axes, records: list[Record]) -> int:
    return against_peers(axes, cases_of(records, "spmv_plan"), ("reading the values",))


def sums(axes: Axes, records: list[Record]) -> int:
    cases = cases_of(records, "sum_scaling")
    for name in ("pairwise fused", "merge fused", "workspace fused", *PEERS):
        timed = [case for case in cases if name in case["seconds"]]
        if timed:
            counts = [case["facts"]["operands"] for case in timed]
            times = [1e3 * case["seconds"][name] for case in timed]
            axes.plot(counts, times, ".--" if name in PEERS else "o-", label=name.replace(" fused", " (cinch)"))
    axes.set(xlabel="operands", ylabel="milliseconds", ylim=(0, None))
    return 0


def sparse_factors(axes: Axes, records: list[Record]) -> int:
    curves: dict[str, dict[float, float]] = {}
    for case in cases_of(records, "mttkrp_sparse"):
        curve = curves.setdefault(case["case"].rpartition(",")[0], {})
        curve[case["facts"]["density"]] = case["seconds"]["dense"] / case["seconds"]["sparse"]
    for name, curve in curves.items():
        axes.loglog(list(curve), list(curve.values()), "o-", label=name)
    axes.axhline(1, color="black", linewidth=0.8)
    axes.yaxis.set_major_formatter(PLAIN)
    axes.set(xlabel="density of the factors", ylabel="dense time over sparse time")
    return 0


# Each function returns how many labelled rows its plot needs room for.
PLOTS = {
    "Everyday kernels": everyday,
    "SpMV with a constant matrix on one thread": spmv_plan,
    "Sorted SpGEMM on one thread": spgemm,
    "Sums of 2 to 7 matrices": sums,
    "MTTKRP with sparse factors": sparse_factors,
}


def draw(records: list[Record], folder: Path) -> dict[str, str]:
    """Writes each plot that has data. Returns their captions, by path from the folder's parent."""
    folder.mkdir(exist_ok=True)
    captions = {}
    for caption, plot in PLOTS.items():
        figure = Figure(layout="constrained")
        axes = figure.subplots()
        rows = plot(axes, records)
        path = folder / f"{plot.__name__}.png"
        path.unlink(missing_ok=True)
        if not axes.get_legend_handles_labels()[0]:
            continue
        figure.set_size_inches(9, max(4, 1 + 0.18 * rows))
        axes.set_title(caption)
        axes.grid(color="0.92")
        axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
        figure.savefig(path, dpi=90)
        captions[f"{folder.name}/{path.name}"] = caption
    return captions
