// Exchanges on MPI's point-to-point calls, so that every wait can be interrupted.
//
// A rank that fails tells all others how many exchanges it has finished. They can finish as many, and give up
// in any later one for which they would have to wait. In each exchange a rank also sends its digest to the
// next rank. If any two ranks differ, so do two such neighbours, and one of them fails.
#include "mpi/transport.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "core/parallel/machine.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

constexpr int digest_tag = 0;
constexpr int notice_tag = 1;
/// The tags of data depend on the digest, so that the messages of ranks that disagree do not match.
constexpr int first_data_tag = 2;
constexpr int data_tags = 32749;
/// MPI counts in int.
constexpr std::size_t longest_message = std::size_t{1} << 30;

constexpr const char* disagreement =
    "the ranks disagree, so no result can be trusted. They must have the same options, the same files and "
    "the same program, on one kind of CPU";

class MpiTransport final : public Transport {
 public:
  /// Takes over the communicator.
  MpiTransport(MPI_Comm ranks, int ranks_on_node) : ranks_(ranks), place_{.ranks_on_node = ranks_on_node} {
    MPI_Comm_set_errhandler(ranks_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(ranks_, &place_.rank);
    MPI_Comm_size(ranks_, &place_.size);
    sent_.resize(place_.size);
    sends_.reserve(place_.size + 64);
    receives_.reserve(64);
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override {
    int finalised = 0;
    MPI_Finalized(&finalised);
    if (finalised == 0) MPI_Comm_free(&ranks_);
  }

  Place place() const override { return place_; }

  void start(std::uint64_t digest, std::span<const Outgoing> out, std::span<const Incoming> in) override {
    // Once a message is under way, nothing may throw.
    sends_.reserve(requests_for(out) + place_.size);
    receives_.reserve(requests_for(in));
    digest_ = digest;
    receive(
        {(place_.rank + place_.size - 1) % place_.size, std::as_writable_bytes(std::span(&other_digest_, 1))},
        digest_tag);
    const int tag = first_data_tag + static_cast<int>(digest % data_tags);
    for (const Incoming& message : in) receive(message, tag);
    send({(place_.rank + 1) % place_.size, std::as_bytes(std::span(&digest_, 1))}, digest_tag);
    for (const Outgoing& message : out) send(message, tag);
  }

  void poll() override { static_cast<void>(complete(receives_) && complete(sends_)); }

  std::optional<Failure> finish() override {
    for (;;) {
      if (complete(std::span(receives_).first(1))) {
        if (other_digest_ != digest_) return fail({.message = disagreement});
        if (complete(receives_) && complete(sends_)) break;
      }
      take_notice();
      if (finished_ >= finished_by_failed_) return settle(nullptr);
    }
    sends_.clear();
    receives_.clear();
    ++finished_;
    return std::nullopt;
  }

  Failure fail(const Failure& own) override {
    for (int rank = 0; rank < place_.size; ++rank) {
      if (rank != place_.rank) send({rank, std::as_bytes(std::span(&finished_, 1))}, notice_tag);
    }
    return settle(&own);
  }

  std::unique_ptr<Transport> split(int group) override {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(ranks_, group, place_.rank, &part);
    return std::make_unique<MpiTransport>(part, place_.ranks_on_node);
  }

 private:
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  template <class Message>
  static std::size_t requests_for(std::span<const Message> messages) {
    std::size_t count = 1;
    for (const Message& message : messages) count += message.bytes.size() / longest_message + 1;
    return count;
  }

  void send(const Outgoing& message, int tag) {
    for (std::size_t at = 0; at < message.bytes.size(); at += longest_message, ++sent_[message.rank]) {
      MPI_Isend(&message.bytes[at], static_cast<int>(std::min(longest_message, message.bytes.size() - at)),
                MPI_BYTE, message.rank, tag, ranks_, &sends_.emplace_back());
    }
  }

  void receive(const Incoming& message, int tag) {
    for (std::size_t at = 0; at < message.bytes.size(); at += longest_message, ++received_) {
      MPI_Irecv(&message.bytes[at], static_cast<int>(std::min(longest_message, message.bytes.size() - at)),
                MPI_BYTE, message.rank, tag, ranks_, &receives_.emplace_back());
    }
  }

  static bool complete(std::span<MPI_Request> requests) {
    int done = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    return done != 0;
  }

  void take_notice() {
    int arrived = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, notice_tag, ranks_, &arrived, MPI_STATUS_IGNORE);
    if (arrived == 0) return;
    std::int64_t finished = 0;
    MPI_Recv(&finished, sizeof finished, MPI_BYTE, MPI_ANY_SOURCE, notice_tag, ranks_, MPI_STATUS_IGNORE);
    ++received_;
    finished_by_failed_ = std::min(finished_by_failed_, finished);
  }

  /// All ranks come here after a failure, so MPI's own collective calls are safe.
  Failure settle(const Failure* own) {
    int lowest = own != nullptr ? place_.rank : place_.size;
    MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, ranks_);
    struct {
      Failure::Kind kind;
      int rank;
      std::array<char, 8192> text;
    } shared{};
    if (own != nullptr) {
      shared.kind = own->kind;
      shared.rank = own->rank;
      own->message.copy(shared.text.data(), shared.text.size() - 1);
    }
    MPI_Bcast(&shared, sizeof shared, MPI_BYTE, lowest, ranks_);
    discard_messages();
    return {shared.kind, shared.text.data(), shared.rank};
  }

  void discard_messages() {
    for (MPI_Request& request : receives_) {
      if (request == MPI_REQUEST_NULL) continue;
      MPI_Status status;
      int cancelled = 0;
      MPI_Cancel(&request);
      MPI_Wait(&request, &status);
      MPI_Test_cancelled(&status, &cancelled);
      if (cancelled != 0) --received_;
    }
    std::int64_t addressed = 0;
    MPI_Reduce_scatter_block(sent_.data(), &addressed, 1, MPI_INT64_T, MPI_SUM, ranks_);
    for (; received_ < addressed; ++received_) {
      MPI_Status status;
      int bytes = 0;
      MPI_Probe(MPI_ANY_SOURCE, MPI_ANY_TAG, ranks_, &status);
      MPI_Get_count(&status, MPI_BYTE, &bytes);
      // A rank that has no room even for this cannot be brought back into step.
      const std::unique_ptr<char[]> room(new (std::nothrow) char[bytes]);
      if (!room) MPI_Abort(ranks_, 2);
      MPI_Recv(room.get(), bytes, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, ranks_, MPI_STATUS_IGNORE);
    }
    MPI_Waitall(static_cast<int>(sends_.size()), sends_.data(), MPI_STATUSES_IGNORE);
    MPI_Barrier(ranks_);
    sends_.clear();
    receives_.clear();
    std::ranges::fill(sent_, 0);
    received_ = finished_ = 0;
    finished_by_failed_ = never;
  }

  MPI_Comm ranks_;
  Place place_;
  std::vector<MPI_Request> sends_;
  std::vector<MPI_Request> receives_;  ///< the first is that of the digest
  std::uint64_t digest_ = 0;
  std::uint64_t other_digest_ = 0;
  std::int64_t finished_ = 0;  ///< exchanges
  std::int64_t finished_by_failed_ = never;
  std::vector<std::int64_t> sent_;  ///< messages to each rank
  std::int64_t received_ = 0;       ///< messages that have arrived or are awaited
};

}  // namespace

std::shared_ptr<Communicator> mpi_communicator(MPI_Comm ranks) {
  int started = 0;
  int finalised = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finalised);
  require_input(started != 0 && finalised == 0, "MPI is not running; call MPI_Init_thread first");
  require_input(ranks != MPI_COMM_NULL, "the communicator is null");
  int level = MPI_THREAD_SINGLE;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  require_input(is_main != 0 || level >= MPI_THREAD_SERIALIZED,
                "MPI allows calls only from the thread that started it; ask MPI_Init_thread for "
                "MPI_THREAD_SERIALIZED");
  if (level < MPI_THREAD_FUNNELED) forbid_threads();
  int between_groups = 0;
  MPI_Comm_test_inter(ranks, &between_groups);
  require_input(between_groups == 0, "the communicator must not be an intercommunicator");

  MPI_Comm node = MPI_COMM_NULL;
  int ranks_on_node = 1;
  MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &ranks_on_node);
  MPI_Comm_free(&node);
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(ranks, &own);
  return std::make_shared<Communicator>(std::make_unique<MpiTransport>(own, ranks_on_node));
}

}  // namespace epsqcd
