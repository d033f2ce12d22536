#include "core/certify/solution/equation.hpp"

#include "core/certify/seal.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

template <class Real>
Sector chirality_of(const QuarkField<Real>& field, Communicator& ranks) {
  std::array<int, 2> occupied{};
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (field[i].real() != 0 || field[i].imag() != 0)
      occupied[i % site_components / (site_components / 2)] = 1;
  }
  ranks.reduce(std::span<int>(occupied), [](int& a, int b) { a |= b; });
  return static_cast<Sector>(occupied[0] - occupied[1]);
}

}  // namespace

template <class Real>
Established<Sources> enclose_sources(const Algebra<Real>& algebra, std::span<const QuarkField<Real>> fields) {
  Sources sources{Enclosure(algebra.backend().import_fields(fields)), {}, {}};
  sources.norms = algebra.norms(sources.fields.centre);
  for (std::size_t j = 0; j < fields.size(); ++j) {
    const double radius = sources.fields.radii[j] = (sources.norms[j] * algebra.rounding().unit).upper();
    sources.norms[j] += Interval(-radius, radius);
    sources.chiralities.push_back(chirality_of(fields[j], algebra.backend().partition().communicator()));
  }
  return Seal::on(std::move(sources));
}

template <class Real>
Equation<Real>::Equation(const EnclosedDirac<Real>& dirac, const Sources& sources, Enclosure right)
    : dirac_(dirac),
      chiralities_(sources.chiralities),
      scales_(sources.norms),
      right_(std::move(right)),
      fields_(dirac.algebra().backend().zeros(right_.centre.size(), Precision::full)),
      residuals_(fields_.size(), std::numeric_limits<double>::infinity()) {}

template <class Real>
Enclosure Equation<Real>::record(const std::vector<int>& columns, const Block& solution, Enclosure image) {
  const Algebra<Real>& algebra = dirac_.algebra();
  Enclosure residual = algebra.sum({-1}, std::move(image), {1}, algebra.select(right_, columns));
  const std::vector<double> norms = algebra.upper_norms(residual);
  fields_ = algebra.replaced(fields_, columns, solution);
  for (std::size_t k = 0; k < columns.size(); ++k) residuals_[columns[k]] = norms[k];
  return residual;
}

template <class Real>
Enclosure Equation<Real>::correct(const std::vector<int>& columns, Block corrections, double accuracy) {
  corrections = dirac_.algebra().widened(std::move(corrections));
  dirac_.algebra().combine(1, corrections, 1, dirac_.algebra().select(fields_, columns));
  return take(columns, std::move(corrections), accuracy);
}

template <class Real>
SolveReport Equation<Real>::judge(double tolerance) const {
  SolveReport report;
  const auto sizes = dirac_.algebra().norms(fields_);
  for (int j = 0; j < fields_.size(); ++j) {
    const double relative = (residuals_[j] / scales_[j]).upper();
    report.residual = std::max(report.residual, relative);
    if (relative <= tolerance) continue;
    report.tolerance_reached = false;
    require_precision(
        (residuals_[j] / sizes[j]).upper() <= tolerance,
        "rounding stops the certified residual at {:.1e}, above the tolerance of {:.1e}; raise the tolerance",
        relative, tolerance);
  }
  return report;
}

template Established<Sources> enclose_sources(const Algebra<CompiledReal>&,
                                              std::span<const QuarkField<CompiledReal>>);
template class Equation<CompiledReal>;

}  // namespace epsqcd
