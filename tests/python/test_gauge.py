"""Gauge files and gauge fields."""

import numpy as np
import pytest

import epsqcd


@pytest.mark.parametrize("kind", ["nersc", "ildg"])
def test_files_keep_every_bit(links, tmp_path, kind):
    epsqcd.write_gauge_file(tmp_path / "field", links, format=kind, header={"BETA": 6.0})
    file = epsqcd.read_gauge_file(str(tmp_path / "field"))
    assert np.array_equal(file.links, links)
    assert (file.format, file.precision, file.checksum) == (kind, 64, "verified")
    assert ("BETA", "6.0") in file.header
    assert epsqcd.field_hash(file.links) == epsqcd.field_hash(links) != epsqcd.field_hash(-links)


def test_the_plaquette_in_the_documented_order(stored):
    links, truth = stored("odd")
    u = np.moveaxis(links, 4, 0)
    traces = [
        (u[mu] @ np.roll(u[nu], -1, 3 - mu) * (u[nu] @ np.roll(u[mu], -1, 3 - nu)).conj()).sum((-1, -2))
        for mu in range(4)
        for nu in range(mu)
    ]
    assert epsqcd.plaquette(links) == pytest.approx(np.mean(traces).real / 3, abs=1e-13)
    assert epsqcd.plaquette(links) == pytest.approx(truth["plaquette"], abs=1e-13)
    assert epsqcd.link_trace(links) == pytest.approx(np.einsum("...ii", links).mean().real / 3, abs=1e-13)


def test_updates_and_smearing_raise_the_plaquette_and_leave_their_argument(smallest):
    before = smallest.copy()
    for smooth in (
        epsqcd.quenched_sweep(smallest, 6.0, seed=1, sweep=0),
        epsqcd.stout_smeared(smallest, steps=3),
        epsqcd.hyp_smeared(smallest),
    ):
        assert epsqcd.plaquette(smooth) > epsqcd.plaquette(smallest) + 0.1
    assert np.array_equal(smallest, before)
    assert np.array_equal(epsqcd.stout_smeared(smallest, steps=0), before)


def test_unusual_links_are_found_and_mended():
    links = epsqcd.flux_field((4, 4, 2, 2), 1, 0)
    signed = links.copy()
    signed[-1, ..., 3, :, :] *= -1
    assert epsqcd.diagnose(signed).stored_sign == [False, False, False, True]
    assert np.array_equal(epsqcd.without_stored_signs(signed), links)
    assert epsqcd.diagnose(1.1 * links).notes
    assert not epsqcd.diagnose(epsqcd.reunitarised(1.1 * links)).notes
