#include "ensemble/plots/density_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>

#include "core/lattice/geometry.hpp"
#include "ensemble/plots/gnuplot.hpp"
#include "ensemble/store/eigenvector_group.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::string_view axis_names = "xyzt";

/// The directions across and up, and then the other two.
std::array<int, 4> plane_axes(const std::string& plane) {
  const auto axis = [&plane](int n) {
    const auto letter = static_cast<char>(std::tolower(static_cast<unsigned char>(plane[n])));
    return static_cast<int>(axis_names.find(letter));
  };
  require_input(plane.size() == 2 && axis(0) >= 0 && axis(1) >= 0 && axis(0) != axis(1),
                "the plane must be two of x, y, z and t, such as xy, not '{}'", plane);
  std::array<int, 4> axes{axis(0), axis(1)};
  for (int mu = 0, n = 2; mu < 4; ++mu) {
    if (mu != axes[0] && mu != axes[1]) axes[n++] = mu;
  }
  return axes;
}

void check_view(const Dims& dims, const PictureOptions& view) {
  static_cast<void>(plane_axes(view.plane));
  const auto inside = [](int x, int extent) { return 0 <= x && x < extent; };
  require_input(!view.through || std::ranges::equal(*view.through, dims, inside),
                "the site that the plane goes through lies outside the {} lattice", dims_text(dims));
}

void check_density(const Dims& dims, const std::vector<double>& density) {
  require_input(density.size() == volume(dims), "a density on the {} lattice has {} values, not {}",
                dims_text(dims), volume(dims), density.size());
  require_input(std::ranges::all_of(density, [](double x) { return std::isfinite(x); }),
                "a value of a density is not finite");
}

std::filesystem::path vtk_file(const std::filesystem::path& folder, int t) {
  return folder / fmt::format("densities.{}.vtk", t);
}

void claim_vtk(Outputs outputs, const std::filesystem::path& folder, const Dims& dims) {
  std::error_code error;
  require_input(!exists(folder, error) || is_directory(folder, error), "{} is not a folder", folder.string());
  for (int t = 0; t < dims[time_direction]; ++t) outputs.claim(vtk_file(folder, t), FileKind::vtk);
}

// Data of one sign go from white to dark, which survives greyscale. Otherwise white is zero.
std::string palette_for(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  const double reach = std::max({-least, most, std::numeric_limits<double>::min()});
  if (least >= 0)
    return fmt::format(
        "set cbrange [0:{}]\nset palette defined (0 'white', 1 '#fdae6b', 2 '#d94801', 3 '#400f00')\n",
        reach);
  return fmt::format(
      "set cbrange [-{0}:{0}]\nset palette defined (-2 '#08306b', -1 '#6baed6', 0 'white', 1 '#fd8d3c', 2 "
      "'#7f2704')\n",
      reach);
}

}  // namespace

void write_picture(const std::filesystem::path& path, const Dims& dims, const std::vector<double>& density,
                   const PictureOptions& options) {
  check_view(dims, options);
  check_density(dims, density);
  Outputs().claim_writable(path, FileKind::png);
  const auto [across, up, third, fourth] = plane_axes(options.plane);
  std::vector<double> plane(static_cast<std::size_t>(dims[across]) * dims[up]);
  for (std::int64_t site = 0; site < std::ssize(density); ++site) {
    const Dims at = site_coordinates(dims, site);
    const Dims through = options.through.value_or(at);
    if (at[third] == through[third] && at[fourth] == through[fourth])
      plane[at[across] + dims[across] * at[up]] += density[site];
  }
  std::string rows;
  for (std::size_t n = 0; n < plane.size(); ++n)
    rows += fmt::format("{} {} {}\n", n % dims[across], n / dims[across], plane[n]);
  const auto axis = [&dims](char name, int mu) {
    return fmt::format("set {0}label '{1} / a'\nset {0}range [-0.5:{2}]\nset {0}tics out nomirror {3}\n",
                       name, axis_names[mu], dims[mu] - 0.5, 1 + dims[mu] / 13);
  };
  const std::string label =
      options.through ? fmt::format("at {} = {}, {} = {}", axis_names[third], (*options.through)[third],
                                    axis_names[fourth], (*options.through)[fourth])
                      : fmt::format("summed over {} and {}", axis_names[third], axis_names[fourth]);
  Figure figure(fmt::format("unset key\nunset grid\nset size ratio -1\nset cblabel '{}' offset 1\n{}{}{}",
                            label, axis('x', across), axis('y', up), palette_for(plane)));
  figure.add(rows, "with image", "");
  write_text_file(path, drawn_image(figure.plot("picture", options.title, PlotFormat::png, 760)));
}

// VTK's legacy format, whose binary numbers are big-endian.
void write_vtk(const std::filesystem::path& folder, const Dims& dims,
               const std::map<std::string, std::vector<double>>& densities) {
  for (const auto& [name, density] : densities) {
    const auto plain = [](unsigned char c) { return c < 0x80 && (std::isalnum(c) != 0 || c == '_'); };
    require_input(!name.empty() && std::ranges::all_of(name, plain),
                  "the name of a density is made of letters, digits and _, unlike '{}'", printable(name));
    check_density(dims, density);
  }
  claim_vtk(Outputs(), folder, dims);
  create_folder(folder);
  const std::int64_t sites = volume(dims) / dims[time_direction];
  for (int t = 0; t < dims[time_direction]; ++t) {
    std::string bytes = fmt::format(
        "{} at t = {}\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS {} {} {}\nORIGIN 0 0 0\nSPACING 1 1 1\n"
        "POINT_DATA {}\n",
        vtk_start, t, dims[0], dims[1], dims[2], sites);
    for (const auto& [name, density] : densities) {
      bytes += fmt::format("SCALARS {} double 1\nLOOKUP_TABLE default\n", name);
      for (const double value : std::span(density).subspan(t * sites, sites)) {
        for (int shift = 56; shift >= 0; shift -= 8)
          bytes += static_cast<char>(std::bit_cast<std::uint64_t>(value) >> shift);
      }
      bytes += '\n';
    }
    write_text_file(vtk_file(folder, t), bytes);
  }
  // Those of a longer lattice would continue the series.
  for (int t = dims[time_direction]; is_of_kind(vtk_file(folder, t), FileKind::vtk); ++t)
    std::filesystem::remove(vtk_file(folder, t));
}

void DensityFiles::declare(Options& options, const int& count) {
  const auto drawing = [this] { return !picture.empty(); };
  options.value("--vtk", "DIR", vtk, "Write all densities for ParaView, a file for each time slice");
  options.value("--picture", "FILE", picture, "Draw one density as a PNG image, with gnuplot")
      .writes(FileKind::png);
  options
      .choice("--picture-of", picture_of,
              {{"scalar", Kind::scalar}, {"chiral", Kind::chiral}, {"charge", Kind::charge}},
              "The density to draw")
      .needs("--picture", drawing);
  options.value("--mode", "K", mode, "Of that density; 0 for the zero modes [the lowest that there is]")
      .needs("--picture", drawing)
      .needs("--picture-of scalar or chiral", [this] { return picture_of != Kind::charge; })
      .check([this, &count] {
        require_input(0 <= mode.value_or(0) && mode.value_or(0) <= count,
                      "--mode must be from 0 to the --count, {}", count);
      });
  options.value("--plane", "AB", view.plane, "Its directions, two of x, y, z and t [{}]")
      .needs("--picture", drawing)
      .check([this] { static_cast<void>(plane_axes(view.plane)); });
  options
      .value("--through", "X,Y,Z,T", view.through, "Draw the plane through this site [the sum of all planes]")
      .needs("--picture", drawing);
}

void DensityFiles::check(const Dims& dims, const std::vector<std::filesystem::path>& inputs) const {
  check_view(dims, view);
  if (!vtk.empty()) claim_vtk(Outputs(inputs), vtk, dims);
}

void DensityFiles::write(const Eigenvectors<double>& vectors, const Partition& partition) const {
  if (!wanted()) return;
  std::map<std::string, std::vector<double>> all{
      {"charge", gathered_density(partition, vectors.charge.values)}};
  for (int k = vectors.zero_modes.empty() ? 1 : 0; k <= std::ssize(vectors.modes); ++k) {
    const Eigenvector<double>& one = k == 0 ? vectors.zero_modes[0] : vectors.modes[k - 1];
    all[fmt::format("scalar_{}", k)] = gathered_density(partition, one.scalar.values);
    all[fmt::format("chiral_{}", k)] = gathered_density(partition, one.chiral.values);
  }
  if (!partition.communicator().first()) return;
  if (!vtk.empty()) write_vtk(vtk, partition.dims(), all);
  if (picture.empty()) return;

  PictureOptions titled = view;
  std::string name = "charge";
  titled.title = fmt::format("Topological charge density, index {}", vectors.index);
  if (picture_of != Kind::charge) {
    const int k = mode.value_or(vectors.index == 0 ? 1 : 0);
    require_input(k > 0 || vectors.index != 0, "no picture of --mode 0: the field has no zero mode");
    name = fmt::format("{}_{}", picture_of == Kind::scalar ? "scalar" : "chiral", k);
    const std::string subject =
        k > 0 ? fmt::format("mode {}, |λ| = {:.4g}", k, std::abs(vectors.modes.at(k - 1).eigenvalue))
        : std::abs(vectors.index) == 1
            ? "the zero mode"
            : fmt::format("the {} zero modes, their mean", std::abs(vectors.index));
    titled.title = fmt::format("{} of {}", picture_of == Kind::scalar ? "ψ†ψ" : "ψ†γ₅ψ", subject);
  }
  write_picture(picture, partition.dims(), all.at(name), titled);
}

}  // namespace epsqcd::ensemble
