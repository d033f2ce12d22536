"""What the methods of Overlap return."""

from dataclasses import dataclass

from ._bounded import BoundedArray, BoundedField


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
    """Bounds the exact residual, relative to the source, of the worst column at the backend's precision."""
    tolerance_reached: bool
    """False if rounding kept the residual above the tolerance. All bounds still hold."""
    iterations: int
    separated_zero_modes: int
    preconditioner_modes: int


@dataclass(frozen=True, eq=False)
class Solution(SolveReport):
    """The solutions of Dm psi = source."""

    columns: tuple[BoundedField, ...]
    """One for each source."""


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


@dataclass(frozen=True)
class Cost:
    """The work that an Overlap has done."""

    seconds: float
    solve_seconds: float
    kernel_applications: int
    """Q on one vector counts one."""
    low_precision_applications: int
    """The part of them in low precision."""
