// What every result is made of: bounded numbers, assurance, and the outcome "undecided".
#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

namespace epsqcd {

/// The library's version, such as "0.1.0".
[[nodiscard]] std::string_view version();

/// An argument or a file is unusable. The message names the cause.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A premise could not be established, or an accuracy could not be reached. The message says which.
class Undecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The exact result lies within `bound` of `value`, given the premises of the result that holds it.
template <class Real>
struct Bounded {
  Real value{};
  double bound = 0;
};

/// How the spectral premises of a result were established, from weakest to strongest.
enum class Assurance {
  estimated,  ///< assumed, as in the paper: its bounds are estimates
  probable,   ///< by random starts, with a stated probability of failure
  proved,     ///< by verified factorisations
};

[[nodiscard]] std::string_view to_string(Assurance assurance);

/// A result with its assurance, or the reason why it is undecided.
template <class T>
class [[nodiscard]] Certified {
 public:
  Certified(T value, Assurance assurance, double failure_probability)
      : outcome_(std::move(value)), assurance_(assurance), failure_probability_(failure_probability) {}
  explicit Certified(const Undecided& why) : outcome_(why) {}

  [[nodiscard]] bool decided() const { return outcome_.index() == 0; }

  /// Throws Undecided if there is no value.
  [[nodiscard]] const T& value() const& {
    require_decided();
    return std::get<0>(outcome_);
  }
  [[nodiscard]] T value() && {
    require_decided();
    return std::get<0>(std::move(outcome_));
  }

  /// Why there is no value; empty if there is one.
  [[nodiscard]] std::string reason() const { return decided() ? "" : std::get<1>(outcome_).what(); }

  [[nodiscard]] Assurance assurance() const { return assurance_; }

  /// Bounds the probability, over the seed, that a premise is false: 0 if proved, 1 if estimated.
  [[nodiscard]] double failure_probability() const { return failure_probability_; }

 private:
  void require_decided() const {
    if (!decided()) throw Undecided(reason());
  }

  std::variant<T, Undecided> outcome_;
  Assurance assurance_ = Assurance::estimated;
  double failure_probability_ = 1;
};

/// The state of a long computation. Within one call of Overlap, the fraction of a stage never falls.
struct Progress {
  std::string_view stage;  ///< such as "kernel modes"
  double fraction = 0;     ///< an estimate of the part of this stage that is done, from 0 to 1
  /// An estimate of the time that this stage will still take, from its pace so far.
  std::optional<double> seconds_left{};
};

/// Called on the calling thread, often. An exception that it throws ends the computation and passes through.
using ProgressCallback = std::function<void(const Progress&)>;

}  // namespace epsqcd
