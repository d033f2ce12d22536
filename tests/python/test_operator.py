"""The operator against a dense one, which NumPy builds from the documented order of the arrays."""

import numpy as np
import pytest
from scipy.sparse.linalg import gmres

import epsqcd

MASS = 0.3
# Bounds the error of the dense matrices: their dimension, 576, times the unit roundoff and |Q| / gap < 100.
DENSE_ERROR = 1e-11

SIGMA = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def chiral_basis(upper_blocks):
    return [np.block([[0 * block, block], [block.conj().T, 0 * block]]) for block in upper_blocks]


OWN = chiral_basis([*(-1j * SIGMA), -np.eye(2)])
DEGRAND_ROSSI = chiral_basis([1j * SIGMA[0], -1j * SIGMA[1], 1j * SIGMA[2], np.eye(2)])


def dense_kernel(links, gammas, gamma5):
    """Q for s = 0.4 and antiperiodic time."""
    links = links.copy()
    links[-1, :, :, :, 3] *= -1
    size = links[..., 0, 0, 0].size * 12
    psi = np.eye(size).reshape(size, *links.shape[:4], 4, 3)
    image = (4 - 1.4) * psi + 0j
    for mu, gamma in enumerate(gammas):
        u, axis = links[..., mu, :, :], 4 - mu
        image -= (np.eye(4) - gamma) @ np.roll(psi, -1, axis) @ u.swapaxes(-1, -2) / 2
        image -= (np.eye(4) + gamma) @ np.roll(psi @ u.conj(), 1, axis) / 2
    return (gamma5 @ image).reshape(size, size).T


def dense_operators(links, gammas, gamma5):
    """The eigenvalues of that Q, sign Q and Dm."""
    values, vectors = np.linalg.eigh(dense_kernel(links, gammas, gamma5))
    size = len(values)
    psi = np.eye(size).reshape(size, *links.shape[:4], 4, 3)
    assert abs(values).max() < 100 * abs(values).min()
    sign = vectors * np.sign(values) @ vectors.conj().T
    dirac = 1.4 * (np.eye(size) + (gamma5 @ psi).reshape(size, size).T @ sign)
    return values, sign, (1 - MASS / 2.8) * dirac + MASS * np.eye(size)


@pytest.fixture(scope="module")
def dense(links):
    return dense_operators(links, OWN, OWN[3] @ OWN[0] @ OWN[1] @ OWN[2])


def assert_encloses(result, exact):
    distance = np.linalg.norm(result.field.ravel() - exact)
    assert (
        distance <= result.bound + DENSE_ERROR / MASS * np.linalg.norm(exact) < 1e-7 * np.linalg.norm(exact)
    )


def test_sign_dirac_and_solve(overlap, dense, field):
    _, sign, dirac = dense
    assert_encloses(overlap.apply_sign(field), sign @ field.ravel())
    assert_encloses(overlap.apply_dirac(field, MASS), dirac @ field.ravel())
    assert_encloses(overlap.solve(field, MASS).columns[0], np.linalg.solve(dirac, field.ravel()))
    sources = np.stack([field, field.conj()])
    for source, column in zip(sources, overlap.solve(sources, MASS, solver="plain").columns, strict=True):
        assert_encloses(column, np.linalg.solve(dirac, source.ravel()))


def test_the_accuracy_is_met_and_no_more_is_paid_for(overlap, field):
    bound = overlap.apply_sign(field, 1e-3).bound / np.linalg.norm(field)
    assert 1e-10 < bound <= 1e-3


def test_columns_of_a_source_away_from_the_origin(overlap, dense):
    result = overlap.propagator(MASS, position=(1, 2, 0, 3), keep_columns=True, weak=True)
    inverse = np.linalg.inv(dense[2]).reshape(-1, *overlap.field_shape)
    for number, column in enumerate(result.columns):
        assert_encloses(column, inverse[:, 3, 0, 2, 1, number // 3, number % 3])
    assert len(result.columns) == 12
    assert result.weak_plus.value.shape == (4, 4)


def test_degrand_rossi_keeps_dirac_and_turns_the_sign_function(overlap, links, field):
    _, sign, dirac = dense_operators(links, DEGRAND_ROSSI, np.linalg.multi_dot(DEGRAND_ROSSI))
    own = epsqcd.from_degrand_rossi(field)
    for result, exact in [(overlap.apply_dirac(own, MASS), dirac), (overlap.apply_sign(own), -sign)]:
        converted = epsqcd.BoundedField(epsqcd.to_degrand_rossi(result.field), result.bound)
        assert_encloses(converted, exact @ field.ravel())


def test_linear_operators_and_their_adjoints(overlap, dense, field):
    vector = field.ravel()
    for operator, matrix in [(overlap.sign_operator(), dense[1]), (overlap.dirac_operator(MASS), dense[2])]:
        limit = (1e-10 + DENSE_ERROR) * np.linalg.norm(vector)
        assert np.linalg.norm(operator @ vector - matrix @ vector) <= limit
        assert np.linalg.norm(operator.H @ vector - matrix.conj().T @ vector) <= limit
        assert np.linalg.norm(operator @ (1e-60 * vector.real) * 1e60 - matrix @ vector.real) <= limit
        assert not (operator @ np.zeros((vector.size, 2))).any()


def test_a_scipy_solver(overlap, dense, field):
    solution, failed = gmres(overlap.dirac_operator(MASS, 1e-8), field.ravel(), rtol=1e-4)
    assert not failed
    limit = 1e-4 * np.linalg.norm(field) + 1e-8 * np.linalg.norm(solution)
    assert np.linalg.norm(dense[2] @ solution - field.ravel()) <= limit


def test_any_memory_order_and_single_precision_are_taken(overlap, field):
    single = field.astype(np.complex64)
    expected = overlap.apply_sign(single.astype(np.complex128)).field
    for variant in (single, np.asfortranarray(single), single.astype(">c16")):
        assert np.array_equal(overlap.apply_sign(variant).field, expected)


def test_saved_modes_save_work(links, dense):
    first, second = (epsqcd.Overlap(links, time_boundary="antiperiodic", kernel_modes=4) for _ in range(2))
    second.start_from(first.kernel_modes())
    second.kernel_modes()
    assert 0 < second.cost.kernel_applications < first.cost.kernel_applications
    lowest = second.kernel_spectrum(1).eigenvalues[0]
    assert abs(lowest.value - min(dense[0], key=abs)) <= lowest.bound + DENSE_ERROR
