"""Overlap fermions in lattice QCD, with rigorous error bounds.

    links = epsqcd.read_gauge_file("field.nersc").links
    overlap = epsqcd.Overlap(links)          # or backend="reference"
    index = overlap.index()                  # raises Undecided rather than guess
    pion = overlap.propagator(0.01).pion

Extents and positions are listed x, y, z, t. Arrays are complex, with x the fastest coordinate: links have the
shape (T, Z, Y, X, 4, 3, 3), for mu = x, y, z, t, row and column; a quark field has (T, Z, Y, X, 4, 3), for
spin and colour.
"""

from . import _core
from ._analysis import Analysis, Average, CorrelatorAverage, EigenvalueAverage, SpectralBin, analyse
from ._arguments import SolverOptions
from ._bounded import Bounded, BoundedArray, BoundedField
from ._certify import Certificate, Check, Omission, built_in_field, certify, certify_families
from ._constants import Constants, Estimate, Fit, QuarkMass
from ._core import InputError, Undecided
from ._eigenvectors import Density, Eigenvector, Eigenvectors, read_eigenvectors, write_picture, write_vtk
from ._ensemble import FieldOutcome, Generation, Measurement, generate, measure, measure_field
from ._flow import FlowAnalysis, FlowHistory, flow_history, flowed
from ._gauge import (
    Diagnosis,
    GaugeFile,
    diagnose,
    field_hash,
    flux_field,
    from_degrand_rossi,
    hyp_smeared,
    instanton_field,
    link_trace,
    plaquette,
    quenched_sweep,
    random_field,
    read_gauge_file,
    reunitarised,
    stout_smeared,
    to_degrand_rossi,
    unit_field,
    without_stored_signs,
    write_gauge_file,
)
from ._minmax import MinmaxPolynomial, minmax
from ._overlap import Overlap
from ._referee import CheckReport, Conventions, PropagatorCheck, VectorCheck, check
from ._results import (
    AveragedCorrelators,
    Cost,
    DiracSpectrum,
    KernelSpectrum,
    Propagator,
    SavedModes,
    Solution,
    SolveReport,
    ZeroModes,
)
from ._stored import FieldResult, LeftOut, Results, read_result, read_results

__version__: str = _core.version()

__all__ = [
    "Analysis", "Average", "AveragedCorrelators", "Bounded", "BoundedArray", "BoundedField", "Certificate",
    "Check", "Constants", "CorrelatorAverage", "Cost", "Density", "Diagnosis", "DiracSpectrum",
    "EigenvalueAverage", "Eigenvector", "Eigenvectors", "Estimate", "FieldOutcome", "FieldResult", "Fit",
    "GaugeFile", "Generation", "InputError", "KernelSpectrum", "LeftOut", "Measurement", "MinmaxPolynomial",
    "Omission", "Overlap", "Propagator", "QuarkMass", "Results", "SavedModes", "Solution", "SolveReport",
    "SolverOptions", "SpectralBin", "Undecided", "ZeroModes", "analyse", "built_in_field", "certify",
    "certify_families", "diagnose", "field_hash", "flux_field", "from_degrand_rossi", "generate",
    "hyp_smeared", "instanton_field", "instruction_sets", "link_trace", "measure", "measure_field",
    "minmax", "plaquette", "quenched_sweep", "random_field", "read_eigenvectors", "read_gauge_file",
    "read_result", "read_results", "reunitarised", "stout_smeared", "to_degrand_rossi", "unit_field",
    "without_stored_signs", "write_gauge_file", "write_picture", "write_vtk",
]  # fmt: skip
__all__ += ["FlowAnalysis", "FlowHistory", "flow_history", "flowed"]
__all__ += ["CheckReport", "Conventions", "PropagatorCheck", "VectorCheck", "check"]


def instruction_sets() -> list[str]:
    """The instruction sets of the fast backend that this machine can run, best first."""
    return _core.instruction_sets()
