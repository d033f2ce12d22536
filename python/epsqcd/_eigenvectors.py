"""The eigenvectors of D, their densities, and files for looking at those."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import coordinates
from ._bounded import Bounded, BoundedArray, BoundedField, bounded, bounded_array
from ._core import InputError
from ._keywords import Path


@dataclass(frozen=True, eq=False, repr=False)
class Density:
    """A number for each site, with the shape (T, Z, Y, X). Their errors add up to at most `bound`."""

    values: NDArray[np.float64]
    bound: float

    def __repr__(self) -> str:
        return f"Density(shape={self.values.shape}, bound={self.bound!r})"


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvector(BoundedField):
    """A field psi, of norm 1 up to its error, within `bound` of the exact eigenspace of its cluster.

    A cluster is a single mode, unless a level is degenerate or cannot be resolved. Only the space that its
    modes span is then meant, and each of them has the mean densities of that space.
    """

    eigenvalue: complex
    """gamma5 psi has the conjugate one, and the same densities."""
    eigenvalue_bound: float
    cluster: int
    """The position in its list of the first mode of the cluster."""
    participation: Bounded
    """V times the sum of the squares of `scalar`: 1 if that is flat."""
    scalar: Density
    """psi^+ psi."""
    chiral: Density
    """psi^+ gamma5 psi."""

    def __repr__(self) -> str:
        return f"Eigenvector(eigenvalue={self.eigenvalue:.6g}, bound={self.bound:.1e})"


@dataclass(frozen=True, eq=False)
class Eigenvectors:
    """The zero modes and the low modes of D. Fields and densities that were not stored are empty."""

    index: int
    zero_modes: tuple[Eigenvector, ...]
    modes: tuple[Eigenvector, ...]
    """One for each conjugate pair, with Im lambda > 0, by rising modulus."""
    accuracy_reached: bool
    """False if rounding kept a bound above the accuracy, as it does for an eigenvalue near zero."""
    charge: Density
    """The topological charge density of the zero modes and of both members of each pair."""
    charge_by_slice: BoundedArray


def eigenvectors_from(found: dict[str, Any], digits: int | None, shape: tuple[int, ...]) -> Eigenvectors:
    """From a result of _core. `shape` is that of a quark field."""

    def density(raw: bytes, bound: float) -> Density:
        values = np.frombuffer(raw, dtype=np.float64)
        return Density(values.reshape(shape[:4]) if values.size else values, bound)

    def mode(raw: tuple[Any, ...]) -> Eigenvector:
        (flat, bound), real, imaginary, eigenvalue_bound, cluster, (value, error), scalar, chiral = raw
        return Eigenvector(
            flat.reshape(shape) if flat.size else flat, bound, complex(real, imaginary), eigenvalue_bound,
            cluster, bounded(value, error, digits), density(*scalar), density(*chiral),
        )  # fmt: skip

    return Eigenvectors(
        index=found["index"],
        zero_modes=tuple(map(mode, found["zero_modes"])),
        modes=tuple(map(mode, found["modes"])),
        accuracy_reached=found["accuracy_reached"],
        charge=density(*found["charge"]),
        charge_by_slice=bounded_array(found["charge_by_slice"], digits),
    )


def read_eigenvectors(path: Path) -> Eigenvectors:
    """Reads the eigenvectors of a result file, with their fields and densities if it has those."""
    dims, found = _core.read_eigenvectors(os.fspath(path))
    return eigenvectors_from(found, None, (*dims[::-1], 4, 3))


def _on_sites(density: Density | NDArray[Any]) -> NDArray[np.float64]:
    values = np.asarray(density.values if isinstance(density, Density) else density)
    if values.ndim != 4 or values.dtype.kind not in "fiu":
        raise InputError(f"a density must be real, of shape (T, Z, Y, X), not {values.dtype} {values.shape}")
    return values.astype(np.float64)


def write_picture(
    path: Path,
    density: Density | NDArray[Any],
    *,
    plane: str = "xy",
    through: Iterable[int] | None = None,
    title: str = "",
) -> None:
    """Draws the plane through the site x, y, z, t as a PNG image, or else the sum of all such planes."""
    values = _on_sites(density)
    site = None if through is None else coordinates("through", through)
    _core.write_picture(os.fspath(path), values.shape[::-1], values.ravel().tolist(), plane, site, title)


def write_vtk(folder: Path, densities: Mapping[str, Density | NDArray[Any]]) -> None:
    """Writes densities.T.vtk for each time slice T, which ParaView opens as one series in time."""
    arrays = {name: _on_sites(density) for name, density in densities.items()}
    shapes = {values.shape for values in arrays.values()}
    if len(shapes) != 1:
        raise InputError(f"there must be densities, and all of one shape, not {sorted(shapes)}")
    lists = {name: values.ravel().tolist() for name, values in arrays.items()}
    _core.write_vtk(os.fspath(folder), shapes.pop()[::-1], lists)
