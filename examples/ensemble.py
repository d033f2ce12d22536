"""Generates, measures and analyses a small quenched ensemble: python ensemble.py FOLDER"""

import sys
from pathlib import Path

import epsqcd

folder = Path(sys.argv[1])
chain = epsqcd.generate(folder / "fields", dims=(2, 2, 2, 4), beta=5.7, count=10)
measurement = epsqcd.measure(chain.files, folder / "results", count=2, mass=0.2, time_boundary="antiperiodic")
if not measurement.passed:
    sys.exit("some fields have no result")

analysis = epsqcd.analyse(folder / "results")
for level in analysis.eigenvalues:
    print("eigenvalue", level.mean.value, level.mean.error, level.mean.bound)
pion = analysis.correlator("pion", mass=0.2)
for value, error, bound in zip(pion.value, pion.error, pion.bound, strict=True):
    print("pion", value, error, bound)

# For an analysis of your own: each field's numbers, with their bounds.
results = epsqcd.read_results(folder / "results")
lowest = results.eigenvalues[:, 0]
for index, value, bound in zip(results.index, lowest.value, lowest.bound, strict=True):
    print("field", index, value, bound)
