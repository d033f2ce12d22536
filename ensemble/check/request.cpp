#include "ensemble/check/request.hpp"

#include <algorithm>

#include "core/io/lime.hpp"
#include "core/io/npy.hpp"
#include "ensemble/store/hdf5.hpp"
#include "ensemble/store/quark_file.hpp"

namespace epsqcd::ensemble {
namespace {

void declare_conventions(Options& options, Conventions& conventions,
                         const Option::Condition& has_propagator) {
  options.group("The other code's conventions");
  options.choice("--basis", conventions.basis, basis_words, "Of the Dirac matrices").parameter();
  options.flag("--adjoint", conventions.adjoint, "Its forward hops have 1 + gamma").parameter();
  const auto of_propagator = [&](Option& option) {
    option.needs("--propagator", has_propagator).parameter();
  };
  of_propagator(
      options.choice("--normalisation", conventions.normalisation, normalisation_words, "Of D and the mass"));
  of_propagator(options.value("--scale", "F", conventions.scale, "Multiply the propagator by this [{}]"));
  of_propagator(options.flag("--subtracted", conventions.subtracted, "The contact term has been taken out"));
  of_propagator(
      options.flag("--transposed", conventions.transposed, "The indices of sink and source are exchanged"));
}

/// Where epsqcd stores what the request is about, and how many of those fields count.
std::pair<std::string, std::int64_t> own_dataset(const Group& root, const CheckRequest& request) {
  constexpr std::int64_t all = io::max_file_fields;
  if (!request.dataset.empty()) return {request.dataset, all};
  if (!request.vectors.empty() && root.has("eigenvectors")) return {"eigenvectors/vectors", all};
  if (!request.vectors.empty() && root.has("modes")) {
    const auto converged =
        attribute<std::int64_t>(root.attributes() | Attributes{{"converged", all}}, "converged");
    require_input(converged > 0, "none of its modes had converged");
    return {"modes", converged};
  }
  require_input(request.vectors.empty() && root.has("propagators"), "name the dataset with --dataset");
  const Group propagators = root.open("propagators");
  for (int k = 0; propagators.has(std::to_string(k)); ++k) {
    const Group one = propagators.open(std::to_string(k));
    if (attribute<double>(one.attributes(), "mass") != request.mass) continue;
    require_input(one.has("columns"), "it has the correlators, but not the propagator itself");
    return {fmt::format("propagators/{}/columns", k), all};
  }
  throw InputError(
      fmt::format("it has no propagator at the mass {}; name one with --dataset", request.mass.value_or(0)));
}

io::QuarkFile read_hdf5_quarks(const std::filesystem::path& path, const CheckRequest& request,
                               const Partition& partition, const io::QuarkReadOptions& options) {
  std::pair<std::string, std::int64_t> place;
  read_hdf5(path, [&](const Group& root) { place = own_dataset(root, request); });
  if (options.admit) options.admit(count_quark_fields(path, place.first));
  io::QuarkFile file{"hdf5", 64, read_quark_fields(path, place.first, partition)};
  file.fields.resize(std::min(std::ssize(file.fields), place.second));
  return file;
}

/// Empty for an HDF5 file, whose signature may follow a user block.
std::optional<io::QuarkFile> read_foreign_quarks(const io::Source& source, const Partition& partition,
                                                 const io::QuarkReadOptions& options) {
  const std::string start = source.start(8);
  if (io::is_npy(start)) return io::read_npy_quarks(source, partition, options);
  if (io::is_lime(start)) return io::read_scidac_quarks(source, partition, options);
  require_input(!start.starts_with("PK"), "this is a zip archive, as numpy.savez writes it; use numpy.save");
  for (std::int64_t offset = 0; offset + 4 <= source.size();
       offset = std::max<std::int64_t>(512, 2 * offset)) {
    if (source.read(offset, 4) == "\x89HDF") return std::nullopt;
  }
  throw InputError("this is no NumPy, SciDAC or HDF5 file");
}

}  // namespace

void declare(Options& options, CheckRequest& request) {
  const auto has_propagator = [&request] { return !request.propagator.empty(); };
  const auto has_vectors = [&request] { return !request.vectors.empty(); };
  options.group("What to check");
  options.value("--propagator", "FILE", request.propagator, "Twelve columns, in a NumPy, SciDAC or HDF5 file")
      .reads()
      .check(
          [=] { require_input(has_propagator() != has_vectors(), "give one of --propagator and --vectors"); })
      .parameter();
  options.value("--mass", "M", request.mass, "Of the propagator, in the other code's normalisation")
      .needs("--propagator", has_propagator)
      .check([&request] { require_input(request.mass.has_value(), "--propagator needs --mass"); })
      .at_least(0)
      .parameter();
  options
      .choice("--source", request.source.kind,
              {{"point", Source::Kind::point}, {"wall", Source::Kind::wall}, {"noise", Source::Kind::noise}},
              "The profile of its sources")
      .needs("--propagator", has_propagator)
      .parameter();
  options.value("--position", "X,Y,Z,T", request.source.position, "Of its source [{}]")
      .needs("--propagator", has_propagator)
      .at_least(0)
      .parameter();
  options.flag("--use-gap", request.use_gap, "Certify the gap of D, for sharper correlators at small masses")
      .needs("--propagator", has_propagator)
      .method();
  options
      .flag("--no-diagnosis", request.diagnose, "Do not try the usual mistakes if the residual is large",
            false)
      .needs("--propagator", has_propagator);
  options.value("--vectors", "FILE", request.vectors, "Or eigenvectors, in such a file").reads().parameter();
  options
      .choice<std::optional<CheckedOperator>>("--of", request.of,
                                              {{"kernel", CheckedOperator::kernel},
                                               {"dirac", CheckedOperator::dirac},
                                               {"dirac-squared", CheckedOperator::dirac_squared}},
                                              "Their operator: Q, D or D+ D")
      .needs("--vectors", has_vectors)
      .check([&request] {
        require_input(request.of.has_value(), "--vectors needs --of kernel, dirac or dirac-squared");
      })
      .parameter();
  options.value("--dataset", "NAME", request.dataset, "In an HDF5 file [where epsqcd stores them]")
      .parameter();
  options
      .value("--tolerance", "R", request.tolerance,
             "Fail if a residual may be larger, or a low mode is missed")
      .between(0, 1)
      .parameter();
  declare_conventions(options, request.conventions, has_propagator);
}

io::QuarkFile read_checked_file(const CheckRequest& request, const Partition& partition,
                                const io::QuarkReadOptions& options) {
  const std::filesystem::path& path = request.vectors.empty() ? request.propagator : request.vectors;
  try {
    if (auto file = read_foreign_quarks(io::FileSource(path), partition, options)) {
      require_input(request.dataset.empty(), "--dataset is for HDF5 files");
      return std::move(*file);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
  return read_hdf5_quarks(path, request, partition, options);
}

}  // namespace epsqcd::ensemble
