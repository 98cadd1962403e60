"""check_schema.py CINCH SOURCE_FOLDER"""

import json
import re
import subprocess
import sys
from pathlib import Path

from jsonschema import Draft202012Validator

cinch, root = sys.argv[1], Path(sys.argv[2])
schema = json.loads((root / "packaging/schedule.schema.json").read_text())
Draft202012Validator.check_schema(schema)
validator = Draft202012Validator(schema)

files = sorted((root / "schedules").glob("*.json"))
assert files
for path in files:
    validator.validate(json.loads(path.read_text()))

GOOD = [
    {"$schema": "schedule.schema.json", "description": "text", "name": "product"},
    {"formats": {"B": "CSR", "C": "dd:1,0"}, "type": "F32", "types": {"B": "i32"}, "index_type": "i64"},
    {"functions": ["fused", "Prepare"], "constant": ["B"]},
    {"expression": ["let t(i) = b(i) * b(i)", "s = t(i)"], "schedule": [{"unroll": "i", "by": 2, "stage": 1}]},
    {"expression": "y(i) = B(i,j) * x(j) / d(j)", "schedule": [{"divide": "x(j)", "by": "d(j)"}]},
    {"sizes": {"j": 32}, "semiring": "min_plus", "sort": "none", "auto": False},
    {"schedule": [{"reorder": ["i", "k", "j"]}, {"parallelize": "k", "combine": "atomic"}]},
    {"schedule": [{"workspace": "B(i,k) * C(k,j)", "over": ["j"], "name": "w", "format": "hash", "reuse": False}]},
    {"schedule": [{"split": "k", "into": ["k0", "k1"], "by": 16}, {"vectorize": "k1"}]},
    {"schedule": [{"unroll": "j", "by": 4, "in": "A"}]},
    {"formats": {"B": "csr", "C": "dcsr"}, "schedule": [{"merge": "k", "by": "gallop"}]},
]
BAD = [
    {"format": {}},
    {"name": "two words"},
    {"formats": {"B": "crs"}},
    {"type": "double precision"},
    {"index_type": "f64"},
    {"sizes": {"j": -1}},
    {"auto": "yes"},
    {"functions": ["execute"]},
    {"functions": []},
    {"expression": []},
    {"schedule": [{}]},
    {"schedule": [{"reorder": "i"}]},
    {"schedule": [{"parallelize": "i", "vectorize": "j"}]},
    {"schedule": [{"split": "j", "into": ["j0"], "by": 16}]},
    {"schedule": [{"unroll": "j", "by": 0}]},
    {"schedule": [{"merge": "k", "by": "leap"}]},
]
for keys in GOOD + BAD:
    schedule = {"expression": "A(i,j) = B(i,k) * C(k,j)"} | keys
    done = subprocess.run([cinch, "explain", "-s", "-"], input=json.dumps(schedule), capture_output=True, text=True)
    assert done.returncode == (0 if keys in GOOD else 1), f"cinch gave {done.returncode} for {keys}\n{done.stderr}"
    assert validator.is_valid(schedule) == (keys in GOOD), f"the schema is wrong about {keys}"


def choices_offered(schedule):
    done = subprocess.run([cinch, "explain", "-s", "-"], input=json.dumps(schedule), capture_output=True, text=True)
    return set(re.findall(r"'([^']+)'", done.stderr.partition("the choices are")[2]))


# An unknown key makes cinch list those that it knows.
directives = {item["$ref"].rpartition("/")[2] for item in schema["properties"]["schedule"]["items"]["oneOf"]}
assert choices_offered({"qqqqqq": 1}) == set(schema["properties"])
assert choices_offered({"schedule": [{"qqqqqq": 1}]}) == directives
for name in directives:
    offered = choices_offered({"schedule": [{"qqqqqq": 1, name: 1}]})
    assert offered | {name} == set(schema["$defs"][name]["properties"]), f"{name} takes {offered}"
