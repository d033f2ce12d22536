#include "core/certify/dirac/index.hpp"

#include "core/certify/seal.hpp"
#include "core/require.hpp"

namespace epsqcd {

Established<DiracIndex> certify_index(const Established<SectorCount>& plus,
                                      const Established<SectorCount>& minus) {
  require_premise(
      plus->sector == Sector::plus && minus->sector == Sector::minus && plus->threshold == minus->threshold,
      "the index needs a count in each chirality, below one threshold");
  return Seal::on(DiracIndex{plus->count - minus->count});
}

Sector regular_sector(int index) { return index < 0 ? Sector::plus : Sector::minus; }

}  // namespace epsqcd
