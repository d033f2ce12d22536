"""Eigenvectors as arrays, and the averages over them."""

import h5py
import numpy as np
import pytest

import epsqcd


def test_the_vectors_solve_their_equation_and_give_their_densities(overlap):
    found = overlap.eigenvectors(2)
    assert found.accuracy_reached
    assert len(found.zero_modes) == abs(found.index)
    charge = sum(mode.chiral.values for mode in found.zero_modes)
    for mode, modulus in zip(found.modes, overlap.spectrum(2).eigenvalues, strict=True):
        assert mode.bound <= 1e-7
        assert abs(abs(mode.eigenvalue) - modulus.value) <= mode.eigenvalue_bound + modulus.bound
        image = overlap.apply_dirac(mode.field)
        residual = np.linalg.norm(image.field - mode.eigenvalue * mode.field)
        assert residual <= 2.8 * mode.bound + mode.eigenvalue_bound + image.bound
        squares = (abs(mode.field) ** 2).sum(axis=-1)
        assert mode.scalar.values == pytest.approx(squares.sum(axis=-1), abs=1e-15)
        assert mode.chiral.values == pytest.approx(squares @ [1, 1, -1, -1], abs=1e-15)
        assert mode.scalar.values.size * (mode.scalar.values**2).sum() in mode.participation
        charge = charge + 2 * (1 - mode.eigenvalue.real / 2.8) * mode.chiral.values
    assert found.charge.values == pytest.approx(charge, abs=1e-15)
    assert found.charge_by_slice.value == pytest.approx(charge.sum(axis=(1, 2, 3)), abs=1e-14)


def test_the_averaged_current_takes_no_pole_from_the_zero_mode():
    overlap = epsqcd.Overlap(epsqcd.built_in_field((2, 2, 2, 2)), s=0.7, time_boundary="antiperiodic")
    assert overlap.index() != 0
    for average in ("low", "mixed"):
        tiny, massless = overlap.propagators([1e-9, 0], average=average, low_modes=1)
        assert tiny.averaged.pion.value[0] > 1e16
        assert len(massless.averaged.pion) == 0
        assert max(tiny.averaged.left_current.bound) < 1e-5
        assert tiny.averaged.left_current.value == pytest.approx(
            massless.averaged.left_current.value, abs=1e-7
        )


def test_the_reference_backend_agrees(smallest):
    fast, wide = (
        epsqcd.Overlap(smallest, backend=name).eigenvectors(1, 1e-4) for name in ("fast", "reference")
    )
    assert wide.modes[0].participation.digits is not None
    assert abs(fast.charge.values - wide.charge.values).sum() <= fast.charge.bound + wide.charge.bound


def test_a_folder_holds_vectors_sources_and_averages(links, overlap, tmp_path):
    epsqcd.write_gauge_file(tmp_path / "a.nersc", links)
    options = {"count": 2, "time_boundary": "antiperiodic", "densities": True, "keep_vectors": True}
    options |= {"mass": 0.3, "sources": 2, "average": "low", "low_modes": 2}
    assert epsqcd.measure(tmp_path / "a.nersc", tmp_path / "results", **options)
    path = tmp_path / "results/a.nersc.h5"
    stored, direct = epsqcd.read_eigenvectors(path), overlap.eigenvectors(2)
    assert abs(np.vdot(stored.modes[1].field, direct.modes[1].field)) == pytest.approx(1, abs=1e-12)
    with h5py.File(path) as file:
        assert np.array_equal(file["eigenvectors/vectors"][-1], stored.modes[1].field)
        assert np.array_equal(file["eigenvectors/charge_density"], stored.charge.values)
        assert file["eigenvectors/eigenvalues"][-1] == stored.modes[1].eigenvalue
    result, results = epsqcd.read_result(path), epsqcd.read_results(tmp_path / "results")
    assert result.eigenvectors.modes[0].field.size == 0
    mean = np.mean([one.averaged.pion.value for one in result.by_source[0]], axis=0)
    assert results.averaged["pion"].value[0, 0] == pytest.approx(mean, rel=1e-14)
    assert results.participation[0, 1] == stored.modes[1].participation
    with pytest.warns(RuntimeWarning):
        analysis = epsqcd.analyse(tmp_path / "results")
    assert analysis.average == "low"
    assert analysis.correlator("pion", 0.3).value == pytest.approx(mean, rel=1e-14)
    assert analysis.spectral_density[0].participation.value == stored.modes[0].participation.value


def test_pictures_of_any_array(tmp_path):
    density = np.arange(48.0).reshape(4, 2, 3, 2)
    epsqcd.write_picture(tmp_path / "a.png", density, plane="yt", through=(1, 0, 0, 0), title="`a` @b")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    epsqcd.write_vtk(tmp_path, {"rho": density})
    header, values = (tmp_path / "densities.3.vtk").read_bytes().split(b"LOOKUP_TABLE default\n")
    assert b"DIMENSIONS 2 3 2\n" in header
    assert np.array_equal(np.frombuffer(values[:-1], ">f8"), density[3].ravel())
    for bad in (
        {"a b": density},
        {"a": density, "b": density[1:]},
        {"a": density * np.nan},
        {"a": density[0]},
    ):
        with pytest.raises(epsqcd.InputError):
            epsqcd.write_vtk(tmp_path, bad)
