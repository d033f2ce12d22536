// A linear equation that keeps a finder's latest solution, and bounds its residual.
#pragma once

#include <span>

#include "core/certify/dirac/operator.hpp"

namespace epsqcd {

/// The sources eta of a solve.
struct Sources {
  Enclosure fields;
  Sectors chiralities;          ///< the sector that each lies in, exactly
  std::vector<Interval> norms;  ///< of the exact fields
};

/// Imports the caller's fields, which are rounded if they have more digits than the backend.
template <class Real>
[[nodiscard]] Established<Sources> enclose_sources(const Algebra<Real>& algebra,
                                                   std::span<const QuarkField<Real>> fields);

/// Dm^-1 eta. The two chiralities have their own error bounds, since only one of them feels the zero modes.
struct QuarkSolution {
  Block centre;
  std::vector<double> plus{};  ///< bounds the error in the components of positive chirality
  std::vector<double> minus{};
  std::vector<double> whole{};  ///< bounds the whole error
  /// If set, only the components whose chirality is opposite to that of each source are meant, and the others
  /// are zero.
  bool left_handed = false;
  SolveReport report{};  ///< its residuals; the counts are left to the finder
};

/// A x = b, for some columns b. Its operator's sign function must outlive it.
template <class Real>
class Equation {
 public:
  Equation(const Equation&) = delete;
  Equation& operator=(const Equation&) = delete;
  virtual ~Equation() = default;

  [[nodiscard]] const EnclosedDirac<Real>& dirac() const { return dirac_; }
  [[nodiscard]] const Enclosure& right() const { return right_; }
  /// The chiralities and the norms of the sources that the right side was made from.
  [[nodiscard]] const Sectors& chiralities() const { return chiralities_; }
  [[nodiscard]] const std::vector<Interval>& scales() const { return scales_; }

  /// The solution so far, and upper bounds on the norms of its residuals. They begin as 0 and infinity.
  [[nodiscard]] const Block& fields() const { return fields_; }
  [[nodiscard]] const std::vector<double>& residuals() const { return residuals_; }

  /// Takes any fields as the solution for these columns, and encloses their residuals b - A x. That costs one
  /// sign function, whose `accuracy` is the error of A to aim at.
  virtual Enclosure take(const std::vector<int>& columns, Block candidate, double accuracy) = 0;

  /// Adds any fields to the solution for these columns, and encloses the new residuals. `accuracy` is as in
  /// take(), for the whole solution; an equation that keeps its images needs fewer digits for the
  /// corrections.
  virtual Enclosure correct(const std::vector<int>& columns, Block corrections, double accuracy);

  /// Turns the residuals into errors. Undecided if one is above the tolerance times the norm of its source,
  /// and also above the tolerance times the norm of its solution.
  [[nodiscard]] virtual Established<QuarkSolution> certify(double tolerance) const = 0;

 protected:
  Equation(const EnclosedDirac<Real>& dirac, const Sources& sources, Enclosure right);

  /// Stores a solution whose image A x is enclosed, and returns its residual.
  Enclosure record(const std::vector<int>& columns, const Block& solution, Enclosure image);
  /// Sets the residuals against the tolerance, as certify() describes.
  [[nodiscard]] SolveReport judge(double tolerance) const;

 private:
  EnclosedDirac<Real> dirac_;
  Sectors chiralities_;
  std::vector<Interval> scales_;
  Enclosure right_;
  Block fields_;
  std::vector<double> residuals_;
};

}  // namespace epsqcd
