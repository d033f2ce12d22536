// Operations that move numbers, and at most change their sign or precision.
#include <cstring>

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "fast/operations/operations.hpp"

namespace epsqcd::fast {
namespace {

/// Sites that are copied column by column before moving on, so that their rows stay in the cache.
constexpr std::int64_t copy_sites = 16;

/// Where the real part of component 3 spin + colour of a site is.
template <class T>
T* component(Quads<T> quads, std::int64_t site, int index) {
  const int spin = index / 3;
  return quads.data + (site_rows * site + spin / 2 * 3 + index % 3) * quads.stride + 2 * (spin % 2);
}

/// Makes a block of which fill(j, quads, sites) writes column j, at the cost of reading `rows` rows a site.
template <class T, class Fill>
Block filled_block(const Context& context, int size, int rows, const Fill& fill) {
  Block block = new_block<T>(context, size);
  const auto list = panels<T>(context, block);
  for_sites(context, std::int64_t{rows} * size, [&](Sites share) {
    for (const Panel<T>& panel : list) {
      for (std::int64_t begin = share.begin; begin < share.end; begin += copy_sites) {
        const Sites sites{begin, std::min(begin + copy_sites, share.end)};
        if (panel.columns < panel.width) {
          std::fill_n(panel.data() + panel.site_reals() * begin, panel.site_reals() * (sites.end - begin), 0);
        }
        for (int j = 0; j < panel.columns; ++j) {
          fill(panel.first + j, Quads<T>{panel.data() + quad * j, panel.lanes()}, sites);
        }
      }
    }
  });
  return block;
}

template <class From, class To>
void copy_quad(const From* from, To* to) {
  const std::array<To, quad> values{static_cast<To>(from[0]), static_cast<To>(from[1]),
                                    static_cast<To>(from[2]), static_cast<To>(from[3])};
  std::memcpy(to, values.data(), sizeof(values));
}

/// A column in either precision; the other has no data.
struct AnyQuads {
  Quads<float> low;
  Quads<double> full;

  template <class T>
  [[nodiscard]] Quads<T> in() const {
    if constexpr (std::is_same_v<T, float>) {
      return low;
    } else {
      return full;
    }
  }
};

/// Whether the columns are those of one whole panel like this one, in order.
template <class T>
bool form_a_panel(std::span<const AnyQuads> columns, const Panel<T>& panel) {
  const Quads<T> first = columns.front().in<T>();
  if (first.data == nullptr || first.stride != panel.lanes() || panel.columns != panel.width) return false;
  for (int j = 1; j < panel.columns; ++j) {
    if (columns[j].in<T>().data != first.data + quad * j) return false;
  }
  return true;
}

/// Goes site by site, so that all the columns stream from memory at once.
template <class T>
void gather_panel(std::span<const AnyQuads> columns, const Panel<T>& panel, Sites sites) {
  const std::int64_t lanes = panel.lanes();
  if (form_a_panel(columns, panel)) {
    const std::int64_t at = panel.site_reals() * sites.begin;
    std::copy_n(columns.front().in<T>().data + at, panel.site_reals() * (sites.end - sites.begin),
                panel.data() + at);
    return;
  }
  for (std::int64_t row = site_rows * sites.begin; row < site_rows * sites.end; row += site_rows) {
    T* to = panel.data() + row * lanes;
    const auto copy_site = [&](auto from) {
      for (int r = 0; r < site_rows; ++r) copy_quad(from.data + (row + r) * from.stride, to + r * lanes);
    };
    if (panel.columns < panel.width) std::fill_n(to, panel.site_reals(), 0);
    for (const AnyQuads& column : columns) {
      column.low.data != nullptr ? copy_site(column.low) : copy_site(column.full);
      to += quad;
    }
  }
}

/// `to` may be `from`.
template <class T>
void copy_negated(const T* from, T* to, std::int64_t reals) {
  for (std::int64_t i = 0; i < reals; i += quad) {
    const std::array<T, quad> values{-from[i], -from[i + 1], -from[i + 2], -from[i + 3]};
    std::memcpy(to + i, values.data(), sizeof(values));
  }
}

}  // namespace

Block zeros(const Context& context, int size, Precision precision) {
  return with_precision(precision, [&]<class T>(T) {
    Block block = new_block<T>(context, size);
    const auto list = panels<T>(context, block);
    for_sites(context, site_rows * std::ssize(list), [&](Sites sites) {
      for (const Panel<T>& panel : list) {
        std::memset(panel.data() + panel.site_reals() * sites.begin, 0,
                    sizeof(T) * panel.site_reals() * (sites.end - sites.begin));
      }
    });
    return block;
  });
}

Block random(const Context& context, int size, const RandomStream& stream) {
  return filled_block<double>(context, size, 8 * site_rows, [&](int j, Quads<double> quads, Sites sites) {
    for (std::int64_t site = sites.begin; site < sites.end; ++site) {
      const auto reals = random_site(stream, j, context.partition.global_site(site));
      for (int i = 0; i < site_components; ++i) std::copy_n(&reals[2 * i], 2, component(quads, site, i));
    }
  });
}

Block import_fields(const Context& context, std::span<const QuarkField<double>> fields) {
  const int size = static_cast<int>(fields.size());
  return filled_block<double>(context, size, site_rows, [&](int j, Quads<double> quads, Sites sites) {
    for (std::int64_t site = sites.begin; site < sites.end; ++site) {
      for (int i = 0; i < site_components; ++i) {
        double* const to = component(quads, site, i);
        to[0] = fields[j][site_components * site + i].real();
        to[1] = fields[j][site_components * site + i].imag();
      }
    }
  });
}

std::vector<QuarkField<double>> export_fields(const Context& context, const Block& block) {
  std::vector<QuarkField<double>> fields(block.size());
  with_precision(block.precision(), [&]<class T>(T) {
    for (int j = 0; j < block.size(); ++j) {
      const Quads<T> quads = column_quads<T>(context, block, j);
      fields[j].resize(site_components * context.sites);
      for_sites(context, site_rows, [&](Sites sites) {
        for (std::int64_t site = sites.begin; site < sites.end; ++site) {
          for (int i = 0; i < site_components; ++i) {
            const T* const from = component(quads, site, i);
            fields[j][site_components * site + i] = {from[0], from[1]};
          }
        }
      });
    }
  });
  return fields;
}

Block gather(const Context& context, std::span<const Column> columns, Precision precision) {
  const int size = static_cast<int>(columns.size());
  std::vector<AnyQuads> from(size);
  for (int j = 0; j < size; ++j) {
    if (columns[j].block->precision() == Precision::low) {
      from[j].low = column_quads<float>(context, *columns[j].block, columns[j].index);
    } else {
      from[j].full = column_quads<double>(context, *columns[j].block, columns[j].index);
    }
  }
  return with_precision(precision, [&]<class T>(T) {
    Block block = new_block<T>(context, size);
    const auto list = panels<T>(context, block);
    for_sites(context, std::int64_t{site_rows / 2} * size, [&](Sites sites) {
      for (const Panel<T>& panel : list) {
        gather_panel(std::span(from).subspan(panel.first, panel.columns), panel, sites);
      }
    });
    return block;
  });
}

void scale_chiralities(const Context& context, Block& block, int plus, int minus) {
  with_precision(block.precision(), [&]<class T>(T) {
    const auto list = panels<T>(context, block);
    for_sites(context, site_rows * std::ssize(list), [&](Sites sites) {
      for (const Panel<T>& panel : list) {
        const std::int64_t reals = panel.site_reals() / 2;
        for (std::int64_t half = 2 * sites.begin; half < 2 * sites.end; ++half) {
          T* const data = panel.data() + reals * half;
          const int factor = half % 2 == 0 ? plus : minus;
          if (factor == 0) std::memset(data, 0, sizeof(T) * reals);
          if (factor < 0) copy_negated(data, data, reals);
        }
      }
    });
  });
}

Block gamma(const Context& context, int mu, const Block& block) {
  return with_precision(block.precision(), [&]<class T>(T) {
    return filled_block<T>(context, block.size(), site_rows, [&](int j, Quads<T> to, Sites sites) {
      const Quads<T> from = column_quads<T>(context, block, j);
      for (int i = 0; i < site_components; ++i) {
        // The entry is a power of i, so it swaps the parts or not, and changes their signs.
        const auto [spin, value] = gamma_matrices[mu][i / 3];
        const bool swap = value.real() == 0;
        const auto sign = static_cast<T>(value.real() + value.imag());
        for (std::int64_t site = sites.begin; site < sites.end; ++site) {
          const T* const in = component(from, site, 3 * spin + i % 3);
          T* const out = component(to, site, i);
          out[0] = swap ? -sign * in[1] : sign * in[0];
          out[1] = sign * in[swap ? 0 : 1];
        }
      }
    });
  });
}

}  // namespace epsqcd::fast
