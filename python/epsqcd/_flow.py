"""The Wilson flow: of one field, and over an ensemble. Its numbers are measurements, not bounds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import AnyComplexArray, ComplexArray, integer, link_array, real
from ._constants import Estimate, with_estimates


@dataclass(frozen=True, eq=False)
class FlowHistory:
    """Measurements along the flow of one field. The arrays have an entry for each time."""

    time: NDArray[np.float64]
    plaquette: NDArray[np.float64]
    action_density: NDArray[np.float64]
    """E, from the clover leaves."""
    charge: NDArray[np.float64]
    """From the clover leaves; on smooth fields it is near the index."""
    t0: float | None
    """The time at which t^2 E reaches 0.3, if it does."""
    w0: float | None
    """The root of the time at which t d(t^2 E) / dt reaches 0.3."""


@dataclass(frozen=True, eq=False)
class FlowAnalysis:
    """What the histories of an ensemble say."""

    time: NDArray[np.float64]
    t_squared_e: tuple[Estimate, ...]
    """t^2 times the mean action density, at each time."""
    t0: Estimate | None
    w0: Estimate | None
    charges: NDArray[np.float64]
    """At the last time, for each field of `Analysis.history`."""
    agreeing: int
    """The fields on which the nearest integer is the index."""
    mean_squared_charge: Estimate
    mean_squared_difference: Estimate
    """Of the charge and the index."""


def _with_arrays(found: dict[str, Any]) -> dict[str, Any]:
    return {key: np.array(one) if isinstance(one, list) else one for key, one in found.items()}


def history_from(found: dict[str, Any]) -> FlowHistory:
    """From the plain values of _core."""
    return FlowHistory(**_with_arrays(found))


def flow_analysis_from(found: dict[str, Any]) -> FlowAnalysis:
    """From the plain values of _core."""
    found = with_estimates(found, "t0", "w0", "mean_squared_charge", "mean_squared_difference")
    found["t_squared_e"] = tuple(Estimate(**one) for one in found["t_squared_e"])
    return FlowAnalysis(**_with_arrays(found))


def flowed(links: AnyComplexArray, time: float, *, threads: int = 0) -> ComplexArray:
    """The links after the Wilson flow for this time, from 0 to 100. Ctrl-C is seen only at the end."""
    return _core.flowed(link_array(links), real("time", time), integer("threads", threads))


def flow_history(links: AnyComplexArray, time: float, *, threads: int = 0) -> FlowHistory:
    """The plaquette, the action density and the charge along the Wilson flow, at every 0.05 up to `time`."""
    return history_from(
        _core.flow_history(link_array(links), real("time", time), integer("threads", threads))
    )
