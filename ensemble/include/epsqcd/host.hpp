// What a program lends to generate(), measure() and analyse(): someone to tell of the work, and ranks.
#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/result.hpp>

namespace epsqcd {

/// The ranks of a parallel job. mpi_communicator() in <epsqcd/mpi.hpp> makes one.
class Communicator;

namespace ensemble {

/// Two accounts of the time since it was made: by stage, and by operation of the backend.
class Profile {
 public:
  struct Entry {
    std::string name;
    double seconds = 0;
    std::int64_t calls = 0;  ///< of an operation
  };

  /// The time from now on belongs to this stage. A stage may be entered many times.
  void enter(std::string_view stage);
  /// Books one call of an operation.
  void count(std::string_view operation, double seconds);

  /// Up to now, in the order of their first entry. Their seconds add up to all the time.
  [[nodiscard]] std::vector<Entry> stages() const;
  /// The most expensive first.
  [[nodiscard]] std::vector<Entry> operations() const;

 private:
  std::vector<Entry> stages_{{"set-up"}};
  std::vector<Entry> operations_;
  std::size_t current_ = 0;
  std::chrono::steady_clock::time_point entered_ = std::chrono::steady_clock::now();
};

/// Hears of the work, on the calling thread of each rank. This class keeps the profile and ignores the rest;
/// derive from it to see more. An exception that a member throws ends the work and passes through, and a
/// folder is then left so that the same call resumes.
class Monitor {
 public:
  virtual ~Monitor() = default;

  /// Called often.
  virtual void show(const Progress& /*progress*/) {}
  /// What the stages from now on belong to, such as "field 3 of 10". May be empty.
  virtual void set_subject(std::string_view /*subject*/) {}
  /// A line on work that is finished, such as one field of many.
  virtual void log(std::string_view /*line*/) {}
  /// Something that the user should know, and that does not stop the work.
  virtual void warn(std::string_view /*line*/) {}
  /// This rank leads one of several groups, and that group has failed. The others would hear of it only
  /// when they have finished all fields, so a program may prefer to end the job here.
  virtual void group_failed(const std::exception& /*error*/) {}

  /// Enters the stage in the profile, and shows it.
  void report(const Progress& progress) {
    profile.enter(progress.stage);
    show(progress);
  }

  Profile profile;
};

struct Host {
  std::shared_ptr<Monitor> monitor = std::make_shared<Monitor>();  ///< never null
  /// Null: this process alone. Otherwise all these ranks make the same call, and an error on one is thrown
  /// on all. Only measure() and measure_field() share their work; call the other functions on one rank.
  std::shared_ptr<Communicator> ranks{};
  /// Files that the program has read for this call, such as its configuration. No output replaces them.
  std::vector<std::filesystem::path> inputs{};
};

}  // namespace ensemble
}  // namespace epsqcd
