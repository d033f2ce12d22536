"""What it means that a stored file or answer is still there."""

from pathlib import Path

import h5py
import numpy
import pytest


def assert_holds(new, old, where=""):
    """All of an old answer is in the new one. Keys may be added, and reasons reworded."""
    if isinstance(old, dict):
        for key in old.keys() - {"epsqcd_version", "reason"}:
            assert key in new, f"{where}/{key}"
            assert_holds(new[key], old[key], f"{where}/{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for k, entry in enumerate(old):
            assert_holds(new[k], entry, f"{where}/{k}")
    elif isinstance(old, float):
        # An error is a difference of nearly equal means, and the prediction comes from a quadrature.
        assert new == pytest.approx(old, rel=1e-9, abs=1e-15 if where.endswith("/error") else 0), where
    else:
        assert new == old, where


def assert_same_result(new_path, old_path):
    """A new result has every entry of the old one, and the two agree within their bounds."""

    def compare(name, old):
        entry = new[name]
        assert set(old.attrs) <= set(entry.attrs), name
        if not isinstance(old, h5py.Dataset):
            return
        assert (entry.shape, entry.dtype) == (old.shape, old.dtype), name
        if old.dtype.names:
            assert numpy.all(abs(entry["value"] - old["value"]) <= entry["bound"] + old["bound"]), name
        elif name.endswith("/columns"):
            distances = numpy.linalg.norm((entry[:] - old[:]).reshape(len(old), -1), axis=1)
            assert numpy.all(distances <= entry.parent["column_bounds"][:] + old.parent["column_bounds"][:])

    with h5py.File(new_path) as new, h5py.File(old_path) as old:
        compare("/", old)
        old.visititems(compare)
        for key in ["format", "status", "assurance", "index"]:
            assert new.attrs.get(key) == old.attrs.get(key), key
        assert new["field"].attrs["stored_hash"] == old["field"].attrs["stored_hash"]


def identities(folder, pattern):
    """These change if a file is written again, even with the same bytes."""
    paths = sorted(Path(folder).glob(pattern))
    assert paths
    return [(path, path.stat().st_ino, path.stat().st_mtime_ns, path.read_bytes()) for path in paths]


def fields_in(epsqcd, folder):
    return {path.name: epsqcd(f"info {path}")["field"]["hash"] for path in Path(folder).glob("field.*")}


def statuses(answer):
    return [field["status"] for field in answer["fields"]]
