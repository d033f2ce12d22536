"""Writes a tiny file of every kind that is new in a release, with what that release says when it reads them.

Usage: write_fixtures.py EPSQCD FOLDER
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy

EPSQCD, TARGET = (os.path.abspath(argument) for argument in sys.argv[1:3])
FIELD = "gauge/64.nersc"
CHAIN = "--dims 2x2x2x2 --beta 5.5 --thermalise 10"

commands = {}  # for each file or folder, the line that wrote it
answers = {}  # for some lines, what they print with --json


def run(line, status=0, **options):
    words = [EPSQCD, *line.split(), "--json", "--progress", "never"]
    finished = subprocess.run(words, stdout=subprocess.PIPE, **options)
    assert finished.returncode == status, line
    return json.loads(finished.stdout or "null")


def write(path, line, status=0):
    commands[path] = line.format(path)
    run(commands[path], status)


def write_killed(folder, line, last_result, next_result):
    commands[folder] = line.format(folder)
    with subprocess.Popen([EPSQCD, *commands[folder].split()], stderr=subprocess.DEVNULL) as job:
        while not os.path.exists(f"{folder}/{last_result}") and job.poll() is None:
            pass
        job.kill()
    assert not os.path.exists(f"{folder}/{next_result}")


def ask(line):
    answers[line] = run(line)
    answers[line].pop("cost", None)


def write_chains():
    for name, options in {
        "nersc": "--interval 5 --seed 3",
        "openqcd": "--interval 5 --format openqcd --start cold --over-relaxations 2",
        "checkpoint": "--interval 60 --format ildg",
    }.items():
        line = f"generate {CHAIN} {options} --out {{}} --count"
        run(f"{line} 3".format(f"chains/{name}-finished"))
        commands[f"chains/{name}"] = f"{line} 3".format(f"chains/{name}")
        run(f"{line} 1".format(f"chains/{name}"))
    # A checkpoint is a little smaller than an ILDG file, so this limit ends the job between the two.
    limit = os.path.getsize("chains/checkpoint/field.000010.ildg") - 100
    subprocess.run(
        [EPSQCD, *commands["chains/checkpoint"].split()],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert os.path.exists("chains/checkpoint/.checkpoint")
    write("chains/flux", "generate --dims 2x2x2x4 --kind flux --flux 1,1 --out {}")


def write_gauge_files():
    os.mkdir("gauge")
    for name in ["64.nersc", "32.nersc", "64.ildg", "32.ildg", "64.openqcd"]:
        write(f"gauge/{name}", f"convert chains/nersc/field.000010.nersc {{}} --precision {name[:2]}")
        ask(f"info gauge/{name}")


def write_single_results():
    os.mkdir("single")
    with h5py.File("single/sources.h5", "w") as file:
        file["sources"] = numpy.exp(1j * numpy.arange(2 * 16 * 12)).reshape(2, 2, 2, 2, 2, 4, 3)
    write("single/propagator.h5", f"propagator {FIELD} --mass 0.2 --out {{}}")
    write("single/left-handed.h5", f"propagator {FIELD} --mass 0.2 --left-handed --source wall --out {{}}")
    solve = f"solve {FIELD} --sources single/sources.h5 --out {{}}"
    write("single/solve.h5", f"{solve} --mass 0.5,0.1")
    write("single/reference.h5", f"{solve} --mass 2 --backend reference --digits 20 --tolerance 1e-3")
    write("single/kernel.modes", f"modes {FIELD} --count 4 --save-modes {{}}")
    write("single/none.modes", "index unit:2x2x2x2 --kernel-modes 0 --save-modes {}")
    ask(f"modes {FIELD} --count 4 --load-modes single/kernel.modes")


def write_measurements():
    run("generate --dims 2x2x2x4 --beta 5.5 --thermalise 10 --interval 5 --count 4 --out fields")
    Path("fields/field.000005.nersc").write_bytes(Path("fields/field.000010.nersc").read_bytes()[:2000])
    line = "measure fields --count 2 --mass 0.5,0.1 --out {}"
    write("measured/finished", line, status=1)
    write_killed("measured/begun", line, "field.000020.nersc.h5", "field.000025.nersc.h5")

    write(
        "measured/undecided", f"measure {FIELD} --count 1 --mass 0.5 --max-iterations 1 --out {{}}", status=1
    )
    write("measured/reference", f"measure {FIELD} --count 0 --backend reference --digits 20 --out {{}}")
    run("convert unit:2x2x2x4 gauge/unit.nersc")
    write("measured/paired", "measure gauge/unit.nersc --count 1 --assurance estimated --out {}")
    write(
        "measured/options",
        f"measure {FIELD} --out {{}} --prefix a- --count 1 --accuracy 1e-4 --mass 0.3 --s 0.3 --seed 7"
        " --time-boundary antiperiodic --reunitarise --smearing hyp --hyp-alpha 0.5,0.4,0.3"
        " --assurance proved --source noise --position 0,0,0,1 --keep-propagator --tolerance 1e-8"
        " --solver adapted --kernel-modes 2 --no-low-precision --no-reduced-degree --no-adapt-degree"
        " --no-carry-direction --no-earlier-masses --separate-zero-modes never --precondition never"
        " --save-modes measured/modes",
    )
    write(
        "measured/stout",
        f"measure {FIELD} --out {{}} --count 0 --mass 0.3 --left-handed --smearing stout --smearing-steps 2"
        " --stout-rho 0.05 --solver plain --failure-probability 1e-9",
    )
    for name in ["finished", "begun", "reference", "paired", "options", "stout"]:
        ask(f"analyse measured/{name}")


def write_reports():
    os.mkdir("reports")
    write("reports/averages.csv", "analyse measured/finished --csv {}")
    write("reports/certify.html", f"certify {FIELD} --html {{}}")
    write("reproduction", "reproduce ensemble --full --dims 2x2x2x2 --fields 2 --out {}")
    ask("analyse reproduction/results")


def write_additions_of_0_2():
    for folder in ["gauge", "single", "reports"]:
        os.mkdir(folder)
    line = "generate --dims 2x2x2x4 --beta 5.5 --thermalise 10 --interval 5 --format ildg --out {} --count"
    run(f"{line} 3".format("fields"))
    run(f"{line} 1".format("chain"))
    commands["chain"] = f"{line} 3".format("chain")
    write(FIELD, "convert fields/field.000010.ildg {}")
    for path in [FIELD, "fields/field.000010.ildg"]:
        ask(f"info {path}")

    line = (
        "measure fields --out {} --count 2 --mass 0.3 --sources 2 --average low --low-modes 2 --densities"
        " --flow-history 0.1 --clover 0.5 --twist=0,0,0.25,1 --smearing flow --flow-time 0.05 --low-memory"
    )
    write("measured/finished", line)
    write_killed("measured/begun", line, "field.000015.ildg.h5", "field.000020.ildg.h5")
    run("measure fields/field.000010.ildg --out measured/grown --count 1 --mass 0.5")
    write("measured/grown", "measure fields/field.000010.ildg --out {} --count 1 --mass 0.2 --sources 2")
    write("measured/vectors", f"measure {FIELD} --out {{}} --count 2 --densities --keep-vectors")
    for name in ["finished", "begun", "grown", "vectors"]:
        ask(f"analyse measured/{name}")

    write("single/spectrum.h5", f"spectrum {FIELD} --count 2 --densities --out {{}}")
    write("single/space.modes", f"propagator {FIELD} --mass 0.01 --low-memory --save-modes {{}}")
    ask(f"propagator {FIELD} --mass 0.01 --low-memory --load-modes single/space.modes")
    write("reports/averages.csv", "analyse measured/finished --csv {}")
    run(f"generate {CHAIN} --count 5 --out scratch")
    run("measure scratch --out measured/indices --count 0")
    shutil.rmtree("scratch")
    write("reports/observables.json", "analyse measured/indices --pyerrors {}")
    write("reports/analysis.html", "analyse measured/vectors --report {}")


WRITERS = {
    "0.1.0": [write_chains, write_gauge_files, write_single_results, write_measurements, write_reports],
    "0.2.0": [write_additions_of_0_2],
}

with tempfile.TemporaryDirectory() as scratch:
    # A result records the absolute path of its gauge file, unless that is longer than the system allows.
    os.chdir(scratch)
    for _ in range(20):
        os.mkdir("d" * 250)
        os.chdir("d" * 250)
    for writer in WRITERS[run("info unit:2x2x2x2")["epsqcd_version"]]:
        writer()
    for name, content in {"commands.json": commands, "answers.json": answers}.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
        Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")
    shutil.copytree(".", TARGET)
    os.chdir("/")
