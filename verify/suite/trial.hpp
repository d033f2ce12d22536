// One field under test.
#pragma once

#include <optional>

#include "core/numerics/real.hpp"
#include "core/require.hpp"
#include "verify/suite/oracle.hpp"

namespace epsqcd::verify {

/// Makes the backends under test, for one instruction set.
template <class Real>
struct Machine {
  std::string name;
  std::function<std::shared_ptr<Backend<Real>>(const GaugeField&, const KernelParameters&)> backend;
};

/// Parts of the suite of about equal cost. The index and the eigenvalues of Q are checked with each.
enum class Topic { rounding, sign_function, low_modes, spectrum, solves };
inline constexpr int topics = 5;

/// How much to do on a field.
struct Plan {
  std::vector<double> masses;  ///< each costs twelve solves of the ground truth
  /// Unset: every variant of a check, such as each kind of poor modes. Set: the one whose turn it is.
  std::optional<int> turn{};
  std::optional<Topic> topic{};  ///< unset: all

  [[nodiscard]] bool includes(Topic one) const { return topic.value_or(one) == one; }

  [[nodiscard]] bool includes(int variant, int variants) const {
    return !turn || *turn % variants == variant;
  }
};

/// The checks take what they examine as arguments, and the rest from here. Whoever calls them holds the
/// backend's scalar_scope(). They throw Undecided where the library or a truth does.
template <class Real>
struct Trial {
  GaugeField field;
  KernelParameters parameters;
  Settings settings;
  Plan plan;
  std::vector<Machine<Real>> machines;  ///< the first does all the work but the checks of rounding
  Ledger ledger{};
  std::optional<Oracle> oracle{};  ///< if the lattice is small enough
  std::shared_ptr<Backend<Real>> backend = machines.at(0).backend(field, parameters);
  std::uint32_t streams = 1000;  ///< the lower ones make gauge fields
  /// If set, the reference backend on so many threads stands in for the oracle.
  std::optional<int> reference_threads{};

  [[nodiscard]] Oracle& truth() {
    if (!oracle) throw std::logic_error("this check needs a dense ground truth");
    return *oracle;
  }
  [[nodiscard]] int dimension() const { return static_cast<int>(12 * field.sites()); }
  /// 2 / abar.
  [[nodiscard]] double top() const { return 2 + 2 * parameters.s; }
  [[nodiscard]] Columns random(int rows, int count) {
    return random_columns(rows, count, {settings.seed, Purpose::checking, streams++});
  }
  [[nodiscard]] Columns random(int count) { return random(dimension(), count); }
};

template <class Real>
[[nodiscard]] Block block_of(const Backend<Real>& backend, const Columns& columns) {
  std::vector<QuarkField<Real>> fields(columns.columns());
  for (int j = 0; j < columns.columns(); ++j) fields[j] = field_of<Real>(columns, j);
  return backend.import_fields(fields);
}

template <class Real>
[[nodiscard]] Columns rounded(const Backend<Real>& backend, const Block& block) {
  std::vector<Columns> columns;
  for (const auto& field : backend.export_fields(block)) columns.push_back(rounded(field));
  return side_by_side(columns);
}

/// A map of blocks as one of columns.
template <class Real, class Map>
[[nodiscard]] LinearMap on_columns(const Backend<Real>& backend, Map map) {
  return [&backend, map](const Columns& x) { return rounded(backend, map(block_of(backend, x))); };
}

/// |value - exact|, for numbers of any precision.
template <class Real>
[[nodiscard]] double deviation(const Real& value, const Multiprecision& exact) {
  const DigitsScope scope(max_digits);
  Multiprecision difference = 0;
  mpfr_sub(difference.backend().data(), Multiprecision(value).backend().data(), exact.backend().data(),
           MPFR_RNDA);
  return std::abs(static_cast<double>(difference));
}

}  // namespace epsqcd::verify
