// The options of one field, its operator and its solver.
#include <algorithm>

#include <epsqcd/reference.hpp>

#include "core/lattice/backend_checks.hpp"
#include "core/require.hpp"
#include "ensemble/field/field_overlap.hpp"
#include "ensemble/options/declarations.hpp"

namespace epsqcd::ensemble {

void declare_threads(Options& options, int& threads) {
  Option& option = options.value("--threads", "N", threads,
                                 "No result depends on it [OMP_NUM_THREADS, or all usable cores]");
  option.check([&option, &threads] {
    require_input((1 <= threads && threads <= 1024) || (threads == 0 && !option.given()),
                  "--threads must be from 1 to 1024, not {}", threads);
  });
}

Option& declare_seed(Options& options, std::uint64_t& seed, std::string_view help) {
  return options.value("--seed", "N", seed, help).check([&seed] {
    require_input(seed >> 63 == 0, "--seed must be below 2^63, not {}", seed);
  });
}

void declare(Options& options, KernelParameters& kernel) {
  options.group("The kernel");
  options.value("--s", "S", kernel.s, "The shift in Q = gamma5 (Dw - 1 - s), |s| < 1 [{}]")
      .between(-1, 1)
      .parameter();
  options
      .choice("--time-boundary", kernel.time_boundary,
              {{"periodic", TimeBoundary::periodic}, {"antiperiodic", TimeBoundary::antiperiodic}},
              "For the quarks")
      .parameter();
  options
      .value("--clover", "C", kernel.clover, "The coefficient of the clover term in Dw; 1 at tree level [{}]")
      .within(-max_clover, max_clover)
      .parameter([&kernel] { return kernel.clover != 0; });
  options
      .value("--twist", "X,Y,Z,T", kernel.twist,
             "The quarks gain the phase exp(i pi theta) around each direction [{}]")
      .check([&kernel] {
        for (const double angle : kernel.twist)
          require_input(std::isfinite(angle), "--twist must be finite, not {}", angle);
      })
      .parameter([&kernel] { return kernel.twist != std::array<double, 4>{}; });
}

void declare(Options& options, FieldOptions& field) {
  options.group("The field");
  options.value("--dims", "XxYxZxT", field.read.dims, "The extents, for files that do not hold them")
      .check([&field] {
        if (field.read.dims) static_cast<void>(volume(*field.read.dims));
      });
  options.flag("--ignore-checksum", field.read.ignore_checksum,
               "Go on if a checksum or stored plaquette is wrong");
  options
      .choice("--stored-sign", field.stored_sign,
              {{"keep", StoredSign::keep}, {"remove", StoredSign::remove}},
              "What to do with an antiperiodic sign that is stored in the links")
      .parameter();
  options.flag("--reunitarise", field.reunitarise, "Project the links on SU(3)").parameter();
  options
      .choice("--smearing", field.smearing,
              {{"none", Smearing::none},
               {"stout", Smearing::stout},
               {"hyp", Smearing::hyp},
               {"flow", Smearing::flow}},
              "Smear the links of the kernel")
      .parameter();
  options.value("--smearing-steps", "N", field.smearing_steps, "How often to smear [{}]")
      .needs("--smearing stout or --smearing hyp",
             [&field] { return field.smearing == Smearing::stout || field.smearing == Smearing::hyp; })
      .within(0, 10000)
      .parameter();
  options.value("--stout-rho", "RHO", field.stout_rho, "The weight of each staple [{}]")
      .needs("--smearing stout", [&field] { return field.smearing == Smearing::stout; })
      .within(0, 1)
      .parameter();
  options.value("--hyp-alpha", "A1,A2,A3", field.hyp_alpha, "From the outermost level inwards [{}]")
      .needs("--smearing hyp", [&field] { return field.smearing == Smearing::hyp; })
      .check([&field] { require_input(field.hyp_alpha.size() == 3, "--hyp-alpha must be three numbers"); })
      .within(0, 1)
      .parameter();
  options
      .value("--flow-time", "T", field.flow_time,
             "Of the Wilson flow; it smears over a radius of sqrt(8 T) [{}]")
      .needs("--smearing flow", [&field] { return field.smearing == Smearing::flow; })
      .within(0, max_flow_time)
      .parameter();
  declare_threads(options, field.threads);
  options.value("--ranks", "ZxT", field.rank_grid,
                "Under MPI, the ranks along z and t. No result depends on it [automatic]");
}

void declare_flow_history(Options& options, double& time) {
  options
      .value("--flow-history", "T", time,
             "Follow the unsmeared links along the Wilson flow up to this time: t0, w0 and the charge")
      .within(0, max_flow_time)
      .parameter([&time] { return time > 0; });
}

void declare(Options& options, BackendChoice& backend) {
  options
      .choice("--backend", backend.reference, {{"fast", false}, {"reference", true}},
              "Results in double precision, or with many digits")
      .method();
  options
      .value("--digits", "N", backend.digits,
             fmt::format("Decimal digits of the reference, {} to {} [{{}}]", min_digits, max_digits))
      .needs("--backend reference", [&backend] { return backend.reference; })
      .within(min_digits, max_digits)
      .method();
  options
      .flag("--plain-loops", backend.plain_loops,
            "Let the reference use MPFR alone, also to search; very slow")
      .needs("--backend reference", [&backend] { return backend.reference; })
      .method([&backend] { return backend.plain_loops; });
}

void declare(Options& options, OverlapOptions& overlap) {
  declare(options, overlap.kernel);
  declare(options, overlap.field);
  Settings& settings = overlap.settings;
  options.group("Assurance and method");
  options
      .choice("--assurance", settings.assurance,
              {{"estimated", Assurance::estimated},
               {"probable", Assurance::probable},
               {"proved", Assurance::proved}},
              "The least that the result must have")
      .parameter();
  options
      .value("--failure-probability", "P", settings.failure_probability,
             "The most that a probable result may have [{}]")
      .between(0, 1)
      .parameter();
  declare_seed(options, settings.seed, "Of all random vectors [{}]").method();
  declare(options, overlap.backend);
  options
      .value("--isa", "NAME", overlap.backend.instruction_set,
             "avx512, avx2, sse4, neon or portable [EPSQCD_ISA, or the best]")
      .needs("--backend fast", [&overlap] { return !overlap.backend.reference; })
      .check([&overlap] { static_cast<void>(instruction_set_of(overlap.backend)); });
  options
      .value("--kernel-modes", "N", settings.kernel_modes,
             "Low modes of Q to treat exactly; 0 for none [from a cost model]")
      .within(0, max_eigenvalue_count)
      .method();
  options.flag("--low-memory", settings.low_memory, "Keep fewer modes and solutions; takes longer")
      .method([&settings] { return settings.low_memory; });
  options.flag("--no-low-precision", settings.low_precision, "Never search in single precision", false)
      .method();
  options
      .flag("--no-reduced-degree", settings.reduced_degree,
            "Search for the modes of D at the full degree throughout", false)
      .method();
}

void declare_memory_limit(Options& options, OverlapOptions& overlap) {
  options
      .value("--memory-limit", "SIZE|none", overlap.memory_limit,
             "Refuse a job estimated to need more on a rank, such as 1.5G [what is available]",
             [](std::string_view text, std::optional<double>& limit) { limit = parse_size(text); })
      .at_least(0);
}

Option& declare_vector_accuracy(Options& options, double& accuracy) {
  return options.value("--vector-accuracy", "A", accuracy, "The bound that the eigenvectors aim at [{}]")
      .within(1e-90, 0.1)
      .parameter();
}

Option& declare_masses(Options& options, std::vector<double>& masses, const KernelParameters& kernel) {
  // A bad s is left to its own check.
  const auto check = [&masses, &kernel] {
    const double heaviest = 2 + 2 * kernel.s;
    for (const double mass : masses) {
      require_input((0 <= mass && mass <= heaviest) || !(std::abs(kernel.s) < 1),
                    "--mass must be from 0 to 2 + 2 s = {:.15g}, not {}", heaviest, mass);
    }
  };
  return options.value("--mass", "M[,M...]", masses, "Quark masses, from 0 to 2 + 2 s")
      .check(check)
      .parameter([&masses] { return !masses.empty(); });
}

void declare_sources(Options& options, PropagatorOptions& propagator, const std::vector<double>& masses) {
  const auto solving = [&masses] { return !masses.empty(); };
  options
      .choice("--source", propagator.source.kind,
              {{"point", Source::Kind::point}, {"wall", Source::Kind::wall}, {"noise", Source::Kind::noise}},
              "The profile of the twelve sources")
      .needs("--mass", solving)
      .parameter();
  options
      .value("--position", "X,Y,Z,T", propagator.source.position,
             "Of a point source; a wall or noise fills the slice T [{}]")
      .needs("--mass", solving)
      .at_least(0)
      .parameter();
  options
      .flag("--left-handed", propagator.left_handed,
            "Only the blocks that change chirality: no pion, and good down to mass 0")
      .needs("--mass", solving)
      .parameter();
}

void declare_average(Options& options, PropagatorOptions& propagator, const std::vector<double>& masses) {
  const auto averaging = [&propagator] { return propagator.average != Averaging::none; };
  options
      .choice("--average", propagator.average,
              {{"none", Averaging::none}, {"low", Averaging::low}, {"mixed", Averaging::mixed}},
              "Average the low modes' part of the correlators over all sources")
      .needs("--mass", [&masses] { return !masses.empty(); })
      .check([averaging, &propagator] {
        require_input(!averaging() || propagator.source.kind == Source::Kind::point,
                      "--average needs --source point");
      })
      .parameter(averaging);
  const auto of_average = [&](Option& option) -> Option& {
    return option.needs("--average low or --average mixed", averaging).parameter([&masses] {
      return !masses.empty();
    });
  };
  of_average(
      options.value("--low-modes", "K", propagator.low_modes, "Conjugate pairs, besides the zero modes [{}]"))
      .within(0, max_eigenvalue_count);
  of_average(options.value("--low-mode-accuracy", "A", propagator.low_mode_accuracy,
                           "The bound that their vectors aim at [{}]"))
      .within(1e-90, 0.1);
}

void declare_solver(Options& options, PropagatorOptions& propagator, const std::vector<double>& masses) {
  const auto solving = [&masses] { return !masses.empty(); };
  options.group("The solver");
  options.value("--tolerance", "R", propagator.tolerance, "On the residual, relative to the source [{}]")
      .between(0, 1)
      .parameter(solving);
  options
      .choice("--solver", propagator.solver,
              {{"auto", Solver::automatic}, {"adapted", Solver::adapted}, {"plain", Solver::plain}},
              "auto: block CG; adapted: the paper's; plain: CG at one degree")
      .method(solving);
  options
      .choice("--separate-zero-modes", propagator.separate_zero_modes, use_words,
              "Treat the zero modes exactly; auto: for small masses")
      .method(solving);
  options.choice("--precondition", propagator.precondition, use_words, "With the low modes of D")
      .method(solving);
  options.flag("--no-adapt-degree", propagator.adapt_degree, "Use the full degree in every iteration", false)
      .method(solving);
  options
      .flag("--no-carry-direction", propagator.carry_direction,
            "Start each subtracted system with a new search direction", false)
      .method(solving);
  options.flag("--no-earlier-masses", propagator.use_earlier_masses, "Start each mass from zero", false)
      .method([solving, &propagator] { return solving() && !propagator.use_earlier_masses; });
  options.value("--max-iterations", "N", propagator.max_iterations, "Of one run of CG [{}]")
      .at_least(1)
      .method(solving);
}

}  // namespace epsqcd::ensemble
