"""Averages over an ensemble. docs/ensembles.md defines each of them."""

import pathlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Assurance
from ._constants import Constants, Estimate, constants_from, with_estimates
from ._flow import FlowAnalysis, flow_analysis_from
from ._keywords import Path, call, with_keywords
from ._stored import LeftOut


@dataclass(frozen=True)
class Average(Estimate):
    """The mean over these fields of the exact results lies within `bound` of `value`."""

    bound: float


@dataclass(frozen=True)
class EigenvalueAverage:
    """The k-th non-zero eigenvalue, from k = 1, on the fields with |index| = sector."""

    sector: int
    k: int
    fields: int
    mean: Average
    ratio: Estimate
    """Of this mean to that for k = 1."""
    predicted_zeta: float
    """The mean of lambda Sigma V in random matrix theory."""
    predicted_ratio: float
    sigma: Estimate


@dataclass(frozen=True, eq=False)
class CorrelatorAverage:
    """A mean correlator. The arrays are those of an Average, by t, or by t and t'."""

    name: str
    mass: float
    sector: int | None
    """None stands for all fields."""
    fields: int
    value: NDArray[np.float64]
    error: NDArray[np.float64]
    bound: NDArray[np.float64]
    gamma_error: NDArray[np.float64]
    tau_int: NDArray[np.float64]


@dataclass(frozen=True)
class SpectralBin:
    """The non-zero eigenvalues of D with moduli from `start` up to `end`, one for each conjugate pair."""

    sector: int | None
    """None stands for all fields."""
    start: float
    end: float
    modes: int
    density: Estimate
    """Their number on a field, over V (end - start)."""
    participation: Estimate | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyse` returns."""

    dims: tuple[int, ...]
    parameters: dict[str, Any]
    fields: int
    bins: int
    assurance: Assurance
    failure_probability: float
    """Of all attempts together, also those on undecided fields."""
    left_out: tuple[LeftOut, ...]
    history: list[tuple[str, int]]
    """Each field's name and index, in order."""
    histogram: dict[int, int]
    mean_index: Estimate
    mean_squared_index: Estimate
    susceptibility: Estimate
    sigma: Estimate | None
    """From the lowest eigenvalue, all sectors together."""
    eigenvalues: tuple[EigenvalueAverage, ...]
    correlators: tuple[CorrelatorAverage, ...]
    plots: list[pathlib.Path]
    streams: list[tuple[str, int]]
    """The name of each Markov chain, and its number of fields."""
    short_chain: str
    """Why the errors of the Gamma-method are unreliable; empty if they are not."""
    constants: Constants
    spectral_density: tuple[SpectralBin, ...] = ()
    participations: list[tuple[float, float]] = field(default_factory=list)
    """The modulus and the participation of each mode."""
    average: str = "none"
    """The low-mode averaging that the two-point functions have."""
    flow: FlowAnalysis | None = None
    """If the fields were measured with `flow_history`."""

    def correlator(self, name: str, mass: float, sector: int | None = None) -> CorrelatorAverage:
        """The one of `correlators` with this name, mass and sector. Raises KeyError if there is none."""
        return {(one.name, one.mass, one.sector): one for one in self.correlators}[name, mass, sector]


def _eigenvalue(found: tuple[Any, ...]) -> EigenvalueAverage:
    sector, k, fields, mean, ratio, zeta, predicted_ratio, sigma = found
    return EigenvalueAverage(
        sector, k, fields, Average(**mean), Estimate(**ratio), zeta, predicted_ratio, Estimate(**sigma)
    )


def _correlator(found: tuple[Any, ...], times: int) -> CorrelatorAverage:
    name, mass, sector, fields, two_times, averages = found
    shape = (times, times) if two_times else (times,)
    parts = ("value", "error", "bound", "gamma_error", "tau_int")
    arrays = (np.reshape([one[part] for one in averages], shape) for part in parts)
    return CorrelatorAverage(name, mass, sector, fields, *arrays)


def _spectral_bin(found: tuple[Any, ...]) -> SpectralBin:
    sector, start, end, modes, density, participation = found
    mean = None if participation is None else Estimate(**participation)
    return SpectralBin(sector, start, end, modes, Estimate(**density), mean)


@with_keywords
def analyse(dir: Path, /, *, config: Path | None = None, **options: object) -> Analysis:
    """Averages over the folder that `measure` filled, as `epsqcd analyse` does.

    It warns if fields are left out, or if the bins are too few or the chain too short for reliable errors.
    """
    found = call("analyse", {"dir": dir, **options}, config, False)
    found["dims"] = tuple(found["dims"])
    found["left_out"] = tuple(LeftOut(*one) for one in found["left_out"])
    found = with_estimates(found, "mean_index", "mean_squared_index", "susceptibility", "sigma")
    found["constants"] = constants_from(found["constants"])
    found["flow"] = found["flow"] and flow_analysis_from(found["flow"])
    found["eigenvalues"] = tuple(map(_eigenvalue, found["eigenvalues"]))
    found["correlators"] = tuple(_correlator(one, found["dims"][3]) for one in found["correlators"])
    found["spectral_density"] = tuple(map(_spectral_bin, found["spectral_density"]))
    return Analysis(**found)
