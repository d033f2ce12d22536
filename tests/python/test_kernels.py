"""The clover term, the twist and the flow, against dense matrices in NumPy."""

import numpy as np
import pytest
from test_operator import OWN

import epsqcd


def shifted(field, *steps):
    """The field at n + the steps, each a direction and a sign."""
    for mu, sign in steps:
        field = np.roll(field, -sign, 3 - mu)
    return field


def leaves(links, mu, nu):
    total, a, b = 0, (mu, 1), (nu, 1)
    for _ in range(4):
        path, taken = np.eye(3), []
        for rho, sign in (a, b, (a[0], -a[1]), (b[0], -b[1])):
            start = taken if sign > 0 else [*taken, (rho, -1)]
            u = shifted(links[..., rho, :, :], *start)
            path = path @ (u if sign > 0 else u.conj().swapaxes(-1, -2))
            taken = [*taken, (rho, sign)]
        total, a, b = total + path, b, (a[0], -a[1])
    return total


def improved_kernel(links, s, clover, twist):
    size = links[..., 0, 0, 0].size * 12
    psi = np.eye(size).reshape(size, *links.shape[:4], 4, 3)
    image = (3 - s) * psi + 0j
    for mu, gamma in enumerate(OWN):
        u, axis = links[..., mu, :, :].copy(), 4 - mu
        np.moveaxis(u, 3 - mu, 0)[-1] *= np.exp(1j * np.pi * twist[mu])
        image -= (np.eye(4) - gamma) @ np.roll(psi, -1, axis) @ u.swapaxes(-1, -2) / 2
        image -= (np.eye(4) + gamma) @ np.roll(psi @ u.conj(), 1, axis) / 2
        for nu, other in enumerate(OWN):
            q = leaves(links, mu, nu)
            strength = (q - q.conj().swapaxes(-1, -2)) / 8
            image += clover * 0.25j * 0.5j * (gamma @ other - other @ gamma) @ psi @ strength.swapaxes(-1, -2)
    return (np.diag([1, 1, -1, -1]) @ image).reshape(size, size).T


@pytest.mark.parametrize("clover", [0, 1.3])
def test_the_kernel_is_the_one_of_the_manual(links, clover):
    kernel = {"s": 0.2, "clover": clover, "twist": (0.3, -0.7, 0, 1.2)}
    exact = sorted(np.linalg.eigvalsh(improved_kernel(links, **kernel)), key=abs)
    found = epsqcd.Overlap(links, **kernel).kernel_spectrum(4).eigenvalues
    assert np.all(abs(found.value - exact[: len(found)]) <= found.bound + 1e-13)


def test_bad_kernels_are_refused(links):
    for keyword, value in [("twist", (0, 1)), ("twist", 1), ("twist", (0, 0, 0, np.nan)), ("clover", 11)]:
        with pytest.raises(epsqcd.InputError, match=keyword):
            epsqcd.Overlap(links, **{keyword: value})


def test_the_history_of_the_flow(links, tmp_path):
    history = epsqcd.flow_history(links, 0.1)
    flowed = epsqcd.flowed(links, 0.1)
    assert history.plaquette[-1] == epsqcd.plaquette(flowed)
    density = 0
    for mu, nu in zip(*np.triu_indices(4, 1), strict=True):
        q = leaves(flowed, mu, nu)
        g = (q - q.conj().swapaxes(-1, -2)) / 8
        density += np.sum(abs(g - np.einsum("...ii,jk", g, np.eye(3)) / 3) ** 2) / g[..., 0, 0].size
    assert history.action_density[-1] == pytest.approx(density, rel=1e-12)
    assert history.t0 is None

    epsqcd.write_gauge_file(tmp_path / "field", links)
    assert epsqcd.measure(tmp_path / "field", tmp_path / "out", count=0, flow_history=0.1, twist=(0, 0, 0, 1))
    assert np.array_equal(epsqcd.read_result(tmp_path / "out/field.h5").flow.charge, history.charge)
    with pytest.warns(RuntimeWarning, match="bins"):
        assert epsqcd.analyse(tmp_path / "out").flow.charges == [history.charge[-1]]
