import json
from pathlib import Path

import numpy as np
import pytest

import epsqcd

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="session")
def stored():
    """Gives the links of a stored field, and its results by dense diagonalisation."""

    def load(name):
        truth = json.loads((DATA / f"{name}.json").read_text())
        return epsqcd.read_gauge_file(DATA / truth["file"]).links, truth

    return load


@pytest.fixture(scope="session")
def links():
    """A rough field on unequal extents, which tell the axes apart."""
    return epsqcd.stout_smeared(epsqcd.random_field((2, 3, 2, 4), seed=5), 0.12, 2)


@pytest.fixture(scope="session")
def overlap(links):
    return epsqcd.Overlap(links, time_boundary="antiperiodic")


@pytest.fixture(scope="session")
def smallest():
    return epsqcd.random_field((2, 2, 2, 2), seed=1)


@pytest.fixture
def field(overlap):
    real, imaginary = np.random.default_rng(3).normal(size=(2, *overlap.field_shape))
    return real + 1j * imaginary
