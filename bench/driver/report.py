"""Turns results into Markdown."""

import re
import statistics
from pathlib import Path
from typing import Any

from experiments import EXPERIMENTS
from harness import Record
from targets import TARGETS, Target

# `machine` (a description, by heading) and `records`.
Results = dict[str, Any]


def number(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}" if value >= 1e-4 else f"{value:.6f}"


def progress(record: Record) -> str:
    if "error" in record:
        return f"FAILED: {record['error']}"
    return "  ".join(f"{name} {number(1e3 * seconds)}" for name, seconds in record["seconds"].items())


def table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def target_row(target: Target, records: list[Record]) -> list[str]:
    def mean(figures: dict[str, float]) -> str:
        return f"{number(statistics.geometric_mean(figures.values()))} {target.unit}" if figures else ""

    figures = target.headline(records)
    worst = target.worst(figures)
    goal = verdict = ""
    if target.goal is not None:
        goal = f"{'at most ' if target.at_most else ''}{target.goal:g} {target.unit}"
        if target.floor is not None:
            goal += ", each" if target.floor == target.goal else f", none under {target.floor:g}"
        verdict = "yes" if target.met(figures) else "**no**"
    real, generated = (mean(target.figures(records, kind)) for kind in (False, True))
    return [target.label, str(target.threads), goal, real, generated, f"{number(figures[worst])} ({worst})", verdict]


def summary(records: list[Record]) -> str:
    """A row for each target that the records bear on, then what failed."""
    heading = ["measure", "threads", "target", "real inputs", "generated", "worst case", "met"]
    text = table(heading, [target_row(target, records) for target in TARGETS if target.headline(records)])
    if any(record.get("earlier_peers") for record in records):
        text += "\nSome peers' times come from an earlier run than cinch's.\n"
    for record in records:
        if "error" in record:
            text += f"\n**Failed:** {record['experiment']}, {record['case']}: {record['error']}\n"
    return text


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
    records = results["records"]
    missing = [f"{target.label} (`{target.experiment}`)" for target in TARGETS if not target.headline(records)]
    return {
        "machine": "".join(f"- {heading}: {text}\n" for heading, text in results["machine"].items()),
        "targets": summary(records) + (f"\nNot measured: {'; '.join(dict.fromkeys(missing))}.\n" if missing else ""),
        "plots": "\n".join(f"![{caption}]({path})\n" for path, caption in plots.items()),
        "inputs": details(records),
    }


def write_report(path: Path, parts: dict[str, str]) -> None:
    path.write_text("# Benchmark\n" + "".join(f"\n## {name.capitalize()}\n\n{text}" for name, text in parts.items()))


def refresh_page(path: Path, parts: dict[str, str]) -> None:
    """Replaces what stands between <!-- bench: NAME --> and <!-- end -->."""
    marked = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    path.write_text(marked.sub(lambda match: f"{match[1]}\n{parts[match[2]]}\n{match[3]}", path.read_text()))
