#include "core/parallel/communicator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstring>
#include <new>

#include <epsqcd/result.hpp>

namespace epsqcd {
namespace {

/// Carries the failure of another rank up to together(). No handler on the way takes it for its own.
struct Interrupted {
  Failure failure;
};

/// Tells the kinds of exchange apart in the digest.
enum class Exchange { plain, entering, leaving, reducing, broadcasting, splitting };

Failure current_failure(int rank) {
  try {
    throw;
  } catch (const InputError& error) {
    return {Failure::Kind::input, error.what(), rank};
  } catch (const Undecided& error) {
    return {Failure::Kind::undecided, error.what(), rank};
  } catch (const std::bad_alloc&) {
    return {Failure::Kind::memory, "", rank};
  } catch (const std::exception& error) {
    return {Failure::Kind::other, error.what(), rank};
  } catch (...) {
    return {Failure::Kind::other, "the computation was ended by an exception", rank};
  }
}

[[noreturn]] void throw_failure(const Failure& failure) {
  if (failure.kind == Failure::Kind::memory) throw std::bad_alloc();
  const std::string message =
      failure.rank == 0 ? failure.message : fmt::format("on rank {}: {}", failure.rank, failure.message);
  if (failure.kind == Failure::Kind::input) throw InputError(message);
  if (failure.kind == Failure::Kind::undecided) throw Undecided(message);
  throw std::runtime_error(message);
}

}  // namespace

std::uint64_t digested(std::uint64_t digest, std::span<const std::byte> bytes) {
  for (std::size_t at = 0; at < bytes.size(); at += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, &bytes[at], std::min<std::size_t>(8, bytes.size() - at));
    // Each of these steps is one to one.
    digest = (digest ^ word) * 0x9e3779b97f4a7c15 + 1;
    digest ^= digest >> 29;
  }
  return digest;
}

Communicator::Communicator(std::unique_ptr<Transport> transport)
    : transport_(std::move(transport)), place_(transport_->place()), waited_(std::make_shared<double>()) {}

void Communicator::expect_equal_bytes(std::span<const std::byte> bytes) {
  if (size() > 1) digest_ = digested(digest_, bytes);
}

void Communicator::start(std::span<const Outgoing> out, std::span<const Incoming> in) {
  if (size() == 1) return;
  expect_equal(Exchange::plain);
  transport_->start(digest_, out, in);
}

void Communicator::poll() const {
  if (size() > 1) transport_->poll();
}

void Communicator::finish() {
  if (size() == 1) return;
  const auto begin = std::chrono::steady_clock::now();
  std::optional<Failure> failure = transport_->finish();
  *waited_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - begin).count();
  if (!failure) return;
  digest_ = 0;
  if (depth_ == 0) throw_failure(*failure);
  throw Interrupted{std::move(*failure)};
}

// No rank leaves before all have compared their digests in the first exchange.
void Communicator::meet() {
  exchange({}, {});
  std::byte sent{};
  std::byte received{};
  for (int distance = 1; distance < size(); distance *= 2) {
    const Outgoing out{(rank() + distance) % size(), {&sent, 1}};
    const Incoming in{(rank() - distance + size()) % size(), {&received, 1}};
    exchange({&out, 1}, {&in, 1});
  }
}

// The ranks meet at both ends, so a failure finds them all inside the same call.
void Communicator::run_together(const std::function<void()>& work) {
  if (size() == 1) return work();
  expect_equal(Exchange::entering);
  if (depth_ > 0) meet();
  ++depth_;
  try {
    work();
    expect_equal(Exchange::leaving);
    meet();
  } catch (const Interrupted& interrupted) {
    --depth_;
    throw_failure(interrupted.failure);
  } catch (...) {
    --depth_;
    digest_ = 0;
    const Failure failure = transport_->fail(current_failure(rank()));
    if (failure.rank == rank()) throw;
    throw_failure(failure);
  }
  --depth_;
}

// Recursive doubling among a power of two of the ranks, each of which first takes in at most one other.
void Communicator::reduce_bytes(std::span<std::byte> own, std::span<std::byte> others,
                                const std::function<void()>& merge) {
  expect_equal(Exchange::reducing, own.size());
  const auto trade = [&](int partner, bool sends, bool receives, std::span<std::byte> into) {
    const Outgoing out{partner, own};
    const Incoming in{partner, into};
    exchange({&out, std::size_t{sends}}, {&in, std::size_t{receives}});
  };
  const auto core = static_cast<int>(std::bit_floor(static_cast<unsigned>(size())));
  const bool guest = rank() >= core;
  const bool host = rank() + core < size();
  if (core < size()) trade(rank() ^ core, guest, host, others);
  if (host) merge();
  for (int bit = 1; bit < core; bit *= 2) {
    trade(rank() ^ bit, !guest, !guest, others);
    if (!guest) merge();
  }
  if (core < size()) trade(rank() ^ core, host, guest, own);
}

double Communicator::largest(double value) {
  reduce(std::span(&value, 1), [](double& a, double b) {
    if (b > a || std::isnan(b)) a = b;
  });
  return value;
}

void Communicator::broadcast_bytes(std::span<std::byte> bytes, int from) {
  const int place = (rank() - from + size()) % size();
  for (int informed = 1; informed < size(); informed *= 2) {
    const Outgoing out{(rank() + informed) % size(), bytes};
    const Incoming in{(rank() - informed + size()) % size(), bytes};
    exchange({&out, std::size_t{place < informed && place + informed < size()}},
             {&in, std::size_t{place >= informed && place < 2 * informed}});
  }
}

std::string Communicator::broadcast(std::string text, int from) {
  expect_equal(Exchange::broadcasting, from);
  std::size_t length = text.size();
  broadcast_bytes(std::as_writable_bytes(std::span(&length, 1)), from);
  text.resize(length);
  broadcast_bytes(std::as_writable_bytes(std::span(text)), from);
  return text;
}

std::shared_ptr<Communicator> Communicator::split(int group) {
  if (size() == 1) return std::make_shared<Communicator>();
  expect_equal(Exchange::splitting);
  meet();
  auto part = std::make_shared<Communicator>(transport_->split(group));
  part->waited_ = waited_;
  return part;
}

}  // namespace epsqcd
