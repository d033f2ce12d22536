"""SciPy's GMRES on the overlap operator, against the certified solver: python scipy_solver.py FILE"""

import sys

import numpy as np
from scipy.sparse.linalg import gmres

import epsqcd

overlap = epsqcd.Overlap(epsqcd.read_gauge_file(sys.argv[1]).links)
mass = 0.3

source = np.zeros(overlap.field_shape, dtype=np.complex128)
source[0, 0, 0, 0, 0, 0] = 1  # t, z, y, x, spin, colour
theirs, status = gmres(overlap.dirac_operator(mass, accuracy=1e-10), source.ravel(), rtol=1e-6)
ours = overlap.solve(source, mass).columns[0]

distance = np.linalg.norm(theirs - ours.field.ravel())
bound = (1e-6 + 1e-10 * np.linalg.norm(theirs)) / mass + ours.bound  # the norm of 1 / Dm is at most 1 / m
print(f"the solutions differ by {distance:.1e} <= {bound:.1e}")
sys.exit(0 if status == 0 and distance <= bound else 1)
