// A backend that books the time of each operation of another.
#pragma once

#include <epsqcd/host.hpp>

#include "core/lattice/backend.hpp"
#include "ensemble/stopwatch.hpp"

namespace epsqcd::ensemble {

/// The profile must outlive it.
template <class Real>
class TimedBackend final : public Backend<Real> {
 public:
  TimedBackend(std::shared_ptr<Backend<Real>> inner, Profile& profile)
      : inner_(std::move(inner)), profile_(&profile) {}

  const Dims& dims() const override { return inner_->dims(); }
  const Partition& partition() const override { return inner_->partition(); }
  const KernelParameters& parameters() const override { return inner_->parameters(); }
  const Digest& kernel_digest() const override { return inner_->kernel_digest(); }
  double kernel_norm_limit() const override { return inner_->kernel_norm_limit(); }
  Rounding rounding(Precision precision) const override { return inner_->rounding(precision); }
  std::int64_t kernel_applications(Precision precision) const override {
    return inner_->kernel_applications(precision);
  }
  std::shared_ptr<void> scalar_scope() const override { return inner_->scalar_scope(); }

  Block zeros(int size, Precision precision) const override {
    const Timer timer(*profile_, "zeros");
    return inner_->zeros(size, precision);
  }
  Block random(int size, const RandomStream& stream) const override {
    const Timer timer(*profile_, "random");
    return inner_->random(size, stream);
  }
  Block import_fields(std::span<const QuarkField<Real>> fields) const override {
    const Timer timer(*profile_, "import_fields");
    return inner_->import_fields(fields);
  }
  std::vector<QuarkField<Real>> export_fields(const Block& block) const override {
    const Timer timer(*profile_, "export_fields");
    return inner_->export_fields(block);
  }
  Block gather(std::span<const Column> columns, Precision precision) const override {
    const Timer timer(*profile_, "gather");
    return inner_->gather(columns, precision);
  }
  void scale_chiralities(Block& block, int plus, int minus) const override {
    const Timer timer(*profile_, "scale_chiralities");
    inner_->scale_chiralities(block, plus, minus);
  }
  Block gamma(int mu, const Block& block) const override {
    const Timer timer(*profile_, "gamma");
    return inner_->gamma(mu, block);
  }
  void combine(std::span<const Real> a, Block& y, std::span<const Real> b, const Block& x) const override {
    const Timer timer(*profile_, "combine");
    inner_->combine(a, y, b, x);
  }
  void add_product(Block& y, const Block& basis, const Matrix<Real>& c) const override {
    const Timer timer(*profile_, is_low(y) ? "add_product, low" : "add_product, full");
    inner_->add_product(y, basis, c);
  }
  std::vector<Real> dots(const Block& a, const Block& b) const override {
    const Timer timer(*profile_, "dots");
    return inner_->dots(a, b);
  }
  Matrix<Real> gram(const Block& a, const Block& b) const override {
    const Timer timer(*profile_, is_low(b) ? "gram, low" : "gram, full");
    return inner_->gram(a, b);
  }
  std::vector<Matrix<Real>> gram_by_slice(const Block& a, const Block& b) const override {
    const Timer timer(*profile_, "gram_by_slice");
    return inner_->gram_by_slice(a, b);
  }
  Block kernel(const Block& block) const override {
    const Timer timer(*profile_, is_low(block) ? "kernel, low" : "kernel, full");
    return inner_->kernel(block);
  }
  Block series(const KernelSeries<Real>& series, const Block& block,
               Table<double>* step_errors) const override {
    const Timer timer(*profile_, is_low(block) ? "series, low" : "series, full");
    return inner_->series(series, block, step_errors);
  }

 private:
  /// Books its lifetime.
  class Timer {
   public:
    Timer(Profile& profile, std::string_view name) : profile_(&profile), name_(name) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { profile_->count(name_, stopwatch_.seconds()); }

   private:
    Profile* profile_;
    std::string_view name_;
    Stopwatch stopwatch_;
  };

  static bool is_low(const Block& block) { return block.precision() == Precision::low; }

  std::shared_ptr<Backend<Real>> inner_;
  Profile* profile_;
};

}  // namespace epsqcd::ensemble
