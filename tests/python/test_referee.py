"""The referee, on the dense propagators and eigenvectors of made-up codes."""

import h5py
import numpy as np
import pytest
from test_operator import DEGRAND_ROSSI, OWN, SIGMA, chiral_basis, dense_kernel, dense_operators

import epsqcd

RHO, MU = 1.4, 0.05
DIAGONAL = np.diag([1.0, 1, -1, -1])
BASES = {
    "epsqcd": OWN,
    "degrand-rossi": DEGRAND_ROSSI,
    "dirac-pauli": [*chiral_basis(-1j * SIGMA), DIAGONAL],
    "ukqcd": [*chiral_basis(1j * SIGMA), DIAGONAL],
}
# The weight of 1 + V in each operator.
WEIGHTS = {"epsqcd": RHO - MU / 2, "unit": (1 - MU) / 2, "neuberger": 1 - MU / 2, "additive": RHO}


@pytest.fixture(scope="module")
def rough():
    return epsqcd.stout_smeared(epsqcd.random_field((2, 2, 2, 3), seed=5), 0.12, 2)


@pytest.fixture(scope="module")
def referee(rough):
    return epsqcd.Overlap(rough, time_boundary="antiperiodic")


@pytest.fixture
def gauge_file(rough, tmp_path):
    epsqcd.write_gauge_file(tmp_path / "field", rough)
    return tmp_path / "field"


def sign_and_unitary(links, basis="epsqcd", adjoint=False):
    """sign Q and V = gamma5 sign Q, for s = 0.4 and antiperiodic time."""
    gammas = [-gamma if adjoint else gamma for gamma in BASES[basis]]
    gamma5 = gammas[3] @ gammas[0] @ gammas[1] @ gammas[2]
    sign = dense_operators(links, gammas, gamma5)[1]
    return sign, np.kron(np.eye(len(sign) // 12), np.kron(gamma5, np.eye(3))) @ sign


def foreign(links, site=0, normalisation="epsqcd", scale=1, subtracted=False, transposed=False, **basis):
    unitary = sign_and_unitary(links, **basis)[1]
    one = np.eye(len(unitary))
    right = ((one - unitary) / 2 if subtracted else one)[:, 12 * site : 12 * site + 12]
    columns = np.linalg.solve(WEIGHTS[normalisation] * (one + unitary) + MU * one, right) / scale
    axes = (6, 4, 7, 5) if transposed else (4, 6, 5, 7)
    return columns.reshape(*links.shape[:4], 4, 3, 4, 3).transpose(0, 1, 2, 3, *axes)


CODES = [
    {},
    {"basis": "degrand-rossi", "normalisation": "unit", "subtracted": True},
    {"basis": "dirac-pauli", "normalisation": "neuberger", "adjoint": True},
    {"basis": "ukqcd", "normalisation": "additive", "transposed": True},
    {"scale": -2.5},
]


@pytest.mark.parametrize("code", CODES)
def test_each_convention_gives_our_propagator(rough, referee, code):
    found = referee.check_propagator(foreign(rough, site=9, **code), MU, position=(1, 0, 0, 1), **code)
    assert found.residual_lower == 0
    assert found.full_residual < 1e-10
    own = referee.propagator(found.mass, position=(1, 0, 0, 1))
    for name in ("pion", "left_current", "axial_pion"):
        a, b = getattr(found, name), getattr(own, name)
        assert np.all(abs(a.value - b.value) <= a.bound + b.bound)


@pytest.mark.parametrize("noise", [1e-9, 1e-6, 1e-2])
@pytest.mark.parametrize("use_gap", [False, True])
def test_the_bounds_enclose_the_truth(rough, referee, noise, use_gap):
    exact = foreign(rough)
    spoiled = exact + noise * np.random.default_rng(1).normal(size=exact.shape)
    unitary = sign_and_unitary(rough)[1]
    one = np.eye(len(unitary))
    columns = spoiled.transpose(0, 1, 2, 3, 4, 6, 5, 7).reshape(-1, 12)
    residuals = np.linalg.norm(
        (WEIGHTS["epsqcd"] * (one + unitary) + MU * one) @ columns - one[:, :12], axis=0
    )
    found = referee.check_propagator(spoiled, MU, use_gap=use_gap)
    assert np.all(residuals <= found.column_residuals)
    assert 0.99 * found.full_residual <= found.residual_lower <= max(residuals) <= found.full_residual
    pion = np.sum(abs(exact) ** 2, axis=tuple(range(1, 8)))
    assert np.all(abs(found.pion.value - pion) <= found.pion.bound)
    assert (max(found.pion.bound) < 30 * found.full_residual) == use_gap or noise > 1e-3


@pytest.mark.parametrize(
    ("code", "stated", "advice"),
    [
        (CODES[1], {}, "--basis degrand-rossi --normalisation unit --subtracted"),
        (CODES[2], {}, "--adjoint --basis dirac-pauli --normalisation neuberger"),
        (CODES[3], {"time_boundary": "periodic"},
         "--basis ukqcd --normalisation additive --time-boundary antiperiodic --transposed"),
        (CODES[4], {}, "--scale=-2.5"),
        ({"site": 19}, {"subtracted": True}, "--position 1,1,0,2 --subtracted=false"),
        ({}, {"mass": 0.3}, "--mass 0.05"),
        ({}, {"s": 0.25}, "--s 0.4"),
        (CODES[1], {"s": 0.6, "time_boundary": "periodic"},
         "--basis degrand-rossi --normalisation unit --s 0.4 --subtracted --time-boundary antiperiodic"),
        ({}, {"smearing": "hyp"}, None),
    ],
)  # fmt: skip
def test_the_usual_mistakes_are_named(rough, gauge_file, tmp_path, code, stated, advice):
    np.save(tmp_path / "theirs.npy", foreign(rough, **code).astype(np.complex64))
    options = {"propagator": tmp_path / "theirs.npy", "mass": MU, "time_boundary": "antiperiodic"} | stated
    report = epsqcd.check(gauge_file, tolerance=1e-5, **options)
    assert not report
    assert report.diagnosis == advice


def test_files_in_every_layout(rough, gauge_file, tmp_path):
    matrices = foreign(rough)
    columns = np.moveaxis(matrices, (5, 7), (0, 1)).reshape(12, *matrices.shape[:4], 4, 3)
    np.save(tmp_path / "a.npy", np.asfortranarray(matrices).astype(">c16"))
    np.save(tmp_path / "b.npy", columns)
    with h5py.File(tmp_path / "c.h5", "w") as file:
        file["theirs"] = columns
    options = {"mass": MU, "time_boundary": "antiperiodic"}
    for name, dataset in [("a.npy", None), ("b.npy", None), ("c.h5", "theirs")]:
        assert epsqcd.check(
            gauge_file, propagator=tmp_path / name, dataset=dataset, tolerance=1e-10, **options
        )
    report = epsqcd.check(gauge_file, propagator=tmp_path / "b.npy", tolerance=1e-17, **options)
    assert not report
    assert "rounding" in report.verdict
    np.save(tmp_path / "few.npy", columns[:5])
    np.savez(tmp_path / "zip.npz", columns)
    for name, cause in [
        ("c.h5", "dataset"),
        ("few.npy", "12 columns"),
        ("zip.npz", "numpy.save"),
        ("none", "open"),
    ]:
        with pytest.raises(epsqcd.InputError, match=cause):
            epsqcd.check(gauge_file, propagator=tmp_path / name, **options)


def as_fields(vectors, referee):
    return vectors.T.reshape(-1, *referee.field_shape)


def test_vectors_of_the_kernel(rough, referee):
    gammas = BASES["ukqcd"]
    gamma5 = gammas[3] @ gammas[0] @ gammas[1] @ gammas[2]
    values, vectors = np.linalg.eigh(dense_kernel(rough, gammas, gamma5))
    order = np.argsort(abs(values))
    values, vectors = values[order], vectors[:, order]
    kernel = vectors * values @ vectors.conj().T
    spoiled = 7 * vectors[:, :8] + 1e-6 * np.random.default_rng(1).normal(size=(len(values), 8))
    for chosen, missed in [([3, 0, 2, 1], []), ([0, 1, 1, 2], []), ([0, 2, 3, 5], [1, 4]), ([7], range(5))]:
        found = referee.check_vectors(as_fields(spoiled[:, chosen], referee), "kernel", basis="ukqcd")
        x = spoiled[:, chosen]
        exact = np.linalg.norm(kernel @ x - found.eigenvalues * x, axis=0) / np.linalg.norm(x, axis=0)
        assert np.all((exact <= found.residuals) & (found.residuals <= 1.001 * exact))
        assert found.independent == len(set(chosen))
        assert found.below == np.sum(abs(values) < found.threshold) >= min(max(chosen), 5)
        assert found.missed.value[: len(missed)] == pytest.approx(values[list(missed)], abs=1e-7)
        assert len(found.missed) == found.below - np.sum(np.array(list(set(chosen))) < found.below)


def test_vectors_of_the_overlap_operator():
    links = epsqcd.reunitarised(
        epsqcd.flux_field((3, 3, 3, 3), 1, 1) + 0.1 * epsqcd.random_field((3, 3, 3, 3), 2)
    )
    referee = epsqcd.Overlap(links, time_boundary="antiperiodic")
    unitary = sign_and_unitary(links)[1]
    dirac = RHO * (np.eye(len(unitary)) + unitary)
    plus = np.arange(len(dirac)) % 12 < 6
    sectors = {}
    for chirality, rows in [(1, plus), (-1, ~plus)]:
        levels, vectors = np.linalg.eigh(dirac[rows][:, rows])
        sectors[chirality] = np.zeros((len(dirac), 8), complex)
        sectors[chirality][rows] = vectors[:, :8]
    moduli = np.sqrt(2 * RHO * levels[:4])
    assert referee.index() == 2
    zero, chiral = sectors[1][:, :2], sectors[-1][:, :4]
    values = moduli**2 / (2 * RHO) + 1j * moduli * np.sqrt(1 - (moduli / (2 * RHO)) ** 2)
    upper, lower = (dirac @ chiral - other * chiral for other in (values.conj(), values))

    def check(of, *parts):
        found = referee.check_vectors(as_fields(np.hstack(parts), referee), of)
        assert max(found.residuals) < 1e-9
        return found

    found = check("dirac", zero, upper, lower[:, :2])
    assert found.eigenvalues == pytest.approx([0, 0, *values, *values[:2].conj()], abs=1e-9)
    assert found.chiralities == pytest.approx([1, 1, 0, 0, 0, 0, 0, 0], abs=1e-9)
    assert (found.independent, found.below, len(found.missed)) == (6, 6, 0)
    assert check("dirac", zero[:, :1], upper[:, [0, 2]]).missed.value == pytest.approx(
        [0, moduli[1]], abs=1e-5
    )
    found = check("dirac-squared", chiral)
    assert found.eigenvalues == pytest.approx(moduli**2, abs=1e-9)
    assert list(found.missed.value) == [0, 0]
    assert len(check("dirac-squared", chiral, zero).missed) == 0
    assert len(check("dirac-squared", sectors[1][:, :5]).missed) == 0
    assert min(referee.check_vectors(as_fields(chiral, referee), "dirac").residuals) > 0.9 * moduli[0]
