// What has been found and certified on one gauge field, kept for the results that follow.
#pragma once

#include <optional>

#include "core/find/dirac/dirac_modes.hpp"
#include "core/find/kernel/kernel_search.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd {

/// The caller holds the backend's scalar_scope(). Functions throw Undecided where a premise fails.
template <class Real>
class Workspace {
 public:
  Workspace(const Backend<Real>& backend, Settings settings)
      : context_(backend, std::move(settings)), modes_(context_) {}
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  [[nodiscard]] Context<Real>& context() { return context_; }
  [[nodiscard]] DiracModes<Real>& dirac_modes() { return modes_; }
  [[nodiscard]] KernelSearch<Real>& kernel_search();

  /// All that has been found, with the modes of Q at the accuracy of sign().
  [[nodiscard]] SavedModes<Real> saved(double accuracy);
  /// Starts anew each search for which there are saved vectors.
  void start_from(const SavedModes<Real>& saved);

  /// Drops the searches, which an exception may have left half-way through a step. The sign function stays.
  void forget_searches() {
    search_.reset();
    modes_ = DiracModes<Real>(context_);
  }

  /// A sign function whose modes allow errors of `accuracy`, or are as good as rounding permits.
  /// A later call that asks for more replaces the object.
  /// The first call buys as many modes as pay in a job of so many `solves`.
  [[nodiscard]] const SignFunction<Real>& sign(double accuracy, double solves = site_components);

 private:
  Context<Real> context_;
  KernelStart start_;
  std::optional<KernelSearch<Real>> search_;
  std::optional<SignFunction<Real>> sign_;
  double sign_accuracy_ = 0;
  DiracModes<Real> modes_;
};

}  // namespace epsqcd
