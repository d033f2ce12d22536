"""Holds the output of an ensemble example against the command's numbers: same_as_command.py COMMAND"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path


def command(line):
    words = [Path(sys.argv[1]).resolve(), *line.split(), "--json"]
    finished = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if finished.returncode != 0:
        sys.exit(f"epsqcd {line}: {finished.stderr}")
    return json.loads(finished.stdout)


def average(name, found):
    return (name, found["value"], found["error"], found["bound"])


def parsed(line):
    name, *numbers = line.split()
    return (name, *(None if "nan" in number else float(number) for number in numbers))


with tempfile.TemporaryDirectory() as folder:
    files = command("generate --dims 2x2x2x4 --beta 5.7 --count 10 --out fields")["files"]
    command("measure fields --out results --count 2 --mass 0.2 --time-boundary antiperiodic")
    analysis = command("analyse results")
    (pion,) = (one for one in analysis["correlators"] if one["name"] == "pion" and one["sector"] is None)
    wanted = [average("eigenvalue", level["mean"]) for level in analysis["eigenvalues"]]
    wanted += [average("pion", one) for one in pion["values"]]
    # An analysis of one field alone shows its numbers.
    lowest = []
    for k, file in enumerate(files):
        alone = Path(folder, f"alone{k}")
        alone.mkdir()
        (alone / "field.h5").symlink_to(Path(folder, "results", f"{Path(file).name}.h5"))
        found = command(f"analyse {alone.name}")
        lowest.append((found["history"][0]["index"], found["eigenvalues"][0]["mean"]))

lines = [parsed(line) for line in sys.stdin]
fields = [line[1:] for line in lines if line[0] == "field"]
if lines[: len(wanted)] != wanted or len(lines) != len(wanted) + len(files):
    sys.exit(f"expected {wanted} and {len(files)} fields, not {lines}")
for (index, value, bound), (true_index, mean) in zip(fields, lowest, strict=True):
    if (index, value) != (true_index, mean["value"]) or not 0 < bound <= mean["bound"]:
        sys.exit(
            f"expected the index {true_index} and the eigenvalue {mean}, not {index}, {value} +/- {bound}"
        )
print(f"{len(wanted)} averages and {len(files)} fields equal those of the command")
