#include "parallel/communicator.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>

#ifdef SKEWFLOW_MPI
#include <mpi.h>
#endif

#include "parallel/failure.hpp"

namespace skewflow {
namespace {

void copy_to_self(const std::vector<Message>& sends, const std::vector<Message>& receives) {
  if (sends.empty() || receives.empty() || sends[0].bytes == 0) return;
  std::memcpy(receives[0].data, sends[0].data, sends[0].bytes);
}

}  // namespace

#ifdef SKEWFLOW_MPI
namespace {

constexpr int kTag = 7411;
constexpr std::size_t kLargestMessage = std::size_t{1} << 30;  // MPI counts are ints

// MPI may cut a reduction into segments, so each element carries one term of both kinds.
struct SumAndMax {
  double sum = 0;
  double max = 0;
};

// NOLINTNEXTLINE(readability-non-const-parameter): MPI sets the signature
void combine(void* incoming, void* accumulated, int* count, MPI_Datatype* /*type*/) {
  const auto* from = static_cast<const SumAndMax*>(incoming);
  auto* to = static_cast<SumAndMax*>(accumulated);
  for (int n = 0; n < *count; ++n) {
    to[n].sum += from[n].sum;
    if (from[n].max > to[n].max || std::isnan(from[n].max)) to[n].max = from[n].max;
  }
}

struct PairReduction {
  MPI_Datatype type{};
  MPI_Op operation{};

  PairReduction() {
    MPI_Type_contiguous(2, MPI_DOUBLE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(combine, 1, &operation);
  }
};

// The pieces of a long message arrive in order, as they share source and tag.
template <class Post>
void post_pieces(const std::vector<Message>& messages, std::vector<MPI_Request>& requests, Post post) {
  for (const Message& message : messages) {
    for (std::size_t done = 0; done < message.bytes; done += kLargestMessage) {
      const int bytes = static_cast<int>(std::min(kLargestMessage, message.bytes - done));
      post(static_cast<char*>(message.data) + done, bytes, MPI_BYTE, message.rank, kTag, MPI_COMM_WORLD,
           &requests.emplace_back());
    }
  }
}

// Sends outgoing[r] to rank r, where it is not null.
std::vector<Bytes> deliver(const Communicator& ranks, const std::vector<const Bytes*>& outgoing) {
  std::vector<std::uint64_t> sent(ranks.size());
  std::vector<std::uint64_t> expected(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank) sent[rank] = outgoing[rank] != nullptr ? outgoing[rank]->size() : 0;
  MPI_Alltoall(sent.data(), 1, MPI_UINT64_T, expected.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);

  std::vector<Bytes> incoming(ranks.size());
  std::vector<Message> sends;
  std::vector<Message> receives;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    incoming[rank].resize(expected[rank]);
    if (sent[rank] > 0) sends.push_back({rank, const_cast<char*>(outgoing[rank]->data()), sent[rank]});
    if (expected[rank] > 0) receives.push_back({rank, incoming[rank].data(), expected[rank]});
  }
  ranks.exchange(sends, receives);
  return incoming;
}

}  // namespace

Communicator Communicator::world() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  Communicator ranks;
  if (started != 0 && ended == 0) {
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks.rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks.size_);
  }
  return ranks;
}

void Communicator::sum(double* values, std::size_t count) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

void Communicator::sum_and_max(double* values, std::size_t sums, std::size_t maxima) const {
  if (size_ == 1) return;
  static const PairReduction reduction;
  static std::vector<SumAndMax> pairs;
  pairs.assign(std::max(sums, maxima), SumAndMax{});
  for (std::size_t n = 0; n < sums; ++n) pairs[n].sum = values[n];
  for (std::size_t n = 0; n < maxima; ++n) pairs[n].max = values[sums + n];
  MPI_Allreduce(MPI_IN_PLACE, pairs.data(), static_cast<int>(pairs.size()), reduction.type, reduction.operation,
                MPI_COMM_WORLD);
  for (std::size_t n = 0; n < sums; ++n) values[n] = pairs[n].sum;
  for (std::size_t n = 0; n < maxima; ++n) values[sums + n] = pairs[n].max;
}

std::uint64_t Communicator::wrapping_sum(std::uint64_t value) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
  return value;
}

double Communicator::sum_on_node(double value) const {
  if (size_ == 1) return value;
  MPI_Comm node{};
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, node);
  MPI_Comm_free(&node);
  return value;
}

void Communicator::exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const {
  if (size_ == 1) return copy_to_self(sends, receives);
  static std::vector<MPI_Request> requests;
  requests.clear();
  post_pieces(receives, requests, MPI_Irecv);
  post_pieces(sends, requests, MPI_Isend);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

std::vector<Bytes> Communicator::all_to_all(const std::vector<Bytes>& outgoing) const {
  if (size_ == 1) return outgoing;
  std::vector<const Bytes*> entries(size_);
  for (int rank = 0; rank < size_; ++rank) entries[rank] = &outgoing.at(rank);
  return deliver(*this, entries);
}

std::vector<Bytes> Communicator::gather(const Bytes& mine) const {
  if (size_ == 1) return {mine};
  std::vector<const Bytes*> entries(size_, nullptr);
  entries[0] = &mine;
  std::vector<Bytes> incoming = deliver(*this, entries);
  if (!is_root()) incoming.clear();
  return incoming;
}

std::vector<Bytes> Communicator::all_gather(const Bytes& mine) const {
  if (size_ == 1) return {mine};
  const std::uint64_t my_size = mine.size();
  std::vector<std::uint64_t> sizes(size_);
  MPI_Allgather(&my_size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);

  std::vector<int> counts;
  std::vector<int> starts;
  std::uint64_t total = 0;
  for (const std::uint64_t bytes : sizes) {
    counts.push_back(static_cast<int>(bytes));
    starts.push_back(static_cast<int>(total));
    total += bytes;
  }
  if (total > static_cast<std::uint64_t>(std::numeric_limits<int>::max())) {
    return deliver(*this, std::vector<const Bytes*>(size_, &mine));
  }
  Bytes joined(total);
  MPI_Allgatherv(mine.data(), counts[rank_], MPI_BYTE, joined.data(), counts.data(), starts.data(), MPI_BYTE,
                 MPI_COMM_WORLD);
  std::vector<Bytes> entries(size_);
  for (int rank = 0; rank < size_; ++rank) {
    entries[rank].assign(joined.begin() + starts[rank], joined.begin() + starts[rank] + counts[rank]);
  }
  return entries;
}

#else

// NOLINTBEGIN(readability-convert-member-functions-to-static)
Communicator Communicator::world() { return {}; }
void Communicator::sum(double* /*values*/, std::size_t /*count*/) const {}
void Communicator::sum_and_max(double* /*values*/, std::size_t /*sums*/, std::size_t /*maxima*/) const {}
std::uint64_t Communicator::wrapping_sum(std::uint64_t value) const { return value; }
double Communicator::sum_on_node(double value) const { return value; }
void Communicator::exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const {
  copy_to_self(sends, receives);
}
std::vector<Bytes> Communicator::all_to_all(const std::vector<Bytes>& outgoing) const { return outgoing; }
std::vector<Bytes> Communicator::gather(const Bytes& mine) const { return {mine}; }
std::vector<Bytes> Communicator::all_gather(const Bytes& mine) const { return {mine}; }
// NOLINTEND(readability-convert-member-functions-to-static)

#endif

Communicator Communicator::self() { return {}; }

void Communicator::max(double* values, std::size_t count) const { sum_and_max(values, 0, count); }

void Communicator::together(const std::function<void()>& work) const {
  if (size_ == 1) return work();
  Bytes report;  // the status, then the message
  try {
    work();
  } catch (...) {
    const Failure failure = current_failure();
    report.push_back(static_cast<char>(failure.status));
    report.insert(report.end(), failure.message.begin(), failure.message.end());
  }
  if (max(report.empty() ? 0 : 1) == 0) return;
  for (const Bytes& entry : all_gather(report)) {
    if (!entry.empty()) throw_failure({static_cast<ExitStatus>(entry[0]), std::string(entry.begin() + 1, entry.end())});
  }
}

}  // namespace skewflow
