"""Times cinch's kernels beside other libraries, and writes JSON, tables and plots into build/bench."""

import argparse
import importlib.metadata
import json
import os
import re
import sys
import time
from pathlib import Path

import report
from experiments import EXPERIMENTS
from harness import PEERS, Harness, Record
from kernels import COMPILER, FLAGS, ROOT, build_kernels, catalogue, output_of

SMALLEST_FILE = 10_000  # bytes; less is too little to time


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description=__doc__, epilog="experiments: " + ", ".join(EXPERIMENTS)
    )

    def names(text: str) -> list[str]:
        return [] if text == "none" else text.split(",")

    def counts(text: str) -> list[int]:
        return [int(count) for count in text.split(",")]

    add = parser.add_argument
    add("inputs", nargs="*", type=Path, help=".mtx and .tns files, perhaps gzipped, or folders of them")
    add("--quick", action="store_true", help="smaller inputs and fewer rounds")
    add("--generated", action="store_true", help="add the shapes of the paper's tables; the default with no inputs")
    add("--scale", type=float, help="of those shapes: 1 is the paper's size (default 0.05, or 0.01 if quick)")
    add("--only", type=names, metavar="NAME,...", help="run these experiments")
    add("--threads", type=counts, metavar="N,...", help="instead of each experiment's own counts")
    add("--cases", default="", metavar="REGEX", help="run the cases whose names match")
    add("--peers", type=names, metavar="NAME,...", help="time these peers, or none")
    add("--seconds", type=float, help="what a contender may spend on a case (default 0.1, or 0.02 if quick)")
    add("--limit", type=float, help="leave out products of more multiplications (default 4e8, or 6e6 if quick)")
    add("--results", type=Path, metavar="FILE", help="instead of build/bench/results.json; a partial run updates it")
    add("--merge", type=Path, action="append", default=[], metavar="FILE", help="add the cases of another results file")
    add("--build-only", action="store_true", help="stop once the kernels are compiled")
    add("--report-only", action="store_true", help="time nothing")
    add("--docs", action="store_true", help="also refresh docs/performance.md and its plots")
    arguments = parser.parse_args()

    for kind, given, known in (
        ("experiment", arguments.only, EXPERIMENTS),
        ("peer", arguments.peers, (*PEERS, "SciPy")),
    ):
        for name in set(given or ()) - set(known):
            parser.error(f"no {kind} is called '{name}'; there are: {', '.join(known)}")
    if min(arguments.threads or [1]) < 1:
        parser.error("--threads takes counts of 1 or more")
    for path in arguments.inputs:
        if not input_files(path):
            parser.error(f"{path}: found no .mtx or .tns file of {SMALLEST_FILE} bytes or more")
    for path in arguments.merge:
        if not path.is_file():
            parser.error(f"{path}: no such file")
    return arguments


def input_files(path: Path) -> list[Path]:
    candidates = sorted(path.rglob("*")) if path.is_dir() else [path]
    named = (file for file in candidates if re.search(r"\.(mtx|tns)(\.gz)?$", file.name) and file.is_file())
    return [file.resolve() for file in named if file.stat().st_size >= SMALLEST_FILE]


def make_harness(build: Path, arguments: argparse.Namespace) -> Harness:
    quick = arguments.quick
    settings = {
        "files": [file for path in arguments.inputs for file in input_files(path)],
        "generated": arguments.generated or not arguments.inputs,
        "scale": arguments.scale or (0.01 if quick else 0.05),
        "quick": quick,
        "workLimit": int(arguments.limit or (6e6 if quick else 4e8)),
        "seconds": arguments.seconds or (0.02 if quick else 0.1),
        "cases": arguments.cases,
        "peers": [*PEERS, "SciPy"] if arguments.peers is None else arguments.peers,
    }
    return Harness(build, settings)


def describe_machine(harness: Harness) -> dict[str, str]:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    setting = Path("/sys/kernel/mm/transparent_hugepage/enabled")
    huge_pages = re.search(r"\[(\w+)]", setting.read_text()) if setting.exists() else None
    versions = harness.peer_versions()
    peers = [f"{name} {versions.get(name, 'is missing')}" for name in PEERS]
    return {
        "Processor": f"{processor[1] if processor else os.uname().machine}, {os.cpu_count()} cores",
        "Memory": f"{memory:.0f} GiB; transparent huge pages: {huge_pages[1] if huge_pages else 'none'}",
        "Compiler": f"{output_of([COMPILER, '--version']).splitlines()[0]}, `{' '.join(FLAGS)}`",
        "Peers": ", ".join([*peers, f"SciPy {importlib.metadata.version('scipy')}"]),
        "Mode": "quick" if harness.settings["quick"] else "full",
    }


def merge(records: list[Record], new: Record, untimed_peers: set[str]) -> None:
    """Puts `new` in its case's place. Peers that were not timed again keep their figures, and the record says so."""
    keys = [(record["experiment"], record["threads"], record["case"]) for record in (*records, new)]
    place = keys.index(keys[-1])
    if place < len(records) and "seconds" in new and records[place]["facts"] == new["facts"]:
        for quantity in ("seconds", "peak_bytes"):
            for peer in untimed_peers & set(records[place].get(quantity, {})):
                new[quantity][peer] = records[place][quantity][peer]
                new["earlier_peers"] = True
    records[place : place + 1] = [new]


def measure(harness: Harness, arguments: argparse.Namespace, results: report.Results, path: Path) -> list[Record]:
    """Runs the experiments, saving `results` after each. Returns the new records."""
    chosen = {name: EXPERIMENTS[name] for name in arguments.only or EXPERIMENTS}
    schedules = catalogue()
    needed = {kernel: schedules[kernel] for experiment in chosen.values() for kernel in experiment.kernels.split()}
    built = build_kernels(harness.cinch, harness.folder / "kernels", needed)
    if arguments.build_only:
        sys.exit("\n".join(str(error) for error in built.values() if isinstance(error, RuntimeError)) or 0)

    results["machine"] = describe_machine(harness)
    print("Peers:", results["machine"]["Peers"])
    untimed_peers = {*PEERS, "SciPy"} - set(harness.settings["peers"])
    runs = [(name, threads) for name in chosen for threads in arguments.threads or chosen[name].threads]
    fresh: list[Record] = []
    for number, (name, threads) in enumerate(runs, 1):
        experiment = chosen[name]
        print(f"\n[{number}/{len(runs)}] {name} on {threads}: {experiment.title}, in milliseconds", flush=True)
        start = time.monotonic()
        place = {"experiment": name, "threads": threads}
        kernels = {kernel: built[kernel] for kernel in experiment.kernels.split()}
        records = []
        try:
            for record in experiment.run(harness, threads) if experiment.run else harness.run(name, threads, kernels):
                records.append(place | record)
                print(f"  {record['case']:36}", report.progress(record), flush=True)
        except RuntimeError as error:
            records.append(place | {"case": "stopped", "generated": False, "facts": {}, "error": str(error)})
            print(f"  FAILED: {error}")
        print(f"  took {time.monotonic() - start:.1f} s")
        results["records"] = [r for r in results["records"] if not ("error" in r and place.items() <= r.items())]
        for record in records:
            merge(results["records"], record, untimed_peers)
        fresh += records
        save(results, path)
    return fresh


def save(results: report.Results, path: Path) -> None:
    partial = path.with_name(path.name + ".partial")
    partial.write_text(json.dumps(results, indent=1) + "\n")
    partial.replace(path)


def publish(results: report.Results, folder: Path, docs: bool) -> None:
    from plots import draw  # matplotlib takes a second to load

    report.write_report(folder / "report.md", report.sections(results, draw(results["records"], folder / "plots")))
    print(f"The report is {folder / 'report.md'}")
    if docs:
        plots = draw(results["records"], ROOT / "docs" / "plots")
        report.refresh_page(ROOT / "docs" / "performance.md", report.sections(results, plots))


def main() -> int:
    arguments = parse_arguments()
    harness = make_harness(Path(os.environ.get("CINCH_BUILD_DIR", ROOT / "build")), arguments)
    path = arguments.results or harness.folder / "results.json"
    partial = arguments.only or arguments.threads or arguments.cases or arguments.peers is not None
    results: report.Results = {"machine": {}, "records": []}
    if (partial or arguments.report_only) and path.exists():
        results = json.loads(path.read_text())
    for other in (json.loads(file.read_text()) for file in arguments.merge):
        results["machine"] = other["machine"]
        for record in other["records"]:
            merge(results["records"], record, set())
        save(results, path)

    shown = results["records"] if arguments.report_only else measure(harness, arguments, results, path)
    if not shown:
        print("error: there are no results", file=sys.stderr)
        return 1
    print("\n" + report.summary(shown))
    if arguments.report_only or arguments.docs or not partial:
        publish(results, harness.folder, arguments.docs)
    return int(any("error" in record for record in shown))


if __name__ == "__main__":
    sys.exit(main())
