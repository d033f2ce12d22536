#include "core/find/kernel/proved_index.hpp"

#include "core/find/workspace.hpp"
#include "core/memory_estimate.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/machine.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The modes only have to show their signs. Those near zero are improved until they do.
constexpr double inertia_mode_accuracy = 1e-6;

}  // namespace

template <class Real>
Established<DiracIndex> find_proved_index(const Context<Real>& context) {
  const double bytes = approx_inertia_bytes(context.backend().dims());
  require_input(
      bytes <= machine_memory(),
      "the proof of the index needs an estimated {:.0f} GB on this lattice, and the machine has {:.0f} "
      "GB; use the assurance 'probable'",
      bytes / 1e9, machine_memory() / 1e9);
  // The proof does not rest on the gap that this search certifies. It only would fail if a mode were missing.
  Settings searching = context.settings();
  searching.assurance = Assurance::probable;
  Workspace<Real> search(context.backend(), std::move(searching));
  const SignFunction<Real>& sign = search.sign(inertia_mode_accuracy, 1);
  return prove_index(context, sign.modes(), sign.gap()->edge);
}

template Established<DiracIndex> find_proved_index(const Context<CompiledReal>&);

}  // namespace epsqcd
