"""pyerrors finds the errors of epsqcd, from the export and from the results. check-with-pyerrors runs it."""

import json
import os
import subprocess

import h5py
import numpy as np
import pyerrors
import pytest

FIELDS = 40


def epsqcd(folder, line):
    words = [os.environ["EPSQCD_COMMAND"], *line.split(), "--json", "--progress", "never"]
    return json.loads(subprocess.run(words, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)


def add_stream(folder, name, seed):
    """With one sweep between the fields and no over-relaxation, they are correlated."""
    chain = f"--dims 2x2x2x4 --beta 5.7 --count {FIELDS} --interval 1 --over-relaxations 0 --seed {seed}"
    epsqcd(folder, f"generate {chain} --out {name}")
    options = "--count 2 --mass 0.4 --assurance estimated --tolerance 1e-4 --accuracy 1e-3 --threads 1"
    epsqcd(folder, f"measure {name} --out results --prefix {name}- {options}")
    analysis = epsqcd(folder, "analyse results --t-min 1 --pyerrors export.json")
    exported = pyerrors.input.json.load_json(str(folder / "export.json"), gz=False, verbose=False)
    return analysis, {one.tag: one for one in exported}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ensemble")


@pytest.fixture(scope="module")
def one_stream(folder):
    return add_stream(folder, "a", 1)


def assert_same(ours, theirs):
    theirs.gamma_method()
    assert theirs.value == pytest.approx(ours["value"], rel=1e-12)
    assert theirs.dvalue == pytest.approx(ours["gamma_error"], rel=1e-8)
    assert [*theirs.e_tauint.values()] == [pytest.approx(ours["tau_int"], rel=1e-8)]
    assert [*theirs.e_dtauint.values()] == [pytest.approx(ours["tau_int_error"], rel=1e-8)]


def pion_of(analysis):
    return next(one for one in analysis["correlators"] if one["name"] == "pion")["values"]


def test_the_export_gives_our_errors(one_stream):
    analysis, exported = one_stream
    first, second = analysis["eigenvalues"][:2]
    assert first["mean"]["tau_int"] > 1
    assert_same(first["mean"], exported["eigenvalue sector=0 k=1"])
    assert_same(second["ratio"], exported["eigenvalue sector=0 k=2"] / exported["eigenvalue sector=0 k=1"])
    for t, ours in enumerate(pion_of(analysis)):
        assert_same(ours, exported[f"pion m=0.4 sector=all t={t}"])
    assert_same(analysis["constants"]["masses"][0]["pion"]["value"], exported["pion_mass m=0.4"])


def test_the_result_files_give_our_errors(folder, one_stream):
    analysis, _ = one_stream
    rows = []
    for field in analysis["history"]:
        with h5py.File(folder / "results" / f"{field['name']}.h5") as file:
            rows.append(file["propagators/0/pion"]["value"])
    pion = [pyerrors.Obs([column], ["chain"]) for column in np.array(rows).T]
    for ours, theirs in zip(pion_of(analysis), pion, strict=True):
        assert_same(ours, theirs)
    effective = np.arccosh((pion[1] + pion[3]) / (2 * pion[2]))
    assert_same(analysis["constants"]["effective_masses"][0]["values"][1], effective)


def test_streams_are_replicas(folder, one_stream):
    analysis, exported = add_stream(folder, "b", 2)
    assert [one["fields"] for one in analysis["streams"]] == [FIELDS, FIELDS]
    theirs = exported["pion m=0.4 sector=all t=1"]
    assert theirs.shape == {"epsqcd|r1": FIELDS, "epsqcd|r2": FIELDS}
    # pyerrors takes the fluctuations about the mean of each replica, and we about that of all.
    for name in theirs.names:
        theirs.deltas[name] += theirs.r_values[name] - theirs.value
    assert_same(pion_of(analysis)[1], theirs)
