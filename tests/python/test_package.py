"""The installed wheel, and its page of the manual."""

import json
import re
import subprocess
from pathlib import Path

import cinch


def test_the_command_and_the_package_have_one_version():
    site = Path(cinch.__file__).parents[1]
    printed = subprocess.run([site / "bin" / "cinch", "--version"], capture_output=True, text=True, check=True).stdout
    assert printed == f"cinch {cinch.__version__}\n"
    assert (site / "cinch" / "py.typed").exists()


def test_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    blocks = re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert blocks
    exec("".join(blocks), {})


def signature(*words):
    return json.loads(
        subprocess.run(["cinch", "explain", "--signature", *words], capture_output=True, check=True).stdout
    )


def test_the_signature():
    found = signature("let t(i) = A(i,j) * x(j); y(i) += t(i); B(i,k) = t(i)", "-f", "A:csc", "--name", "both")
    assert (found["name"], found["temporaries"]) == ("both", ["t"])
    assert found["functions"] == ["fused", "assemble", "compute"]
    results = [(tensor["name"], tensor["filled"], tensor["sized_by_caller"]) for tensor in found["results"]]
    assert results == [("y", True, []), ("B", False, [1])]
    operands = [(tensor["name"], tensor["order"], tensor["levels"], tensor["modes"]) for tensor in found["operands"]]
    assert operands == [("A", 2, "ds", [1, 0]), ("x", 1, "d", [0])]
    assert signature("y(i) = x(i) * (x(i) > 0)", "-f", "y:s")["functions"] == ["fused"]


def test_the_signature_needs_no_types():
    found = signature("y(i) = x(p(i))")
    assert [(tensor["name"], tensor["in_subscript"]) for tensor in found["operands"]] == [("x", False), ("p", True)]
    assert found["functions"] is None
