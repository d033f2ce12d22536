"""What the methods of Overlap return."""

import math
from dataclasses import dataclass, field
from typing import Any

from . import _core
from ._bounded import BoundedArray, BoundedField, bounded_array


@dataclass(frozen=True, eq=False)
class KernelSpectrum:
    """The low eigenvalues of Q."""

    eigenvalues: BoundedArray
    """By rising modulus; at least as many as requested, up to a gap."""
    gap: float
    """All other eigenvalues have at least this modulus."""
    norm_upper: float
    """At least the norm of Q."""
    residual: float
    """Bounds rho, eq. (5.2)."""
    kappa_plus: float
    """Eq. (5.6), as is `kappa_minus`. Infinite if a mode cannot be told from zero."""
    kappa_minus: float


@dataclass(frozen=True, eq=False)
class DiracSpectrum:
    """The low eigenvalues of D."""

    index: int
    eigenvalues: BoundedArray
    """The moduli of the lowest non-zero ones, one for each conjugate pair, with multiplicity."""
    paired_zero_modes: int
    """Pairs of modes beyond the exact zero modes that cannot be told from zero; not in `eigenvalues`."""
    paired_zero_bound: float
    """Bounds the moduli of their eigenvalues."""


@dataclass(frozen=True, eq=False)
class ZeroModes:
    """The zero modes of D."""

    index: int
    """Its sign is the chirality of the modes."""
    modes: tuple[BoundedField, ...]
    """Orthonormal up to rounding, each within its bound of the kernel of D."""


@dataclass(frozen=True, eq=False)
class SolveReport:
    """How a solve went."""

    residual: float
    """Bounds the exact residual, relative to the source, of the worst column at the backend's precision.

    Where zero modes are separated it is that of the remainder, and for left-handed blocks that of the normal
    equations.
    """
    tolerance_reached: bool
    """False if rounding kept the residual above the tolerance. All bounds still hold."""
    iterations: int
    separated_zero_modes: int
    preconditioner_modes: int
    full_residual: float = field(default=math.inf, kw_only=True)
    """Bounds |source - Dm column| / |source| for the columns as they are returned, the worst of them."""


@dataclass(frozen=True, eq=False)
class Solution(SolveReport):
    """The solutions of Dm psi = source."""

    columns: tuple[BoundedField, ...]
    """One for each source."""


@dataclass(frozen=True, eq=False)
class AveragedCorrelators:
    """The two-point functions of a Propagator with low-mode averaging. Those not computed are empty."""

    low_modes: int
    """The pairs that were used: more than requested if that completes a level."""
    pion: BoundedArray
    left_current: BoundedArray
    scalar: BoundedArray
    vector: BoundedArray
    axial: BoundedArray
    axial_pion: BoundedArray


@dataclass(frozen=True, eq=False)
class Propagator(SolveReport):
    """The correlators at one mass, indexed by the time from the source. Those not computed are empty."""

    mass: float
    pion: BoundedArray
    left_current: BoundedArray
    weak_plus: BoundedArray
    weak_minus: BoundedArray
    columns: tuple[BoundedField, ...]
    """Column 3 * spin + colour. If left-handed, only its part of the chirality opposite to the source's."""
    scalar: BoundedArray = field(default_factory=lambda: bounded_array([], None), kw_only=True)
    vector: BoundedArray = field(default_factory=lambda: bounded_array([], None), kw_only=True)
    axial: BoundedArray = field(default_factory=lambda: bounded_array([], None), kw_only=True)
    axial_pion: BoundedArray = field(default_factory=lambda: bounded_array([], None), kw_only=True)
    averaged: AveragedCorrelators | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Cost:
    """The work that an Overlap has done."""

    seconds: float
    solve_seconds: float
    kernel_applications: int
    """Q on one vector counts one."""
    low_precision_applications: int
    """The part of them in low precision."""


@dataclass(frozen=True)
class SavedModes:
    """What a file of low modes of Q holds."""

    vectors: int
    converged: int
    """So many leading vectors have converged and were certified. The others only speed up a later search."""


def converted(found: dict[str, Any], digits: int | None, shape: tuple[int, ...]) -> dict[str, Any]:
    """A result of _core, with its bounded numbers and its quark fields of this shape as objects."""
    for key in found.keys() & {"eigenvalues", *_core.correlator_names()}:
        found[key] = bounded_array(found[key], digits)
    if "averaged" in found:
        found["averaged"] = AveragedCorrelators(**converted(found["averaged"], digits, shape))
    if "columns" in found:
        found["columns"] = tuple(BoundedField(flat.reshape(shape), bound) for flat, bound in found["columns"])
    return found
