// The exchange of spin-projected faces with the neighbouring ranks.
#pragma once

#include <exception>

#include "fast/memory/columns.hpp"
#include "fast/scheduling/schedule.hpp"
#include "fast/scheduling/team.hpp"

namespace epsqcd::fast {

/// Serves a team that takes a batch of neighbouring panels through Q. One application goes: pack() on each
/// strip on a face, start(), work on the interior, finish(), and attach() for each sweep on a face.
/// Only the constructor and rethrow() throw.
template <class T>
class Halo {
 public:
  /// For batches of at most `most` panels.
  Halo(const Context& context, const Strips& strips, int most, int threads);

  /// `place` is that of the panel in its batch, and `data` the start of the strip.
  void pack(std::int64_t place, int strip, const T* data) const;

  /// All members call these. start() and finish() make the team meet, the one before the exchange and the
  /// other after it.
  void start(Member member, int panels);
  void poll(Member member);
  /// False for all members if the exchange has failed. They must then stop.
  [[nodiscard]] bool finish(Member member);

  /// Points the sweep of a strip at what has arrived for it, until this member's next call.
  void attach(Member member, std::int64_t place, int strip, Sweep<T>& sweep) const;

  /// Throws the reason why an exchange failed, if one did. Call it when the team has ended.
  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  enum Way { out, in };

  [[nodiscard]] T* halves(Way way, int face, std::int64_t place) const;

  const Context& context_;
  const Strips& strips_;
  std::int64_t site_reals_;                             ///< of a panel
  std::array<std::int64_t, face_count> panel_reals_{};  ///< on each face
  std::array<std::int64_t, face_count> face_starts_{};
  std::array<Pool::Buffer, 2> buffers_;  ///< half spinors, as [face][place][site][spin][colour][re, im][lane]
  Pool::Buffer expanded_;                ///< a strip for each member and face
  int polls_ = 0;
  bool under_way_ = false;
  std::exception_ptr error_;
};

}  // namespace epsqcd::fast
