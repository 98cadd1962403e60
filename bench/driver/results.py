"""The results file: a line of JSON that describes the machine, and then one for each case."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from harness import Record


@dataclass
class Results:
    machine: dict[str, str] = field(default_factory=dict)  # by heading
    records: list[Record] = field(default_factory=list)

    @staticmethod
    def read(path: Path) -> "Results":
        machine, *records = map(json.loads, path.read_text().splitlines())
        return Results(machine, records)

    def write(self, path: Path) -> None:
        partial = path.with_name(path.name + ".partial")
        partial.write_text("".join(json.dumps(line) + "\n" for line in (self.machine, *self.records)))
        partial.replace(path)

    def merge(self, new: Record, untimed_peers: set[str]) -> None:
        """Puts `new` in its case's place. Peers that were not timed again keep their figures, with a note."""
        records = self.records
        keys = [(record["experiment"], record["threads"], record["case"]) for record in (*records, new)]
        place = keys.index(keys[-1])
        if "seconds" in new:
            new["seconds"] = {name: float(f"{seconds:.4g}") for name, seconds in new["seconds"].items()}
        if place < len(records) and "seconds" in new and records[place]["facts"] == new["facts"]:
            for quantity in ("seconds", "peak_bytes"):
                for peer in untimed_peers & set(records[place].get(quantity, {})):
                    new[quantity][peer] = records[place][quantity][peer]
                    new["earlier_peers"] = True
        records[place : place + 1] = [new]
