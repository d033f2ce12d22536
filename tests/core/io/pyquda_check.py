"""PyQUDA reads what epsqcd writes, checksums included, and epsqcd reads what PyQUDA writes.

The code for the formats is PyQUDA's. Its layer on MPI comes in a package that needs CUDA, so one for a single
process stands in for that.
"""

import contextlib
import importlib
import json
import math
import os
import pathlib
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

DIMS = [4, 2, 4, 6]  # PyQUDA exchanges X and Z in the header of an openQCD file


@contextlib.contextmanager
def header(path, mode, offset=0):
    with open(path, mode) as file:
        file.seek(offset)
        opened = SimpleNamespace(fp=file)
        yield opened
        opened.offset = file.tell()


def write_array(path, dtype, offset, shape, axes, array):
    with header(path, "r+b", offset) as opened:
        opened.fp.write(array.astype(dtype).tobytes())


sys.modules["mpi4py"] = SimpleNamespace(MPI=SimpleNamespace(SUM=None, BXOR=None))
sys.modules["pyquda_comm"] = SimpleNamespace(
    initGrid=None,
    initDevice=None,
    getMPIComm=lambda: SimpleNamespace(allreduce=lambda value, operation: value),
    getMPIRank=lambda: 0,
    getGridCoord=lambda: [0] * 4,
    getNeighbourRank=lambda: [0] * 8,
    getSublatticeSize=lambda dims, *rest: list(dims),
    openReadHeader=lambda path: header(path, "rb"),
    openWriteHeader=lambda path: header(path, "wb"),
    readMPIFile=lambda path, dtype, offset, shape, axes: np.fromfile(
        path, dtype, math.prod(shape), offset=offset
    ).reshape(shape),
    writeMPIFile=write_array,
)
chroma, ildg, milc, nersc, npy, openqcd = (
    importlib.import_module(f"pyquda_io.{name}")
    for name in ("chroma", "ildg", "milc", "nersc", "npy", "openqcd")
)


def epsqcd(*words):
    command = [os.environ["EPSQCD_COMMAND"], *map(str, words), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


@pytest.fixture(scope="module")
def field(tmp_path_factory):
    """A thermalised field, and its links as [mu][t][z][y][x][row][column]."""
    folder = tmp_path_factory.mktemp("field")
    made = epsqcd("generate", "--dims", "4x2x4x6", "--beta", 5.7, "--thermalise", 5, "--out", folder)
    path = pathlib.Path(made["files"][0])
    data = path.read_bytes().split(b"END_HEADER\n")[1]
    return path, np.moveaxis(np.frombuffer(data, ">c16").reshape(*DIMS[::-1], 4, 3, 3), 4, 0).astype("<c16")


@pytest.mark.parametrize(
    ("form", "precision", "read"),
    [
        ("ildg", 64, chroma.readQIOGauge),
        ("ildg", 32, chroma.readQIOGauge),
        ("ildg", 64, ildg.readGauge),
        ("nersc", 64, nersc.readGauge),
        # PyQUDA wants the means to 1e-9 after it has reunitarised, which 32 bits cannot give.
        ("nersc", 32, lambda path: nersc.readGauge(path, plaquette=False, link_trace=False)),
        ("openqcd", 64, openqcd.readGauge),
    ],
)
def test_pyquda_reads_our_files(field, tmp_path, form, precision, read):
    path, links = field
    epsqcd("convert", path, tmp_path / "out", "--format", form, "--precision", precision)
    dims, found = read(str(tmp_path / "out"))
    assert list(dims) == DIMS
    # PyQUDA reunitarises links of 32 bits.
    assert abs(found - links).max() <= (0 if precision == 64 else 2.0**-20)


@pytest.mark.parametrize("module", [npy, nersc, milc])
def test_we_read_the_files_of_pyquda(field, tmp_path, module):
    path, links = field
    module.writeGauge(str(tmp_path / "out"), DIMS, links.copy())
    found, wanted = epsqcd("info", tmp_path / "out"), epsqcd("info", path)
    assert found["dims"] == DIMS
    assert abs(found["plaquette"] - wanted["plaquette"]) <= (2.0**-20 if module is milc else 0)
