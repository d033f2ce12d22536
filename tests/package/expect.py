"""Holds the output of an example or of the command against stored results: expect.py CASE.json"""

import json
import re
import sys
from pathlib import Path

# The stored results come from dense diagonalisation in double precision.
STORED_ERROR = 1e-12

truth = json.loads(Path(sys.argv[1]).read_text())
text = sys.stdin.read()
if text.startswith("{"):
    first, end = json.JSONDecoder().raw_decode(text)
    index = first["index"]
    pion = [(one["value"], one["bound"]) for one in json.loads(text[end:])["propagators"][0]["pion"]]
else:
    (index,) = map(int, re.findall(r"(?m)^index (\S+)$", text))
    pion = [(float(value), float(bound)) for value, bound in re.findall(r"(?m)^pion (\S+) \+/- (\S+)$", text)]

(exact,) = (one["pion"] for one in truth["propagators"] if one["mass"] == 0.1)
enclosed = [
    abs(value - x) <= bound + STORED_ERROR < 1e-6 for (value, bound), x in zip(pion, exact, strict=True)
]
if index != truth["index"] or not all(enclosed):
    sys.exit(f"expected the index {truth['index']} and the pion correlator {exact}, not\n{text}")
print(f"index {index}; {len(pion)} values of the pion correlator enclose the stored ones")
