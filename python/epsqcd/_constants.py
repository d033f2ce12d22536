"""The low-energy constants, each with a verdict. docs/constants.md defines them."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Estimate:
    """A statistical estimate. An error is NaN if the data are too few to give one."""

    value: float
    error: float
    """By the jackknife; within `Constants`, the same as `gamma_error`."""
    gamma_error: float = field(default=math.nan, kw_only=True)
    """By the Gamma-method."""
    tau_int: float = field(default=math.nan, kw_only=True)
    """The integrated autocorrelation time in fields, 1/2 if there is none."""
    tau_int_error: float = field(default=math.nan, kw_only=True)


@dataclass(frozen=True)
class Fit:
    """A constant. Read the verdict before the value."""

    verdict: Literal["described", "rejected", "untested", "no fit"]
    statement: str
    notes: list[str]
    value: Estimate | None
    """In lattice units."""
    in_mev: Estimate | None
    """If the scale is known. Of Sigma, the cube root."""
    chi_squared: float
    degrees_of_freedom: int
    probability: float
    fields: int


@dataclass(frozen=True)
class QuarkMass:
    """A mass at which correlators were measured, with the fit of the pion's mass."""

    mass: float
    m_sigma_v: float
    pion: Fit


@dataclass(frozen=True)
class Constants:
    """The fits of an `Analysis`, and the theory and the scale that they assume."""

    theory: str
    sea_m_sigma_v: list[float]
    scale: str
    spacing: float
    """In fm; NaN without a scale."""
    volume: float
    """In fm^4."""
    susceptibility_in_mev: Estimate | None
    t_min: int
    sigma: Fit
    z: Fit
    f: Fit
    f_is_bare: bool
    """No Z was applied, so `f` is F / Z."""
    masses: tuple[QuarkMass, ...]
    curves: dict[tuple[str, float, int | None], list[float]]
    """The fitted correlators by name, mass and sector, for t from `t_min` to T - `t_min`."""
    effective_masses: dict[tuple[float, int | None], tuple[Estimate, ...]]
    """Of the pion, by quark mass and sector. Entry t compares the times t and t + 1."""


def with_estimates(found: dict[str, Any], *keys: str) -> dict[str, Any]:
    """Turns the entries of these keys into Estimates, unless they are None."""
    return found | {key: found[key] and Estimate(**found[key]) for key in keys}


def _fit(found: dict[str, Any]) -> Fit:
    return Fit(**with_estimates(found, "value", "in_mev"))


def constants_from(found: dict[str, Any]) -> Constants:
    """From the plain values of _core."""
    found = with_estimates(found, "susceptibility_in_mev")
    found |= {key: _fit(found[key]) for key in ("sigma", "z", "f")}
    found["masses"] = tuple(QuarkMass(mass, mu, _fit(pion)) for mass, mu, pion in found["masses"])
    found["curves"] = {(name, mass, sector): values for name, mass, sector, values in found["curves"]}
    found["effective_masses"] = {
        (mass, sector): tuple(Estimate(**one) for one in values)
        for mass, sector, values in found["effective_masses"]
    }
    return Constants(**found)
