// Faults behind the Backend interface, each met by the whole suite.
#include <cmath>

#include "core/lattice/su3.hpp"
#include "tests/verify/small_trial.hpp"

namespace epsqcd::verify {
namespace {

enum class Fault {
  none,
  wrong_hop,
  wrong_boundary,
  wrong_link_in_single_precision,
  single_precision_for_double,
  perturbed_coefficient,
  understated_step_errors,
  understated_kernel_rounding,
  understated_norm_limit,
  biased_sums,
  wrong_gamma_time,
  wrong_gamma_y,
  shifted_time_slices,
  nan_in_kernel,
  nan_in_series,
};

class FaultyBackend final : public Backend<double> {
 public:
  FaultyBackend(Fault fault, GaugeField field, KernelParameters parameters)
      : fault_(fault), parameters_(parameters) {
    if (is(Fault::wrong_hop)) {
      for (int site = 0; site < field.sites(); ++site)
        field.link(site, 1) = su3::adjoint(field.link(site, 1));
    }
    if (is(Fault::wrong_boundary)) parameters.time_boundary = TimeBoundary::periodic;
    inner_ = sound_machine().backend(field, parameters);
    if (is(Fault::wrong_link_in_single_precision)) field.link(3, 2)[0] += 0.01;
    low_ = sound_machine().backend(field, parameters);
  }

  const Dims& dims() const override { return inner_->dims(); }
  const Partition& partition() const override { return inner_->partition(); }
  const KernelParameters& parameters() const override { return parameters_; }
  const Digest& kernel_digest() const override { return inner_->kernel_digest(); }
  double kernel_norm_limit() const override {
    return inner_->kernel_norm_limit() * (is(Fault::understated_norm_limit) ? 0.9 : 1);
  }
  Rounding rounding(Precision precision) const override {
    Rounding stated = inner_->rounding(precision);
    if (is(Fault::understated_kernel_rounding)) stated.kernel = stated.unit;
    return stated;
  }
  std::int64_t kernel_applications(Precision precision) const override {
    return inner_->kernel_applications(precision);
  }
  std::shared_ptr<void> scalar_scope() const override { return inner_->scalar_scope(); }
  Block zeros(int size, Precision precision) const override { return inner_->zeros(size, precision); }
  Block random(int size, const RandomStream& stream) const override { return inner_->random(size, stream); }
  Block import_fields(std::span<const QuarkField<double>> fields) const override {
    return inner_->import_fields(fields);
  }
  std::vector<QuarkField<double>> export_fields(const Block& block) const override {
    return inner_->export_fields(block);
  }
  Block gather(std::span<const Column> columns, Precision precision) const override {
    return inner_->gather(columns, precision);
  }
  void scale_chiralities(Block& block, int plus, int minus) const override {
    inner_->scale_chiralities(block, plus, minus);
  }
  Block gamma(int mu, const Block& block) const override {
    Block result = inner_->gamma(mu, block);
    if (is(mu == 1 ? Fault::wrong_gamma_y : Fault::wrong_gamma_time))
      inner_->scale_chiralities(result, -1, 1);
    return result;
  }
  void combine(std::span<const double> a, Block& y, std::span<const double> b,
               const Block& x) const override {
    inner_->combine(a, y, b, x);
  }
  void add_product(Block& y, const Block& basis, const Matrix<double>& c) const override {
    inner_->add_product(y, basis, c);
  }
  std::vector<double> dots(const Block& a, const Block& b) const override {
    std::vector<double> sums = inner_->dots(a, b);
    for (double& sum : sums) sum *= is(Fault::biased_sums) ? 1 - 1e-12 : 1;
    return sums;
  }
  Matrix<double> gram(const Block& a, const Block& b) const override { return inner_->gram(a, b); }
  std::vector<Matrix<double>> gram_by_slice(const Block& a, const Block& b) const override {
    auto slices = inner_->gram_by_slice(a, b);
    if (is(Fault::shifted_time_slices)) std::ranges::rotate(slices, slices.begin() + 1);
    return slices;
  }
  Block kernel(const Block& block) const override {
    return poisoned(serving(block).kernel(block), is(Fault::nan_in_kernel) && ++calls_ > 100);
  }
  Block series(const KernelSeries<double>& series, const Block& block,
               Table<double>* step_errors) const override {
    KernelSeries<double> applied = series;
    if (is(Fault::perturbed_coefficient) && applied.coefficients.rows() > 20)
      applied.coefficients(20, 0) += 1e-7;
    Block sum = serving(block).series(applied, block, step_errors);
    if (is(Fault::understated_step_errors) && step_errors != nullptr) {
      for (int i = 0; i < step_errors->rows() * step_errors->columns(); ++i) step_errors->data()[i] *= 1e-4;
    }
    if (is(Fault::single_precision_for_double)) {
      const Algebra<double> algebra(*inner_);
      return algebra.convert(algebra.convert(sum, Precision::low), block.precision());
    }
    return poisoned(std::move(sum), is(Fault::nan_in_series) && step_errors != nullptr && ++calls_ > 30);
  }

 private:
  bool is(Fault fault) const { return fault_ == fault; }
  const Backend<double>& serving(const Block& block) const {
    return block.precision() == Precision::low ? *low_ : *inner_;
  }
  Block poisoned(Block block, bool now) const {
    if (!now || block.size() == 0) return block;
    auto fields = export_fields(block);
    fields.back()[7] = std::nan("");
    return Algebra<double>(*inner_).convert(import_fields(fields), block.precision());
  }

  Fault fault_;
  KernelParameters parameters_;
  std::shared_ptr<Backend<double>> inner_;
  std::shared_ptr<Backend<double>> low_;
  mutable int calls_ = 0;
};

Machine<double> faulty_machine(Fault fault) {
  return {"faulty", [fault](const GaugeField& field, const KernelParameters& parameters) {
            return std::make_shared<FaultyBackend>(fault, field, parameters);
          }};
}

std::vector<std::string> complaints_about(std::vector<Machine<double>> machines) {
  Trial<double> trial = small_trial(built_in_field(small_dims), std::move(machines), {{0.1}, 0});
  run_checks(trial);
  return complaints(trial.ledger.certificate());
}

struct BackendFault {
  const char* name;
  Fault fault;
  const char* caught_by;
};

class BackendFaults : public testing::TestWithParam<BackendFault> {};

TEST_P(BackendFaults, AreCaught) {
  EXPECT_THAT(complaints_about({faulty_machine(GetParam().fault)}), testing::Contains(GetParam().caught_by));
}

INSTANTIATE_TEST_SUITE_P(
    Each, BackendFaults,
    testing::Values(
        BackendFault{"WrongHopInOneDirection", Fault::wrong_hop, "rounding-kernel"},
        BackendFault{"WrongBoundary", Fault::wrong_boundary, "kernel-eigenvalues"},
        BackendFault{"WrongLinkInSinglePrecision", Fault::wrong_link_in_single_precision, "rounding-kernel"},
        BackendFault{"SinglePrecisionForDouble", Fault::single_precision_for_double, "rounding-series"},
        BackendFault{"PerturbedCoefficient", Fault::perturbed_coefficient, "sign-enclosure"},
        BackendFault{"UnderstatedStepErrors", Fault::understated_step_errors, "rounding-series"},
        BackendFault{"UnderstatedKernelRounding", Fault::understated_kernel_rounding, "rounding-kernel"},
        BackendFault{"UnderstatedNormLimit", Fault::understated_norm_limit, "undecided"},
        BackendFault{"BiasedSums", Fault::biased_sums, "rounding-sum"},

        BackendFault{"WrongGammaY", Fault::wrong_gamma_y, "mesons"},
        BackendFault{"WrongGammaTime", Fault::wrong_gamma_time, "left-current"},
        BackendFault{"ShiftedTimeSlices", Fault::shifted_time_slices, "pion"},
        BackendFault{"NanInKernel", Fault::nan_in_kernel, "undecided"},
        BackendFault{"NanInSeries", Fault::nan_in_series, "undecided"}),
    [](const auto& info) { return info.param.name; });

TEST(FaultyBackend, PassesWithoutAFault) {
  EXPECT_THAT(complaints_about({faulty_machine(Fault::none)}), testing::IsEmpty());
}

TEST(FaultyBackend, IsCaughtOnAnInstructionSetThatIsNotTheFirst) {
  EXPECT_THAT(complaints_about({sound_machine(), faulty_machine(Fault::wrong_hop)}),
              testing::IsSupersetOf({"rounding-kernel", "rounding-series"}));
}

}  // namespace
}  // namespace epsqcd::verify
