"""What release 0.1 stored opens whole, and a folder that it began resumes. Only the command is used."""

import json
import os
from pathlib import Path

import h5py
import pytest
from comparisons import assert_holds, assert_same_result, fields_in, identities, statuses

STORED = Path(__file__).parent / "0.1"
COMMANDS = json.loads((STORED / "commands.json").read_text())
ANSWERS = json.loads((STORED / "answers.json").read_text())
FIELD = "gauge/64.nersc"


@pytest.mark.parametrize("line", [line for line in ANSWERS if line.startswith(("info", "analyse"))])
def test_gauge_files_and_results_read_as_they_did(epsqcd, line):
    assert_holds(epsqcd(line), ANSWERS[line])


@pytest.mark.parametrize("name", ["nersc", "openqcd", "checkpoint"])
def test_a_chain_resumes_to_the_same_bits(epsqcd, name):
    folder = f"chains/{name}"
    before = identities(folder, "field.000010.*")
    assert epsqcd(COMMANDS[folder])["cost"]["fields_written"] == 2
    assert identities(folder, "field.000010.*") == before
    assert fields_in(epsqcd, folder) == fields_in(epsqcd, f"{folder}-finished")


def test_a_chain_goes_on_from_its_checkpoint(epsqcd):
    """With a false count of sweeps in the checkpoint the chain differs, so the checkpoint is what it uses."""
    checkpoint = Path("chains/checkpoint/.checkpoint")
    checkpoint.write_bytes(checkpoint.read_bytes().replace(b"SWEEPS = 60", b"SWEEPS = 61"))
    epsqcd(COMMANDS["chains/checkpoint"])
    resumed, finished = (fields_in(epsqcd, f"chains/checkpoint{end}") for end in ["", "-finished"])
    assert resumed["field.000070.ildg"] != finished["field.000070.ildg"]


@pytest.mark.parametrize(
    ("folder", "count"),
    [("chains/openqcd-finished", "--count 3"), ("chains/flux", "")],
    ids=["chain", "flux"],
)
def test_the_record_of_a_chain_repeats_it(epsqcd, folder, count):
    line = f"generate --config {folder}/generate.toml {count} --out"
    assert epsqcd(f"{line} {folder}")["cost"]["fields_written"] == 0
    epsqcd(f"{line} again")
    assert fields_in(epsqcd, "again") == fields_in(epsqcd, folder)


def test_a_killed_measurement_resumes(epsqcd):
    done = "field.0000[12]*.h5"
    before = identities("measured/begun", done)
    answer = epsqcd(COMMANDS["measured/begun"], status=1)
    assert statuses(answer) == ["bad", "done", "done", "done", "done"]
    assert answer["cost"]["fields_measured"] == 2  # the bad field is tried again
    assert identities("measured/begun", done)[:3] == before
    assert not list(Path("measured/begun").glob("*.pending"))
    assert_same_result(*(f"measured/{name}/field.000025.nersc.h5" for name in ["begun", "finished"]))
    old_and_new = epsqcd("analyse measured/begun")
    assert old_and_new["history"] == ANSWERS["analyse measured/finished"]["history"]


@pytest.mark.parametrize("name", ["reference", "paired", "options", "stout"])
def test_a_finished_measurement_is_left_alone(epsqcd, name):
    before = identities(f"measured/{name}", "*.h5")
    answer = epsqcd(COMMANDS[f"measured/{name}"])
    assert (statuses(answer), answer["cost"]["fields_measured"]) == (["done"], 0)
    assert identities(f"measured/{name}", "*.h5") == before


@pytest.mark.parametrize(("name", "prefix"), [("options", "a-"), ("stout", "")])
def test_the_record_of_a_measurement_repeats_it(epsqcd, name, prefix):
    option = f"--prefix {prefix} --load-modes measured/modes" if prefix else ""
    epsqcd(f"measure {FIELD} --config measured/{name}/measure.toml --out again {option}")
    assert_same_result(f"again/{prefix}64.nersc.h5", f"measured/{name}/{prefix}64.nersc.h5")


def test_a_finished_measurement_gains_a_mass_and_a_source(epsqcd):
    path = "measured/options/a-64.nersc.h5"
    assert epsqcd(COMMANDS["measured/options"] + " --mass 0.77 --sources 2")["cost"]["fields_measured"] == 1
    with h5py.File(path) as new, h5py.File(STORED / path) as old:
        assert new["parameters"].attrs["mass"].tolist() == [*old["parameters"].attrs["mass"], 0.77]
        for name in ("columns", "column_bounds", "left_current", "weak_plus"):
            assert (new[f"propagators/0/sources/0/{name}"][:] == old[f"propagators/0/{name}"][:]).all()
    assert 0.77 in {one["mass"] for one in epsqcd("analyse measured/options")["correlators"]}


def test_records_still_refuse_other_parameters(epsqcd):
    epsqcd(COMMANDS["measured/stout"].replace("0.05", "0.06"), status=2)
    epsqcd(COMMANDS["chains/nersc"].replace("5.5", "5.6"), status=2)


def test_an_undecided_field_waits_for_a_retry(epsqcd):
    answer = epsqcd(COMMANDS["measured/undecided"], status=1)
    assert (statuses(answer), answer["cost"]["fields_measured"]) == (["undecided"], 0)
    retry = COMMANDS["measured/undecided"].replace("--max-iterations 1", "--retry-undecided")
    assert statuses(epsqcd(retry)) == ["done"]
    assert epsqcd("analyse measured/undecided")["fields"] == 1


@pytest.mark.parametrize(
    ("path", "dataset"),
    [
        ("single/propagator.h5", "propagators/0/columns"),
        ("single/left-handed.h5", "propagators/0/columns"),
        ("single/solve.h5", "propagators/1/columns"),
        ("single/reference.h5", "propagators/0/columns"),
        ("measured/options/a-64.nersc.h5", "propagators/0/columns"),
        ("single/kernel.modes", "modes"),
    ],
)
def test_stored_fields_are_read_whole(epsqcd, path, dataset):
    """At the largest mass, 2 + 2s, the operator is that mass times 1, so the solution shows what was read."""
    epsqcd(f"solve {FIELD} --s 0.5 --mass 3 --sources {path} --dataset {dataset} --out seen.h5")
    with h5py.File("seen.h5") as seen, h5py.File(path) as stored:
        assert abs(stored[dataset][:]).max() > 0.01
        assert 3 * seen["propagators/0/columns"][:] == pytest.approx(stored[dataset][:], abs=1e-9)


@pytest.mark.parametrize("name", ["propagator", "left-handed", "solve"])
def test_a_result_is_replaced_by_one_that_agrees(epsqcd, name):
    path = f"single/{name}.h5"
    before = identities(".", path)
    epsqcd(COMMANDS[path])
    assert identities(".", path) != before
    assert_same_result(path, STORED / path)


def test_saved_modes_spare_the_search(epsqcd):
    line = f"modes {FIELD} --count 4 --load-modes single/kernel.modes"
    loaded, found = epsqcd(line), epsqcd(f"modes {FIELD} --count 4")
    for new, old in zip(loaded["eigenvalues"][:4], ANSWERS[line]["eigenvalues"][:4], strict=True):
        assert abs(new["value"] - old["value"]) <= new["bound"] + old["bound"]
    assert loaded["cost"]["kernel_applications"] < found["cost"]["kernel_applications"]
    epsqcd(f"{line} --s 0.3", status=2)


def test_a_file_without_modes_loads(epsqcd):
    assert epsqcd("index unit:2x2x2x2 --load-modes single/none.modes")["index"] == 0


@pytest.mark.parametrize("path", ["single/kernel.modes", "reports/averages.csv", "reports/certify.html"])
def test_a_command_replaces_its_earlier_output(epsqcd, path):
    before = os.stat(path).st_mtime_ns
    epsqcd(COMMANDS[path])
    assert os.stat(path).st_mtime_ns != before


def test_a_reproduction_takes_more_fields(epsqcd):
    before = identities("reproduction/results", "*.h5")
    epsqcd(COMMANDS["reproduction"].replace("--fields 2", "--fields 3"))
    assert identities("reproduction/results", "*.h5")[:2] == before
    assert epsqcd("analyse reproduction/results")["fields"] == 3
