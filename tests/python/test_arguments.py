"""Bad input gets an exception that says what was expected."""

import copy
import re

import numpy as np
import pytest

import epsqcd
from epsqcd import InputError, Overlap

CASES = [
    (lambda u, _: Overlap(u.real), TypeError, "complex128 or complex64 array of shape (T, Z, Y, X, 4, 3, 3)"),
    (lambda u, _: Overlap("field.nersc"), TypeError, "not a str"),
    (lambda u, _: Overlap(u[0]), InputError, "(T, Z, Y, X, 4, 3, 3), not of shape (2, 3, 2, 4, 3, 3)"),
    (lambda u, _: Overlap(u[:1]), InputError, "from 2 to 4096"),
    (lambda u, _: Overlap(u * np.nan), InputError, "finite"),
    (lambda u, _: Overlap(u, s=1), InputError, "s "),
    (lambda u, _: Overlap(u, s="0.4"), TypeError, "s must be a real number"),
    (lambda u, _: Overlap(u, backend="gpu"), InputError, "'fast' or 'reference'"),
    (lambda u, _: Overlap(u, assurance="proven"), InputError, "Did you mean 'proved'?"),
    (lambda u, _: Overlap(u, time_boundary="ANTIPERIODIC"), InputError, "Did you mean 'antiperiodic'?"),
    (lambda u, d: d.propagator(0.1, tolerence=1e-3), TypeError, "Did you mean 'tolerance'?"),
    (lambda u, _: Overlap(u, digits=30), InputError, "needs backend='reference'"),
    (lambda u, _: Overlap(u, plain_loops=True), InputError, "plain_loops needs backend='reference'"),
    (lambda u, _: Overlap(u, backend="reference", digits=5), InputError, "from 16 to 100"),
    (lambda u, _: Overlap(u, assurance="sure"), InputError, "'estimated', 'probable', 'proved'"),
    (lambda u, _: Overlap(u, seed=-1), InputError, "seed must be from 0"),
    (lambda u, _: Overlap(u, progress="yes"), TypeError, "progress must be"),
    (lambda u, d: d.apply_sign(u), InputError, "shape (4, 2, 3, 2, 4, 3), not of shape"),
    (lambda u, d: d.apply_sign(np.ones(d.field_shape)), TypeError, "not of dtype float64"),
    (lambda u, d: d.solve(np.ones((0, *d.field_shape), complex), 0.1), InputError, "at least one source"),
    (lambda u, d: d.spectrum(2.5), TypeError, "count must be an integer"),
    (lambda u, d: d.propagators(0.1), TypeError, "list of numbers"),
    (lambda u, d: d.propagator(-1), InputError, "mass must be from 0"),
    (lambda u, d: d.propagator(0.1, tol=1e-3), TypeError, "unexpected keyword 'tol'"),
    (lambda u, d: d.propagator(0.1, position=(0, 0)), InputError, "four integers"),
    (lambda u, d: d.dirac_operator(-1), InputError, "mass must be from 0"),
    (lambda u, d: copy.copy(d), TypeError, "cannot be copied"),
    (lambda u, _: epsqcd.from_degrand_rossi(u), InputError, "4, 3), not of shape"),
    (lambda u, _: epsqcd.read_gauge_file("no such file"), InputError, "no such file"),
    (lambda u, _: epsqcd.minmax(0.1), InputError, "either degree or delta"),
]


@pytest.mark.parametrize(("call", "error", "message"), CASES)
def test_refusal(links, overlap, call, error, message):
    with pytest.raises(error, match=re.escape(message)):
        call(links, overlap)
