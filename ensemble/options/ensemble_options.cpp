// The options of generate, measure and analyse.
#include <algorithm>

#include "core/require.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/theory/random_matrix.hpp"
#include "ensemble/theory/scale.hpp"

namespace epsqcd::ensemble {
namespace {

void declare_required_folder(Options& options, std::string_view name, std::filesystem::path& folder,
                             std::string_view help) {
  options.value(name, name.starts_with('-') ? "DIR" : "", folder, help)
      .check([name, &folder] { require_input(!folder.empty(), "{} is required", name); })
      .required = true;
}

void declare_heat_bath(Options& options, GenerateOptions& chain) {
  const auto of_chain = [&chain](Option& option) -> Option& {
    return option.needs("--kind heat-bath", [&chain] { return chain.kind == FieldKind::heat_bath; });
  };
  options.group("The heat bath");
  of_chain(options.value("--beta", "B", chain.beta, "The coupling of the Wilson action (required)"))
      .check([&chain] { require_input(chain.beta.has_value(), "--beta is required for the heat bath"); })
      .within(0, 1e6)
      .parameter();
  of_chain(options.value("--count", "N", chain.count, "The number of fields; a rerun may raise it [{}]"))
      .within(1, 1e6);
  of_chain(options.value("--thermalise", "N", chain.thermalise, "Sweeps before the first field [{}]"))
      .at_least(0)
      .parameter();
  of_chain(options.value("--interval", "N", chain.interval, "Sweeps from one field to the next [{}]"))
      .at_least(1)
      .parameter();
  of_chain(options.value("--over-relaxations", "N", chain.over_relaxations,
                         "After each pass of the heat bath [{}]"))
      .within(0, 1000)
      .parameter();
  of_chain(options.choice("--start", chain.hot_start, {{"hot", true}, {"cold", false}},
                          "Random links or unit links"))
      .parameter();
  of_chain(declare_seed(options, chain.seed, "Different seeds give independent chains [{}]")).parameter();
}

void declare_observables(Options& options, Measurement& measurement) {
  options.group("What to measure, besides the index");
  options.value("--count", "K", measurement.count, "Non-zero eigenvalues of D; 0 for none [{}]")
      .within(0, max_eigenvalue_count)
      .parameter();
  options.value("--accuracy", "A", measurement.accuracy, "Their largest bound, relative [{}]")
      .between(0, 1)
      .parameter();
  declare_flow_history(options, measurement.flow_history);
  const auto with_densities = [&measurement] { return measurement.densities; };
  options.flag("--densities", measurement.densities, "Their participation, and the charge by time slice")
      .parameter(with_densities);
  declare_vector_accuracy(options, measurement.vector_accuracy).needs("--densities", with_densities);
  options
      .flag("--keep-vectors", measurement.keep_vectors,
            "Store the eigenvectors and densities: 208 bytes a site and mode")
      .needs("--densities", with_densities)
      .parameter();
  declare_solves(options, measurement);
  declare(options, measurement.overlap);
  // Noise sources are drawn from it, so it is then part of what is computed.
  options["--seed"].parameter([&measurement] {
    return !measurement.masses.empty() && measurement.propagator.source.kind == Source::Kind::noise;
  });
}

}  // namespace

void declare(Options& options, GenerateOptions& generate) {
  options.value("--dims", "XxYxZxT", generate.dims, "The extents")
      .check([&generate] { static_cast<void>(volume(generate.dims)); })
      .parameter()
      .required = true;
  declare_required_folder(options, "--out", generate.out, "The folder for the fields; a rerun resumes");
  options
      .choice("--kind", generate.kind,
              {{"heat-bath", FieldKind::heat_bath}, {"unit", FieldKind::unit}, {"flux", FieldKind::flux}},
              "A quenched ensemble, or one field")
      .parameter();
  options.choice("--format", generate.format, output_format_words, "Of the files, which have 64 bits")
      .check([&generate] {
        require_input(generate.format != OutputFormat::openqcd ||
                          std::ranges::all_of(generate.dims, [](int n) { return n % 2 == 0; }),
                      "--format openqcd needs even extents");
      })
      .parameter();
  const auto is_flux = [&generate] { return generate.kind == FieldKind::flux; };
  options.value("--flux", "N,M", generate.flux, "For --kind flux: the quanta through the xy and zt planes")
      .check([&generate, is_flux] {
        require_input(generate.flux.size() == (is_flux() ? 2 : 0), "--flux N,M and --kind flux go together");
      })
      .parameter(is_flux);
  declare_threads(options, generate.threads);
  declare_heat_bath(options, generate);
}

void declare_solves(Options& options, Measurement& measurement) {
  std::vector<double>& masses = measurement.masses;
  declare_masses(options, masses, measurement.overlap.kernel);
  declare_sources(options, measurement.propagator, masses);
  options
      .value("--sources", "N", measurement.sources, "So many on each field, far apart, and their mean [{}]")
      .needs("--mass", [&masses] { return !masses.empty(); })
      .within(1, 1024)
      .parameter([&measurement] { return measurement.sources > 1; });
  declare_average(options, measurement.propagator, masses);
  options
      .flag("--keep-propagator", measurement.propagator.keep_columns,
            "Store the full propagator: 2.3 kB a site and mass")
      .needs("--mass", [&masses] { return !masses.empty(); })
      .parameter();
  declare_solver(options, measurement.propagator, masses);
}

void declare(Options& options, Measurement& measurement) {
  declare_observables(options, measurement);
  declare_memory_limit(options, measurement.overlap);
}

void declare(Options& options, MeasureOptions& measure) {
  options.value("FILES", "", measure.files, "Gauge files, or folders of them").check([&measure] {
    require_input(!measure.files.empty() || !measure.files_from.empty(), "FILES or --files-from is required");
  });
  declare_required_folder(options, "--out", measure.out, "The folder for the results; a rerun resumes");
  options
      .value("--files-from", "FILE", measure.files_from,
             "Lists further gauge files, one on each line; - for standard input")
      .reads();
  options
      .value("--prefix", "TEXT", measure.prefix, "Put before the names of the results, to tell streams apart")
      .check([&measure] {
        require_input(measure.prefix.find('/') == std::string::npos, "--prefix must not hold a slash");
      });
  options.flag("--retry-undecided", measure.retry_undecided,
               "Measure only the undecided fields again; the method may differ");
  options.value("--groups", "G", measure.groups,
                "Under MPI, so many groups of ranks take different fields [{}]");
  declare_observables(options, measure.measurement);
  options.value("--save-modes", "DIR", measure.save_modes, "Save the low modes of Q of each field");
  options
      .value("--load-modes", "DIR", measure.load_modes,
             "Start from the modes saved there, and certify them again")
      .check([&measure] {
        std::error_code error;
        require_input(measure.load_modes.empty() || is_directory(measure.load_modes, error),
                      "--load-modes: there is no folder {}", measure.load_modes.string());
        // A rerun would start from the modes that the killed run saved, and so differ in its last digits.
        require_input(!equivalent(measure.load_modes, measure.save_modes, error),
                      "--load-modes and --save-modes need different folders");
      });
  declare_memory_limit(options, measure.measurement.overlap);
}

void declare(Options& options, AnalyseOptions& analyse) {
  const auto drawing = [&analyse] { return !analyse.plots.empty(); };
  declare_required_folder(options, "DIR", analyse.folder, "The folder that measure filled");
  options.value("--bin-size", "N", analyse.bin_size, "Neighbouring fields in each bin of the jackknife [{}]")
      .at_least(1);
  options.value("--skip", "N", analyse.skip, "Leave out the first N fields [{}]").at_least(0);
  options.flag("--no-average", analyse.averaged, "Take the correlators without their low-mode averaging",
               false);
  options.value("--csv", "FILE", analyse.csv, "Also write all numbers as CSV; - for standard output")
      .check([&analyse] {
        require_input(!analyse.csv.string().ends_with(result_suffix), "--csv must not name a result file");
      });
  options.value("--plots", "DIR", analyse.plots, "Also draw figures, with gnuplot, and keep their scripts");
  options
      .choice("--plot-format", analyse.plot_format, {{"png", PlotFormat::png}, {"pdf", PlotFormat::pdf}},
              "Of the figures")
      .needs("--plots", drawing);
  options.value("--report", "FILE", analyse.report,
                "Also write one HTML page with all tables and figures; - for standard output");
  options.value("--title", "TEXT", analyse.title, "For the figures and the report")
      .needs("--plots or --report", [&analyse] { return !analyse.plots.empty() || !analyse.report.empty(); });
  options.value("--pyerrors", "FILE", analyse.pyerrors, "Also write the observables as JSON for pyerrors")
      .check([&analyse] {
        require_input(analyse.pyerrors.empty() || analyse.pyerrors.extension() == ".json",
                      "--pyerrors needs a name that ends in .json, as that package does");
      });
  declare(options, analyse.physics);
}

void declare(Options& options, Physics& physics) {
  constexpr int most_flavours = 16;
  options.group("The theory and the scale");
  options.value("--flavours", "NF", physics.flavours, "Of sea quarks; 0 for quenched fields [{}]")
      .within(0, most_flavours);
  options.value("--sea-mass", "M[,M...]", physics.sea_mass, "One for all flavours, or one for each")
      .at_least(0)
      .check([&physics] {
        const auto masses = std::ssize(physics.sea_mass);
        require_input(
            masses == physics.flavours || (masses == 1 && physics.flavours > 0),
            "--sea-mass needs one mass for all of the --flavours, or one for each; here are {} for {}",
            masses, physics.flavours);
      });
  options.value("--spacing", "FM", physics.spacing, "The lattice spacing in fm").between(0, 10);
  options.value("--r0", "R", physics.r0, "Or r0 / a, with r0 = 0.5 fm").between(0.05, 1000);
  options.value("--beta", "B", physics.beta, "Or the coupling of the quenched Wilson action")
      .within(least_wilson_beta, most_wilson_beta)
      .check([&physics] {
        require_input((physics.spacing ? 1 : 0) + (physics.r0 ? 1 : 0) + (physics.beta ? 1 : 0) <= 1,
                      "give only one of --spacing, --r0 and --beta");
        require_input(!physics.beta || physics.flavours == 0,
                      "--beta sets the scale of quenched fields only");
      });
  options
      .value("--sqrt-t0", "FM", physics.sqrt_t0,
             "Or the root of t0 in fm, with --flow-history [quenched: 0.166]")
      .between(0, 10);
  options.value("--w0", "FM", physics.w0, "Or w0 in fm, likewise").between(0, 10).check([&physics] {
    const bool other = physics.spacing || physics.r0 || physics.beta;
    require_input((other ? 1 : 0) + (physics.sqrt_t0 ? 1 : 0) + (physics.w0 ? 1 : 0) <= 1,
                  "give only one of --spacing, --r0, --beta, --sqrt-t0 and --w0");
  });
  options.group("The fits");
  options.value("--z", "Z", physics.z, "Normalises the axial current, in place of the Ward identity")
      .between(0, 100);
  options.value("--fit-eigenvalues", "K", physics.fit_eigenvalues, "So many of each field enter Sigma [{}]")
      .within(1, max_predicted_eigenvalues);
  options
      .value("--max-sector", "N", physics.max_sector,
             "Fields with a larger |index| enter neither Sigma nor F")
      .at_least(0);
  options
      .value("--t-min", "T", physics.t_min,
             "Fit correlators from this distance on [a third of the time extent]")
      .at_least(1);
  options
      .value("--epsilon-limit", "MU", physics.epsilon_limit,
             "Masses with m Sigma V up to this enter F, and the others Z [{}]")
      .within(0, 100);
}

}  // namespace epsqcd::ensemble
