"""What release 0.2 added to the stored files opens whole, and resumes. Only the command is used."""

import json
import os
from pathlib import Path

import h5py
import pytest
from comparisons import assert_holds, assert_same_result, fields_in, identities, statuses

STORED = Path(__file__).parent / "0.2"
COMMANDS = json.loads((STORED / "commands.json").read_text())
ANSWERS = json.loads((STORED / "answers.json").read_text())


def datasets(group):
    found = {}
    group.visititems(
        lambda name, one: found.update({name: one[:]}) if isinstance(one, h5py.Dataset) else None
    )
    assert found
    return {name: values.tobytes() for name, values in found.items()}


@pytest.mark.parametrize("line", [line for line in ANSWERS if line.startswith(("info", "analyse"))])
def test_gauge_files_and_results_read_as_they_did(epsqcd, line):
    # Fits and sentences may improve; they show nothing more of what was stored.
    left_out = {"constants", "short_chain", "warnings"}
    assert_holds(epsqcd(line), {key: value for key, value in ANSWERS[line].items() if key not in left_out})


def test_a_chain_resumes_to_the_same_bits(epsqcd):
    assert epsqcd(COMMANDS["chain"])["cost"]["fields_written"] == 2
    assert fields_in(epsqcd, "chain") == fields_in(epsqcd, "fields")


def test_a_killed_measurement_resumes(epsqcd):
    before = identities("measured/begun", "*.h5")
    answer = epsqcd(COMMANDS["measured/begun"])
    assert (statuses(answer), answer["cost"]["fields_measured"]) == (["done"] * 3, 1)
    assert identities("measured/begun", "*.h5")[:2] == before
    assert_same_result(*(f"measured/{name}/field.000020.ildg.h5" for name in ["begun", "finished"]))


@pytest.mark.parametrize("name", ["finished", "grown", "vectors"])
def test_a_finished_measurement_is_left_alone(epsqcd, name):
    before = identities(f"measured/{name}", "*.h5")
    assert epsqcd(COMMANDS[f"measured/{name}"])["cost"]["fields_measured"] == 0
    assert identities(f"measured/{name}", "*.h5") == before


@pytest.mark.parametrize(
    ("name", "field"), [("finished", "fields/field.000010.ildg"), ("vectors", "gauge/64.nersc")]
)
def test_a_result_that_gains_a_mass_keeps_every_dataset(epsqcd, name, field):
    """The file is read and written again, so this shows that it is read whole."""
    folder = f"measured/{name}"
    answer = epsqcd(f"measure {field} --config {folder}/measure.toml --out {folder} --mass 0.9")
    assert answer["cost"]["fields_measured"] == 1
    path = f"{folder}/{Path(field).name}.h5"
    with h5py.File(path) as new, h5py.File(STORED / path) as old:
        assert datasets(old).items() < datasets(new).items()


def test_eigenvectors_are_read_and_pass_the_referee(epsqcd):
    answer = epsqcd("check gauge/64.nersc --vectors single/spectrum.h5 --of dirac --tolerance 1e-5")
    assert answer["passed"]


def test_saved_modes_of_d_spare_the_search(epsqcd):
    line = next(line for line in ANSWERS if line.startswith("propagator"))
    loaded, found = epsqcd(line), epsqcd(line.partition(" --load-modes")[0])
    pions = (answer["propagators"][0]["pion"] for answer in [loaded, ANSWERS[line]])
    for new, old in zip(*pions, strict=True):
        assert abs(new["value"] - old["value"]) <= new["bound"] + old["bound"]
    assert loaded["cost"]["kernel_applications"] < found["cost"]["kernel_applications"]


@pytest.mark.parametrize("path", [path for path in COMMANDS if path.startswith(("single/", "reports/"))])
def test_a_command_replaces_its_earlier_output(epsqcd, path):
    before = os.stat(path).st_mtime_ns
    epsqcd(COMMANDS[path])
    assert os.stat(path).st_mtime_ns != before
