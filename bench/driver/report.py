"""Turns results into Markdown."""

import re
import statistics
from pathlib import Path

from experiments import EXPERIMENTS, OUTSIDE
from harness import Record
from results import Results
from targets import TARGETS, Target


def number(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}" if value >= 1e-4 else f"{value:.6f}"


def progress(record: Record) -> str:
    if "seconds" not in record:
        return f"FAILED: {record['error']}" if "error" in record else "out of time"
    return "  ".join(f"{name} {number(1e3 * seconds)}" for name, seconds in record["seconds"].items())


def table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def mean(figures: dict[str, float], unit: str = "x") -> str:
    return f"{number(statistics.geometric_mean(figures.values()))} {unit}" if figures else ""


def verdict(target: Target, records: list[Record]) -> str:
    if misses := target.misses(records):
        return f"**no** ({', '.join(misses)})"
    return "yes" if all("seconds" in record for record in target.own(records)) else "some cases are missing"


def target_row(target: Target, records: list[Record]) -> list[str]:
    figures = target.headline(records)
    worst = target.worst(figures)
    goal = ""
    if target.goal is not None:
        goal = f"{'at most ' if target.at_most else ''}{target.goal:g} {target.unit}"
        if target.floor is not None:
            goal += ", each" if target.floor == target.goal else f", none under {target.floor:g}"
    real, generated = (mean(target.figures(records, kind), target.unit) for kind in (False, True))
    met = verdict(target, records) if goal else ""
    return [target.label, str(target.threads), real, generated, f"{number(figures[worst])} ({worst})", goal, met]


def target_table(targets: list[Target], records: list[Record]) -> str:
    """A row for each target that the records bear on."""
    heading = ["measure", "threads", "real inputs", "generated", "worst case", "target", "met"]
    rows = [target_row(target, records) for target in targets if target.headline(records)]
    return table(heading, rows) if rows else "Not measured in this run.\n"


def caveats(records: list[Record]) -> str:
    lines = ["Some peers' times come from an earlier run."] * any(record.get("earlier_peers") for record in records)
    for record in records:
        place = f"`{record['experiment']}` on {record['threads']}"
        if "error" in record:
            lines.append(f"**Failed:** {place}, {record['case']}: {' '.join(record['error'].split())}")
        elif "seconds" not in record:
            lines.append(f"{place} ran out of time before its last cases.")
    return "".join(f"\n{line}\n" for line in lines)


def summary(records: list[Record]) -> str:
    return target_table(TARGETS, records) + caveats(records)


def everyday_table(records: list[Record]) -> str:
    """A row for each group of kernels."""
    serial, threaded = (target.headline(records) for target in TARGETS if target.experiment == "everyday")
    rows = []
    for group in dict.fromkeys(name.partition(": ")[0] for name in serial):
        one, two = ({n: f for n, f in each.items() if n.startswith(group + ": ")} for each in (serial, threaded))
        ends = [
            f"{number(one[name])} ({name.partition(': ')[2]})"
            for name in (min(one, key=one.__getitem__), max(one, key=one.__getitem__))
        ]
        rows.append([group, str(len(one)), mean(one), mean(two), *ends])
    heading = ["kind", "kernels", "1 thread", "2 threads", "least, on 1", "most, on 1"]
    inputs = sorted({r["case"].partition(", on ")[2] for r in records if r["experiment"] == "everyday"} - {""})
    return f"{table(heading, rows)}\nThe inputs are {', '.join(inputs)}.\n" if rows else "Not measured in this run.\n"


def outside_table(records: list[Record]) -> str:
    """The first contender of each case, against the fastest of the others."""
    rows = []
    for record in records:
        if record["experiment"] in OUTSIDE and "seconds" in record:
            (_, ours), *others = record["seconds"].items()
            name, theirs = min(others, key=lambda other: other[1])
            figures = [number(1e3 * ours), name, number(1e3 * theirs), f"{number(theirs / ours)} x"]
            rows.append([record["experiment"], record["case"], str(record["threads"]), *figures])
    heading = ["program", "case", "threads", "ms", "against", "its ms", "times as fast"]
    return table(heading, rows) if rows else "Not measured in this run.\n"


def case_table(cases: list[Record]) -> str:
    names = list(dict.fromkeys(name for case in cases for name in case["seconds"]))
    peaks = list(dict.fromkeys(name for case in cases for name in case.get("peak_bytes", {})))
    rows = []
    for case in cases:
        row = [
            case["case"],
            *(number(1e3 * case["seconds"][name]) if name in case["seconds"] else "" for name in names),
        ]
        if peaks:
            sizes = [case["facts"]["result_bytes"], *(case["peak_bytes"].get(name) for name in peaks)]
            row += ["" if size is None else number(size / 1e6) for size in sizes]
        rows.append(row)
    sizes_heading = ["result MB", *(f"{name}, peak MB" for name in peaks)] if peaks else []
    return table(["milliseconds", *names, *sizes_heading], rows)


def details(records: list[Record]) -> str:
    sections = []
    for name, experiment in EXPERIMENTS.items():
        timed = [record for record in records if record["experiment"] == name and "seconds" in record]
        for threads in sorted({record["threads"] for record in timed}):
            title = f"{experiment.title}; {threads} thread{'s' if threads > 1 else ''} (<code>{name}</code>)"
            cases = case_table([record for record in timed if record["threads"] == threads])
            sections.append(f"<details><summary>{title}</summary>\n\n{cases}\n</details>\n")
    return "".join(sections)


def sections(results: Results, plots: dict[str, str]) -> dict[str, str]:
    """The report's parts, by name. `plots` has each image's caption by its path from the page."""
    records = results.records
    plans = [target for target in TARGETS if target.experiment.endswith("_plan")]
    return {
        "machine": "".join(f"- {heading}: {text}\n" for heading, text in results.machine.items()) + caveats(records),
        "everyday": everyday_table(records),
        "targets": target_table([target for target in TARGETS if target not in plans], records),
        "plans": target_table(plans, records),
        "programs": outside_table(records),
        "plots": "\n".join(f"![{caption}]({path})\n" for path, caption in plots.items()),
    }


def write_report(path: Path, results: Results, plots: dict[str, str]) -> None:
    parts = sections(results, plots) | {"cases": details(results.records)}
    path.write_text("# Benchmark\n" + "".join(f"\n## {name.capitalize()}\n\n{text}" for name, text in parts.items()))


def refresh_page(path: Path, results: Results, plots: dict[str, str]) -> None:
    """Replaces what stands between <!-- bench: NAME --> and <!-- end -->."""
    parts = sections(results, plots)
    marked = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    path.write_text(marked.sub(lambda match: f"{match[1]}\n{parts[match[2]]}\n{match[3]}", path.read_text()))
