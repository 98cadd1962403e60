"""Times cinch's kernels beside other libraries, and writes JSON, tables and plots into build/bench."""

import argparse
import contextlib
import importlib.metadata
import math
import os
import re
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import report
from experiments import EXPERIMENTS, HEADLINE
from harness import PEERS, Harness, OutOfTime, Record
from kernels import COMPILER, FLAGS, ROOT, build_kernels, catalogue, output_of
from results import Results

SMALLEST_FILE = 10_000  # bytes; less is too little to time
SLACK = 1.5  # how far an experiment may go past its share of the budget, at the cost of later ones

Built = dict[str, Path | RuntimeError]


def parse_arguments() -> argparse.Namespace:
    others = [name for name in EXPERIMENTS if name not in HEADLINE]
    epilog = f"experiments: {', '.join(HEADLINE)}; and with --all: {', '.join(others)}"
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__, epilog=epilog)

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
    add("--all", action="store_true", help="run every experiment, not only the headline ones")
    add("--budget", type=float, default=math.inf, metavar="SECONDS", help="cut experiments short to time no longer")
    add("--threads", type=counts, metavar="N,...", help="instead of each experiment's own counts")
    add("--cases", default="", metavar="REGEX", help="run the cases whose names match")
    add("--peers", type=names, metavar="NAME,...", help="time these peers, or none")
    add("--seconds", type=float, help="what a contender may spend on a case (default 0.1, or 0.02 if quick)")
    add("--limit", type=float, help="leave out products of more multiplications (default 4e8, or 6e6 if quick)")
    add("--results", type=Path, metavar="FILE", help="instead of build/bench/results.jsonl; a partial run updates it")
    add("--merge", type=Path, action="append", default=[], metavar="FILE", help="add the cases of another results file")
    add("--build-only", action="store_true", help="stop once the kernels are compiled")
    add("--report-only", action="store_true", help="time nothing")
    add("--docs", action="store_true", help="also refresh docs/performance.md, its plots and its data")
    arguments = parser.parse_args()

    for kind, given, known in (
        ("experiment", arguments.only, EXPERIMENTS),
        ("peer", arguments.peers, PEERS),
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
        "peers": PEERS if arguments.peers is None else arguments.peers,
    }
    harness = Harness(build, settings)
    # The current release is the faster, so the system's runs only in its place or on request.
    if arguments.peers is None and "GraphBLAS" in harness.peer_versions():
        settings["peers"] = [name for name in PEERS if name != "system GraphBLAS"]
    return harness


def describe_machine(harness: Harness) -> dict[str, str]:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    setting = Path("/sys/kernel/mm/transparent_hugepage/enabled")
    huge_pages = re.search(r"\[(\w+)]", setting.read_text()) if setting.exists() else None
    versions = harness.peer_versions()
    versions["SciPy"] = importlib.metadata.version("scipy")
    peers = [f"{name} {versions.get(name, 'is missing')}" for name in harness.settings["peers"]]
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        peers.append(f"python-graphblas with GraphBLAS {importlib.metadata.version('suitesparse-graphblas')}")
    mode = "quick" if harness.settings["quick"] else "full"
    return {
        "Processor": f"{processor[1] if processor else os.uname().machine}, {os.cpu_count()} cores",
        "Memory": f"{memory:.0f} GiB; transparent huge pages: {huge_pages[1] if huge_pages else 'none'}",
        "Compiler": f"{output_of([COMPILER, '--version']).splitlines()[0]}, `{' '.join(FLAGS)}`",
        "Peers": ", ".join(peers),
        "Run": f"{mode}, {len(harness.settings['files'])} files, {harness.settings['seconds']} s a contender and case",
    }


def build(harness: Harness, names: list[str]) -> tuple[Built, list[str]]:
    """The harness's kernels, and what failed."""
    schedules = catalogue()
    needed = {kernel: schedules[kernel] for name in names for kernel in EXPERIMENTS[name].kernels.split()}
    built = build_kernels(harness.cinch, harness.folder / "kernels", needed)
    failures = [str(error) for error in built.values() if isinstance(error, RuntimeError)]
    for name in names:
        try:
            if step := EXPERIMENTS[name].build:
                print(f"building {name}", flush=True)
                step(harness)
        except RuntimeError as error:
            failures.append(f"{name}: {error}")
    return built, failures


def records_of(harness: Harness, name: str, threads: int, built: Built) -> Iterator[Record]:
    """If the experiment ends early, the last says why."""
    experiment = EXPERIMENTS[name]
    kernels = {kernel: built[kernel] for kernel in experiment.kernels.split()}
    stopped = {"case": "the remaining cases", "generated": False, "facts": {}}
    try:
        yield from experiment.run(harness, threads) if experiment.run else harness.run(name, threads, kernels)
    except OutOfTime:
        yield stopped | {"out_of_time": True}
    except RuntimeError as error:
        yield stopped | {"error": str(error)}


def measure(harness: Harness, arguments: argparse.Namespace, results: Results, path: Path) -> list[Record]:
    """Runs the experiments, saving `results` after each case. Returns the new records."""
    names = list(arguments.only or (EXPERIMENTS if arguments.all else HEADLINE))
    built, failures = build(harness, names)
    if arguments.build_only:
        sys.exit("\n".join(failures) or 0)

    results.machine = describe_machine(harness)
    print("Peers:", results.machine["Peers"])
    untimed_peers = set(PEERS) - set(harness.settings["peers"])
    runs = [(name, threads) for name in names for threads in arguments.threads or EXPERIMENTS[name].threads]
    end = time.monotonic() + arguments.budget
    fresh: list[Record] = []
    for at, (name, threads) in enumerate(runs):
        print(f"\n[{at + 1}/{len(runs)}] {name} on {threads}: {EXPERIMENTS[name].title}, in milliseconds", flush=True)
        start = time.monotonic()
        share = EXPERIMENTS[name].weight / sum(EXPERIMENTS[later].weight for later, _ in runs[at:])
        limited = replace(harness, deadline=start + (end - start) * min(1, SLACK * share))
        place = {"experiment": name, "threads": threads}
        results.records = [r for r in results.records if "seconds" in r or not place.items() <= r.items()]
        for record in records_of(limited, name, threads, built):
            print(f"  {record['case']:36}", report.progress(record), flush=True)
            fresh.append(place | record)
            results.merge(fresh[-1], untimed_peers)
            results.write(path)
        print(f"  took {time.monotonic() - start:.1f} s")
    return fresh


def publish(results: Results, folder: Path, docs: bool) -> None:
    from plots import draw  # matplotlib takes a second to load

    report.write_report(folder / "report.md", results, draw(results.records, folder / "plots"))
    print(f"The report is {folder / 'report.md'}")
    if docs:
        page = ROOT / "docs" / "performance.md"
        report.refresh_page(page, results, draw(results.records, page.with_name("plots")))
        results.write(page.with_suffix(".jsonl"))


def main() -> int:
    arguments = parse_arguments()
    harness = make_harness(Path(os.environ.get("CINCH_BUILD_DIR", ROOT / "build")), arguments)
    path = arguments.results or harness.folder / "results.jsonl"
    partial = arguments.only or arguments.threads or arguments.cases or arguments.peers is not None
    results = Results.read(path) if (partial or arguments.report_only) and path.exists() else Results()
    for other in map(Results.read, arguments.merge):
        results.machine = other.machine
        for record in other.records:
            results.merge(record, set())
        results.write(path)

    shown = results.records if arguments.report_only else measure(harness, arguments, results, path)
    if not shown:
        print("error: there are no results", file=sys.stderr)
        return 1
    print("\n" + report.summary(shown))
    if arguments.report_only or arguments.docs or not partial:
        publish(results, harness.folder, arguments.docs)
    return int(any("error" in record for record in shown))


if __name__ == "__main__":
    sys.exit(main())
