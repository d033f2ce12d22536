"""Generating, measuring and analysing, and the files that Python writes."""

import math
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import epsqcd

RELEASED = Path(__file__).parents[1] / "released/0.1"
OPTIONS = {"count": 2, "mass": [0.5, 0.2], "time_boundary": "antiperiodic", "smearing": "stout"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ensemble")
    chain = epsqcd.generate(folder / "fields", dims=(2, 2, 2, 3), beta=5.6, count=3, thermalise=10, threads=0)
    assert [file.name for file in chain.files] == [f"field.0000{n}.nersc" for n in (10, 30, 50)]
    (folder / "fields/field.000070.nersc").write_text("cut short")
    done = epsqcd.measure(folder / "fields", folder / "results", **OPTIONS)
    assert [one.status for one in done.fields] == ["done", "done", "done", "bad"]
    assert not done
    return folder


def test_the_arrays_of_a_folder_are_the_numbers_in_its_files(folder):
    results = epsqcd.read_results(folder / "results")
    assert (len(results), results.dims, list(results.masses)) == (3, (2, 2, 2, 3), [0.5, 0.2])
    assert [one.cause for one in results.left_out] == ["bad"]
    assert results.correlators["weak_plus"].value.shape == (3, 2, 3, 3)
    for k, name in enumerate(results.names):
        with h5py.File(folder / f"results/{name}.h5") as file:
            assert results.index[k] == file.attrs["index"]
            assert results.plaquette[k] == file["field"].attrs["plaquette"]
            for part in ("value", "bound"):
                assert np.array_equal(
                    getattr(results.eigenvalues, part)[k], file["spectrum/eigenvalues"][part][:2]
                )
                for channel, array in results.correlators.items():
                    assert np.array_equal(getattr(array, part)[k, 1], file[f"propagators/1/{channel}"][part])
    assert epsqcd.read_results(folder / "results", skip=1).names == results.names[1:]


def test_an_analysis_is_the_mean_of_the_arrays(folder, tmp_path):
    with pytest.warns(RuntimeWarning, match="left out|fewer than 10 bins") as heard:
        analysis = epsqcd.analyse(folder / "results", csv=tmp_path / "all.csv")
    assert [one.filename for one in heard] == [__file__] * 2
    weak = epsqcd.read_results(folder / "results").correlators["weak_minus"].value[:, 1]
    found = analysis.correlator("weak_minus", 0.2)
    assert found.value == pytest.approx(weak.mean(axis=0), rel=1e-12)
    assert found.error == pytest.approx(weak.std(axis=0, ddof=1) / math.sqrt(3), rel=1e-9)
    assert (tmp_path / "all.csv").read_text().startswith("quantity,")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_analysis_has_its_constants(tmp_path):
    epsqcd.generate(tmp_path / "fields", dims=(2, 2, 2, 4), beta=5.7, count=16, thermalise=10, interval=5)
    quick = {"assurance": "estimated", "tolerance": 1e-3, "accuracy": 1e-2}
    epsqcd.measure(tmp_path / "fields", tmp_path / "results", count=2, mass=0.5, **quick)
    analysis = epsqcd.analyse(tmp_path / "results", flavours=2, sea_mass=[0.1, 0.2], r0=2.5, z=1.5, t_min=1)
    constants = analysis.constants
    assert analysis.streams == [("field.*.nersc", 16)]
    assert (constants.spacing, constants.z.value.value, constants.sigma.verdict) == (0.2, 1.5, "rejected")
    assert constants.sea_m_sigma_v == pytest.approx([32 * m * analysis.sigma.value for m in (0.1, 0.2)])
    pion = analysis.correlator("pion", 0.5)
    mass = math.acosh((pion.value[1] + pion.value[3]) / (2 * pion.value[2]))
    assert constants.effective_masses[0.5, None][1].value == pytest.approx(mass)
    assert constants.masses[0].pion.in_mev.value == pytest.approx(mass * 197.3269804 / 0.2)
    assert constants.curves["pion", 0.5, None][1] == pytest.approx(pion.value[2])
    assert np.all(pion.gamma_error >= pion.error)


def test_one_field_gives_what_is_stored_and_agrees_with_an_overlap(folder):
    path = folder / "fields/field.000030.nersc"
    alone, kept = (
        epsqcd.measure_field(path, **OPTIONS),
        epsqcd.read_result(folder / f"results/{path.name}.h5"),
    )
    assert (alone.parameters, alone.failure_probability) == (kept.parameters, kept.failure_probability)
    assert alone.propagators[1].full_residual == kept.propagators[1].full_residual < 1e-9
    links = epsqcd.stout_smeared(epsqcd.read_gauge_file(path).links)
    direct, pion = (
        epsqcd.Overlap(links, time_boundary="antiperiodic").propagator(0.2).pion,
        alone.propagators[1].pion,
    )
    assert np.all(abs(direct.value - pion.value) <= direct.bound + pion.bound)


def test_a_record_serves_as_configuration_and_a_folder_never_mixes(folder):
    arguments = sorted((folder / "fields").glob("field.0000[135]*")), folder / "results"
    again = epsqcd.measure(*arguments, config=folder / "results/measure.toml")
    assert again.passed
    assert not any(one.measured for one in again.fields)
    with pytest.raises(epsqcd.InputError, match="s is 0.4 there and 0.3 here"):
        epsqcd.measure(*arguments, config=folder / "results/measure.toml", s=0.3)


def test_keywords_are_checked_and_documented_by_their_declaration(tmp_path):
    assert "stout_rho: (RHO) The weight of each staple [0.1]" in epsqcd.measure.__doc__
    for keywords, cause in [
        ({"stout_rho": 0.2}, "^stout_rho needs smearing stout$"),
        ({"mass": np.array([0.1, np.nan])}, "^mass: 'nan' is not a finite number$"),
        ({"count": 1.5}, "^count: '1.5' is not a whole number"),
        ({"config": tmp_path / "absent"}, "configuration file"),
    ]:
        with pytest.raises(epsqcd.InputError, match=cause):
            epsqcd.measure("unit:2x2x2x2", tmp_path / "out", **keywords)
    for keywords in [{"masses": 0.1}, {"mass": 1j}]:
        with pytest.raises(TypeError, match="mass"):
            epsqcd.measure("unit:2x2x2x2", tmp_path / "out", **keywords)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_chain_resumes(tmp_path, folder):
    def stop(stage, fraction):
        if stage == "field 2 of 3, heat bath":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        epsqcd.generate(tmp_path, config=folder / "fields/generate.toml", count=3, progress=stop)
    chain = epsqcd.generate(tmp_path, config=folder / "fields/generate.toml", count=3)
    assert chain.written == 2
    assert chain.files[2].read_bytes() == (folder / "fields" / chain.files[2].name).read_bytes()


def test_what_a_field_lacks_has_an_infinite_bound(tmp_path):
    epsqcd.write_gauge_file(tmp_path / "zero", epsqcd.built_in_field())
    epsqcd.measure([tmp_path / "zero", "flux:4x4x4x4:0,0"], tmp_path / "out", count=0, mass=0, tolerance=1e-3,
                   time_boundary="antiperiodic")  # fmt: skip
    results = epsqcd.read_results(tmp_path / "out")
    pion = results.correlators["pion"]
    assert list(results.index != 0) == [False, True]
    assert results.eigenvalues.value.shape == (2, 0)
    assert np.isfinite(pion.bound[0]).all()
    assert np.isnan(pion.value[1]).all()
    assert np.isinf(pion.bound[1]).all()


def test_saved_modes_are_counted_and_checked(smallest, tmp_path):
    saved = epsqcd.Overlap(smallest, kernel_modes=2).save_modes(tmp_path / "modes")
    with h5py.File(tmp_path / "modes") as file:
        assert 2 <= file.attrs["converged"] == saved.converged < saved.vectors == len(file["modes"])
    fresh, warm = (epsqcd.Overlap(smallest, kernel_modes=2) for _ in range(2))
    warm.load_modes(tmp_path / "modes")
    assert warm.kernel_spectrum(2).eigenvalues.value[0] == pytest.approx(
        fresh.kernel_spectrum(2).eigenvalues.value[0], abs=2e-8
    )
    assert warm.cost.kernel_applications < fresh.cost.kernel_applications
    with pytest.raises(epsqcd.InputError, match="another field or kernel"):
        epsqcd.Overlap(smallest, s=0.3).load_modes(tmp_path / "modes")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", ["gauge", "modes", "csv"])
def test_no_output_replaces_a_file_of_another_kind(kind, smallest, folder, tmp_path):
    path = tmp_path / "file"
    write = {
        "gauge": lambda: epsqcd.write_gauge_file(path, smallest),
        "modes": lambda: epsqcd.Overlap(smallest).save_modes(path),
        "csv": lambda: epsqcd.analyse(folder / "results", csv=path),
    }[kind]
    earlier = {
        "gauge": "gauge/64.nersc",
        "modes": "single/kernel.modes",
        "csv": "reports/averages.csv",
        "result": "single/solve.h5",
    }
    for other, name in earlier.items():
        shutil.copyfile(RELEASED / name, path)
        if other == kind:
            write()
        else:
            with pytest.raises(epsqcd.InputError, match="another kind"):
                write()
        assert (path.read_bytes() == (RELEASED / name).read_bytes()) == (other != kind)
