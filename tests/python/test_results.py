"""Results against stored ones, on both backends, and the certification suites."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import epsqcd

# The stored results come from dense diagonalisation in double precision.
STORED_ERROR = 1e-12


def assert_matches(found, truth):
    assert len(found) > 0
    assert np.all(abs(found.value - np.array(truth)[: len(found)]) <= found.bound + STORED_ERROR)


def test_a_field_with_a_zero_mode(stored):
    links, truth = stored("odd")
    overlap = epsqcd.Overlap(links)
    assert overlap.dims == (3, 5, 4, 3)
    assert overlap.index() == truth["index"] == 1
    assert_matches(overlap.spectrum(2).eigenvalues, truth["dirac_eigenvalues"])
    (mode,) = overlap.zero_modes().modes
    assert not mode.field[..., 2:, :].any()
    image = overlap.apply_dirac(mode.field)
    assert np.linalg.norm(image.field) <= image.bound + 2.8 * mode.bound
    assert overlap.assurance == "probable"
    assert 0 < overlap.failure_probability <= 1e-12


def test_correlators(stored):
    links, truth = stored("tiny")
    overlap = epsqcd.Overlap(links, assurance="proved")
    assert_matches(overlap.kernel_spectrum(4).eigenvalues, truth["kernel_eigenvalues"])
    expected = truth["propagators"][0]
    heavy, found = overlap.propagators(np.array([0.5, expected["mass"]]), weak=True)
    assert (heavy.mass, found.mass) == (0.5, expected["mass"])
    for name in ("pion", "left_current", "weak_plus", "weak_minus"):
        assert_matches(getattr(found, name), expected[name])
    assert found.weak_plus[1][2] == found.weak_plus[1, 2]
    assert [float(one) for one in found.pion] == list(found.pion.value)
    assert len(overlap.propagator(0.1, left_handed=True, source="wall").pion) == 0
    assert overlap.failure_probability == 0


def test_the_plain_loops_agree_with_the_default_reference(smallest):
    lowest = [
        epsqcd.Overlap(smallest, backend="reference", plain_loops=plain, assurance="estimated")
        .kernel_spectrum(1, 1e-22)
        .eigenvalues[0]
        for plain in (False, True)
    ]
    difference = abs(Fraction(lowest[0].digits) - Fraction(lowest[1].digits))
    assert difference <= lowest[0].digits_bound + lowest[1].digits_bound < 1e-21


def test_the_reference_backend_gives_its_digits_and_includes_the_rounding_to_double(smallest):
    fast = epsqcd.Overlap(smallest, kernel_modes=1)
    reference = epsqcd.Overlap(
        smallest, backend="reference", digits=25, assurance="estimated", kernel_modes=1
    )
    reference.start_from(fast.kernel_modes())
    lowest = reference.kernel_spectrum(1, 1e-18).eigenvalues[0]
    assert lowest.digits in fast.kernel_spectrum(1, 1e-11).eigenvalues[0]
    assert Fraction(lowest.digits) + Fraction(2, 10**18) not in lowest
    assert 0 < abs(Fraction(lowest.digits) - Fraction(lowest.value)) <= lowest.bound < 1e-16
    assert len(str(lowest).split()[0]) > 20

    field = np.zeros(fast.field_shape, complex)
    field[0, 1, 0, 1, 2, 1] = 0.1 + 0.7j
    wide, narrow = reference.apply_sign(field, 1e-17), fast.apply_sign(field)
    assert np.linalg.norm(wide.field - narrow.field) <= wide.bound + narrow.bound
    assert 2**-54 < wide.bound < 2**-53


def test_undecided_raises():
    overlap = epsqcd.Overlap(epsqcd.unit_field((2, 2, 2, 2)))
    with pytest.raises(epsqcd.Undecided, match="both chiralities"):
        overlap.zero_modes()
    assert overlap.index() == 0


def test_printed_numbers_enclose_what_they_stand_for():
    assert str(epsqcd.Bounded(0.38434244596815337, 3.04e-9)) == "0.3843424460 +/- 3.1e-9"
    assert str(epsqcd.Bounded(1.5, 0.0)) == "1.5 +/- 0"
    assert str(epsqcd.Bounded(1.5, float("inf"))) == "1.5 +/- inf"
    random = np.random.default_rng(1)
    for value, bound in random.normal(size=(500, 2)) * 10.0 ** random.integers(-30, 30, (500, 2)):
        number = epsqcd.Bounded(float(value), float(abs(bound)))
        centre, radius = map(Fraction, str(number).split(" +/- "))
        assert abs(centre - Fraction(value)) + Fraction(number.bound) <= radius <= 1.2 * number.bound


def test_minmax():
    polynomial = epsqcd.minmax(0.01, delta=1e-6)
    y = np.linspace(0.01, 1, 2000)
    values = np.polynomial.chebyshev.chebval((2 * y - 1.01) / 0.99, polynomial.coefficients)
    assert polynomial.delta_lower <= abs(1 - np.sqrt(y) * values).max() <= polynomial.delta_upper <= 1e-6
    wide = epsqcd.minmax(0.25, degree=50, digits=40)
    assert isinstance(wide.coefficients[0], Decimal)
    assert abs(1 - sum(map(Fraction, wide.coefficients))) <= wide.delta_upper < 1e-24
    with pytest.raises(epsqcd.Undecided):
        epsqcd.minmax(0.25, degree=50)


def test_certification_and_its_report(smallest):
    certificate = epsqcd.certify(smallest)
    assert certificate
    assert {"lemma-5.2", "pion"} <= {check.id for check in certificate.checks}
    assert all(check.ratio <= 1 for check in certificate.checks if not check.estimate)
    assert str(certificate).splitlines()[-1].startswith(f"PASSED: {len(certificate.checks)} checks")
    assert epsqcd.certify_families(1).fields == 1
