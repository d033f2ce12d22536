// The fields of a run, and the measurements that several claims share. Each is made when it is first needed,
// and does not depend on what was made before.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/diagnostics.hpp>

#include <epsqcd/results.hpp>

namespace epsqcd::papers {

/// Of the quenched fields: the coarsest lattice whose spacing is known, and so the largest volume.
inline constexpr double series_beta = 5.7;

/// In fm, for the Wilson action.
[[nodiscard]] double lattice_spacing(double beta);

/// Sigma V in lattice units, with the (250 MeV)^3 of section 2.3. `spacing` is in fm.
[[nodiscard]] double assumed_sigma_volume(double spacing, double sites);

/// Why a lattice cannot show a statement on large volumes; empty if it can.
[[nodiscard]] std::string volume_obstacle(double beta, double sites);

/// In the sector without zero modes, at the mass that has m Sigma V = 0.1 on a field at series_beta.
[[nodiscard]] SectorSystem light_system(int index, double sites, int modes);

struct QuenchedEnsemble {
  double beta;
  ensemble::Sample sample;
  ensemble::Sample heavy{};  ///< for Z; may be empty
};

struct Setup {
  std::uint64_t seed = 1;
  int threads = 0;
  std::vector<int> extents{4, 5, 6};  ///< of the quenched fields: at least two, rising, from 3 to 64
  bool own_volumes =
      false;  ///< whether those also serve for the growth with the volume, or the stored fields
  std::optional<QuenchedEnsemble> ensemble{};  ///< unset: the stored one
  ProgressCallback progress{};
};

/// Throws InputError for bad extents.
void check_extents(const std::vector<int>& extents);

/// One field, with s = 0.4 and periodic boundaries.
class Specimen {
 public:
  Specimen(std::string name, GaugeField field, const Setup& setup);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const GaugeField& field() const { return field_; }
  [[nodiscard]] double sites() const { return static_cast<double>(field_.sites()); }
  [[nodiscard]] Diagnostics& diagnostics() { return diagnostics_; }

  /// A new one. Unset `threads` are those of the run.
  [[nodiscard]] Overlap<double> overlap(Settings settings = {}, std::optional<int> threads = {}) const;

  /// The index and four eigenvalues, to 1%.
  [[nodiscard]] const DiracSpectrum<double>& spectrum();

  [[nodiscard]] SectorSystem system(int modes) { return light_system(spectrum().index, sites(), modes); }

 private:
  std::string name_;
  GaugeField field_;
  const Setup* setup_;
  Diagnostics diagnostics_;
  std::optional<DiracSpectrum<double>> spectrum_;
};

class Laboratory {
 public:
  /// Throws InputError for bad extents.
  explicit Laboratory(Setup setup);
  Laboratory(const Laboratory&) = delete;
  Laboratory& operator=(const Laboratory&) = delete;

  [[nodiscard]] const Setup& setup() const { return setup_; }

  /// A field of the heat bath at series_beta, with four equal extents.
  [[nodiscard]] Specimen& quenched(int extent);
  [[nodiscard]] Specimen& smallest() { return quenched(setup_.extents.front()); }
  [[nodiscard]] Specimen& largest() { return quenched(setup_.extents.back()); }
  /// built_in_field(), which has one zero mode.
  [[nodiscard]] Specimen& charged(int extent);

  /// The quick suite on charged(3).
  [[nodiscard]] const Certificate& certificate();
  /// check_kernel_search() on quenched(3), for each decade from 1e-2 to 1e-13 at which it is decided.
  [[nodiscard]] const std::vector<Certificate>& kernel_search();

 private:
  Setup setup_;
  std::map<int, Specimen> quenched_;
  std::map<int, Specimen> charged_;
  std::optional<Certificate> certificate_;
  std::vector<Certificate> kernel_search_;
};

/// The processor time of the process so far, in seconds.
[[nodiscard]] double processor_time();

/// A timed measurement takes the least time of so many.
inline constexpr int timed_repeats = 3;
inline constexpr const char* timing_excuse = "A time depends on the processor and on the program.";

}  // namespace epsqcd::papers
