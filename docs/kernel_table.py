"""Prints the table of docs/kernels.md for a gauge file: kernel_table.py FIELD."""

import sys

import numpy as np

import epsqcd

MASS = 0.01
# The taxi-driver distances over which the fall of D is fitted.
DISTANCES = np.arange(4, 13)


def range_of(overlap: epsqcd.Overlap) -> float:
    """The distance over which the largest entries of D, on a point source, fall by a factor e."""
    source = np.zeros(overlap.field_shape, np.complex128)
    source[0, 0, 0, 0, 0, 0] = 1
    sizes = np.linalg.norm(overlap.apply_dirac(source).field, axis=(4, 5))
    steps = np.indices(sizes.shape)
    distance = np.minimum(steps, np.reshape(sizes.shape, (4, 1, 1, 1, 1)) - steps).sum(axis=0)
    largest = [sizes[distance == r].max() for r in DISTANCES]
    return float(-1 / np.polyfit(DISTANCES, np.log(largest), 1)[0])


def main() -> None:
    thin = epsqcd.read_gauge_file(sys.argv[1]).links
    smeared = {"HYP, once": epsqcd.hyp_smeared(thin), "flow, t = 0.5": epsqcd.flowed(thin, 0.5)}
    kernels = [("thin", thin, 0.4, clover) for clover in (0, 1)]
    for name, links in smeared.items():
        kernels += [(name, links, s, clover) for s in (0.4, 0) for clover in (0, 1)]
    for name, links, s, clover in kernels:
        overlap = epsqcd.Overlap(links, s=s, clover=clover)
        overlap.propagator(MASS)
        applications = round(overlap.cost.kernel_applications, -3)
        moduli = abs(overlap.kernel_spectrum(10).eigenvalues.value)
        cells = f"{moduli[0]:.3f} | {moduli[9]:.3f} | {applications:,} | {range_of(overlap):.2f}"
        print(f"| {name} | {s} | {clover} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
