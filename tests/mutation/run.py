"""Mutates the certifiers and the interval arithmetic, and runs their tests on each mutant.

    tests/mutation/run [--jobs N] [--again] [FILE...]

A mutant must fail a test, or have a line in harmless.toml. The exit status is 1 if one does neither.
A run resumes: a mutant that a test has noticed is tried again only if its file changed, or with --again.
"""

import argparse
import collections
import concurrent.futures
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from mutants import Mutant, mutants_of

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build-mutation"
TARGET = "test_certify"
TESTS = ROOT / "tests/core/certify"
# Each subject has the tests that run first, because they are the likeliest to notice.
SUBJECTS = {
    "core/numerics/interval.hpp": "IntervalEnds.*",
    "core/lattice/algebra.[ch]pp": "EnclosedAlgebra.*",
    "core/certify/premises/*.cpp": "Premises.*:FactorisationBounds.*",
    "core/certify/kernel/*.cpp": "KernelBounds.*:PolynomialBounds.*",
    "core/certify/dirac/*.cpp": "DiracBounds.*:Inertia.*:EigenvectorBounds.*",
    "core/certify/solution/*.cpp": "SolutionBounds.*",
    "core/physics/foreign.cpp": "ForeignBounds.*",
    "core/physics/correlators.cpp": "CorrelatorBounds.*",
    "core/physics/densities.cpp": "ModeBounds.Densities",
    "core/physics/low_propagator.cpp": "ModeBounds.Low*",
    "core/physics/averages.cpp": "AverageBounds.*",
}
# All tests together take a few seconds, so a mutant that takes this much processor time does not end.
MOST_SECONDS = 20


def build_commands() -> tuple[dict[Path, list[str]], list[str]]:
    """The command that compiles each source of the test program, and the one that links it."""
    listing = subprocess.run(
        ["ninja", "-C", BUILD, "-t", "commands", TARGET], capture_output=True, text=True, check=True
    )
    lines = [shlex.split(line) for line in listing.stdout.splitlines()]
    link = [word for word in lines[-1] if word != ":"]
    return {Path(line[-1]): line for line in lines if "-c" in line}, link[1 : link.index("&&", 1)]


class Subject:
    """A file that is mutated. A header takes effect through its own test, which is linked first."""

    def __init__(
        self, path: Path, first_tests: str, commands: dict[Path, list[str]], link: list[str]
    ) -> None:
        self.path = path
        self.name = str(path.relative_to(ROOT))
        self.source = path.read_text()
        self.first_tests = first_tests
        self.unit = path if path.suffix == ".cpp" else TESTS / f"{path.stem}_test.cpp"
        command = commands[self.unit]
        self.flags = [*command[: command.index("-MD")], "-O0", "-w"]
        replaced = command[command.index("-o") + 1]
        self.link = [word for word in link if word != replaced]
        self.headers = BUILD / "headers" / f"{self.name.replace('/', '-')}.hpp"

    def precompile(self) -> None:
        """Compiles once the headers that no mutant changes."""
        if self.path == self.unit:
            lines = re.findall(r"^#include .*", self.source, re.MULTILINE)
        else:
            lines = [
                "#include <gtest/gtest.h>",
                "#include <fmt/format.h>",
                "#include <complex>",
                "#include <random>",
            ]
        self.headers.parent.mkdir(exist_ok=True)
        self.headers.write_text("\n".join(lines) + "\n")
        subprocess.run([*self.flags, "-x", "c++-header", self.headers], cwd=BUILD, check=True)

    def outcome(self, source: str) -> str:
        with tempfile.TemporaryDirectory(dir=BUILD) as folder:
            copy, program = Path(folder) / self.name, Path(folder) / "tests"
            copy.parent.mkdir(parents=True)
            copy.write_text(source)
            unit = copy if self.path == self.unit else self.unit
            compiled = f"{folder}/mutant.o"
            compile_it = [
                *self.flags,
                "-iquote",
                folder,
                "-include",
                str(self.headers),
                "-c",
                str(unit),
                "-o",
                compiled,
            ]
            if subprocess.run(compile_it, cwd=BUILD, capture_output=True, check=False).returncode != 0:
                return "does not compile"
            link = [self.link[0], "-fuse-ld=gold", "-s", compiled, *self.link[1:], "-o", str(program)]
            subprocess.run(link, cwd=BUILD, check=True)
            for tests in (self.first_tests, f"-{self.first_tests}"):
                run = [
                    "prlimit",
                    f"--cpu={MOST_SECONDS}",
                    "--core=0",
                    str(program),
                    "--gtest_fail_fast",
                    f"--gtest_filter={tests}",
                ]
                if subprocess.run(run, capture_output=True, check=False).returncode != 0:
                    return "fails a test"
        return "survives"


def outcomes_of(subject: Subject, jobs: int, again: bool) -> dict[Mutant, str]:
    record = BUILD / "outcomes" / f"{hashlib.sha256(subject.source.encode()).hexdigest()}.json"
    record.parent.mkdir(exist_ok=True)
    known: dict[str, str] = json.loads(record.read_text()) if record.exists() and not again else {}
    mutants = mutants_of(subject.source)
    excused = harmless().get(subject.name, {})
    due = [
        m for m in mutants if m.name not in known or (known[m.name] == "survives" and m.name not in excused)
    ]
    if due:
        subject.precompile()
        if subject.outcome(subject.source) != "survives":
            sys.exit(f"{subject.name}: the tests do not pass without a mutation")
    with concurrent.futures.ThreadPoolExecutor(jobs) as pool:
        results = pool.map(lambda mutant: subject.outcome(mutant.applied_to(subject.source)), due)
        for mutant, outcome in zip(due, results, strict=True):
            known[mutant.name] = outcome
            record.write_text(json.dumps(known))
    return {mutant: known[mutant.name] for mutant in mutants}


def harmless() -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parent / "harmless.toml").read_text())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="*", type=Path, help="only these subjects")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--again", action="store_true", help="forget the outcomes of earlier runs")
    args = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    subprocess.run(["cmake", "--preset", "mutation", "--log-level=WARNING"], cwd=ROOT, check=True)
    subprocess.run(["ninja", "-C", BUILD, "-j", str(args.jobs), TARGET], check=True)
    commands, link = build_commands()
    chosen = {path.resolve() for path in args.files}
    totals: collections.Counter[str] = collections.Counter()
    for pattern, first_tests in SUBJECTS.items():
        for path in sorted(path for path in ROOT.glob(pattern) if path in chosen or not chosen):
            subject = Subject(path, first_tests, commands, link)
            outcomes = outcomes_of(subject, args.jobs, args.again)
            excused = harmless().get(subject.name, {})
            counts: collections.Counter[str] = collections.Counter()
            for mutant, outcome in outcomes.items():
                if outcome == "survives" and excused.pop(mutant.name, ""):
                    outcome = "is harmless"
                elif outcome == "survives":
                    print(f"{subject.name}:{mutant.line}: survives: {mutant.name}")
                counts[outcome] += 1
            for name in excused:
                print(f"{subject.name}: harmless.toml has a line for no survivor: {name}")
                counts["stale line"] += 1
            print(f"{subject.name}: {dict(counts)}", flush=True)
            totals += counts
    print(f"{totals.total()} mutants: {dict(totals)}")
    return 1 if totals["survives"] or totals["stale line"] else 0


if __name__ == "__main__":
    sys.exit(main())
