#include "fast/scheduling/halo.hpp"

#include <utility>

namespace epsqcd::fast {
namespace {

/// Calls of Halo::poll() for each one that reaches the transport.
constexpr int poll_interval = 64;

}  // namespace

template <class T>
Halo<T>::Halo(const Context& context, const Strips& strips, int most, int threads)
    : context_(context),
      strips_(strips),
      site_reals_(site_reals * context.kernels<T>().lanes),
      expanded_(context.pool->acquire(sizeof(T) * site_reals_ * strips.max_sites() * face_count * threads)) {
  std::int64_t reals = 0;
  for (int face = 0; face < face_count; ++face) {
    panel_reals_[face] = site_reals_ / 2 * strips.face_sites(face);
    face_starts_[face] = reals;
    reals += panel_reals_[face] * most;
  }
  for (Pool::Buffer& buffer : buffers_) buffer = context.pool->acquire(sizeof(T) * reals);
}

template <class T>
T* Halo<T>::halves(Way way, int face, std::int64_t place) const {
  return static_cast<T*>(buffers_[way].get()) + face_starts_[face] + panel_reals_[face] * place;
}

template <class T>
void Halo<T>::pack(std::int64_t place, int strip, const T* data) const {
  for (int face = 0; face < face_count; ++face) {
    const std::int64_t first = strips_[strip].first_on_face[face];
    if (first < 0) continue;
    context_.kernels<T>().faces[face].project(data, halves(out, face, place) + site_reals_ / 2 * first,
                                              strips_[strip].sites);
  }
}

template <class T>
void Halo<T>::start(Member member, int panels) {
  member.wait_for_team();
  if (member.rank != 0) return;
  const auto message = [&](Way way, int face) {
    return Incoming{context_.partition.neighbour(face_direction(face), face_step(face)),
                    std::as_writable_bytes(std::span(halves(way, face, 0), panel_reals_[face] * panels))};
  };
  // What leaves through one face arrives at the opposite one. Empty messages are not sent.
  std::array<Outgoing, face_count> outgoing{};
  std::array<Incoming, face_count> incoming{};
  for (int face = 0; face < face_count; ++face) {
    const auto [rank, bytes] = message(out, face);
    outgoing[face] = {rank, bytes};
    incoming[face] = message(in, face ^ 1);
  }
  try {
    context_.partition.communicator().start(outgoing, incoming);
    under_way_ = true;
  } catch (...) {
    error_ = std::current_exception();
  }
}

template <class T>
void Halo<T>::poll(Member member) {
  if (member.rank == 0 && under_way_ && ++polls_ == poll_interval) {
    polls_ = 0;
    context_.partition.communicator().poll();
  }
}

template <class T>
bool Halo<T>::finish(Member member) {
  try {
    if (member.rank == 0 && std::exchange(under_way_, false)) context_.partition.communicator().finish();
  } catch (...) {
    error_ = std::current_exception();
  }
  member.wait_for_team();
  return !error_;
}

template <class T>
void Halo<T>::attach(Member member, std::int64_t place, int strip, Sweep<T>& sweep) const {
  for (int face = 0; face < face_count; ++face) {
    const std::int64_t first = strips_[strip].first_on_face[face];
    if (first < 0) continue;
    T* const whole = static_cast<T*>(expanded_.get()) +
                     site_reals_ * strips_.max_sites() * (face_count * member.rank + face);
    context_.kernels<T>().faces[face].expand(halves(in, face, place) + site_reals_ / 2 * first, whole,
                                             strips_[strip].sites);
    (face_step(face) > 0 ? sweep.ahead : sweep.behind)[face_direction(face) - 1] = whole;
  }
}

template class Halo<float>;
template class Halo<double>;

}  // namespace epsqcd::fast
