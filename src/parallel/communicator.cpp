#include "parallel/communicator.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <iterator>
#include <numeric>

#ifdef SKEWFLOW_MPI
#include <mpi.h>
#endif

#include "base/errors.hpp"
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

bool is_mpi_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

// The pieces of a long message arrive in order, as they share source and tag. An empty one is not posted.
template <class Post>
void post_pieces(const std::vector<Message>& messages, MPI_Comm ranks, std::vector<MPI_Request>& requests, Post post) {
  for (const Message& message : messages) {
    for (std::size_t done = 0; done < message.bytes; done += kLargestMessage) {
      const int bytes = static_cast<int>(std::min(kLargestMessage, message.bytes - done));
      post(static_cast<char*>(message.data) + done, bytes, MPI_BYTE, message.rank, kTag, ranks,
           &requests.emplace_back());
    }
  }
}

}  // namespace

Communicator Communicator::world() { return is_mpi_running() ? of_handle(MPI_Comm_c2f(MPI_COMM_WORLD)) : self(); }

Communicator Communicator::of_handle(int handle) {
  if (!is_mpi_running()) {
    throw InputError(
        "a communicator was given, but skewflow's MPI is not running; start MPI first, and with the library that "
        "skewflow was built with");
  }
  Communicator ranks;
  ranks.handle_ = handle;
  MPI_Comm_rank(MPI_Comm_f2c(handle), &ranks.rank_);
  MPI_Comm_size(MPI_Comm_f2c(handle), &ranks.size_);
  return ranks;
}

void Communicator::sum(double* values, std::size_t count) const {
  global_sums += 1;
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, MPI_Comm_f2c(handle_));
}

void Communicator::sum_and_max(double* values, std::size_t sums, std::size_t maxima) const {
  global_sums += 1;
  if (size_ == 1) return;
  static const PairReduction reduction;
  static std::vector<SumAndMax> pairs;
  pairs.assign(std::max(sums, maxima), SumAndMax{});
  for (std::size_t n = 0; n < sums; ++n) pairs[n].sum = values[n];
  for (std::size_t n = 0; n < maxima; ++n) pairs[n].max = values[sums + n];
  MPI_Allreduce(MPI_IN_PLACE, pairs.data(), static_cast<int>(pairs.size()), reduction.type, reduction.operation,
                MPI_Comm_f2c(handle_));
  for (std::size_t n = 0; n < sums; ++n) values[n] = pairs[n].sum;
  for (std::size_t n = 0; n < maxima; ++n) values[sums + n] = pairs[n].max;
}

void Communicator::wrapping_sum(std::uint64_t* values, std::size_t count) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_UINT64_T, MPI_SUM, MPI_Comm_f2c(handle_));
}

double Communicator::sum_on_node(double value) const {
  if (size_ == 1) return value;
  MPI_Comm node{};
  MPI_Comm_split_type(MPI_Comm_f2c(handle_), MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, node);
  MPI_Comm_free(&node);
  return value;
}

void Communicator::exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const {
  if (size_ == 1) return copy_to_self(sends, receives);
  static std::vector<MPI_Request> requests;
  requests.clear();
  post_pieces(receives, MPI_Comm_f2c(handle_), requests, MPI_Irecv);
  post_pieces(sends, MPI_Comm_f2c(handle_), requests, MPI_Isend);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

std::vector<Bytes> Communicator::all_to_all(const std::vector<Bytes>& outgoing) const {
  if (size_ == 1) return outgoing;
  std::vector<std::uint64_t> sent(size_);
  std::vector<std::uint64_t> expected(size_);
  for (int rank = 0; rank < size_; ++rank) sent[rank] = outgoing.at(rank).size();
  MPI_Alltoall(sent.data(), 1, MPI_UINT64_T, expected.data(), 1, MPI_UINT64_T, MPI_Comm_f2c(handle_));

  std::vector<Bytes> incoming(size_);
  std::vector<Message> sends;
  std::vector<Message> receives;
  for (int rank = 0; rank < size_; ++rank) {
    incoming[rank].resize(expected[rank]);
    sends.push_back({rank, const_cast<char*>(outgoing[rank].data()), sent[rank]});
    receives.push_back({rank, incoming[rank].data(), expected[rank]});
  }
  exchange(sends, receives);
  return incoming;
}

Bytes Communicator::all_gather(const Bytes& mine) const {
  if (size_ == 1) return mine;
  const std::uint64_t my_size = mine.size();
  std::vector<std::uint64_t> sizes(size_);
  MPI_Allgather(&my_size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, MPI_Comm_f2c(handle_));
  std::vector<std::uint64_t> starts{0};
  std::partial_sum(sizes.begin(), sizes.end(), std::back_inserter(starts));
  Bytes all(starts.back());
  if (all.size() <= kLargestMessage) {
    MPI_Allgatherv(mine.data(), static_cast<int>(my_size), MPI_BYTE, all.data(),
                   std::vector<int>(sizes.begin(), sizes.end()).data(),
                   std::vector<int>(starts.begin(), starts.end()).data(), MPI_BYTE, MPI_Comm_f2c(handle_));
    return all;
  }
  std::vector<Message> sends;
  std::vector<Message> receives;
  for (int rank = 0; rank < size_; ++rank) {
    sends.push_back({rank, const_cast<char*>(mine.data()), my_size});
    receives.push_back({rank, all.data() + starts[rank], sizes[rank]});
  }
  exchange(sends, receives);
  return all;
}

void Communicator::all_gather(void* data, const std::vector<int>& bytes, const std::vector<int>& starts) const {
  if (size_ > 1)
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, data, bytes.data(), starts.data(), MPI_BYTE, MPI_Comm_f2c(handle_));
}

#else

Communicator Communicator::world() { return {}; }
Communicator Communicator::of_handle(int /*handle*/) {
  throw InputError("a communicator was given, but this skewflow was built without MPI");
}
void Communicator::sum(double* /*values*/, std::size_t /*count*/) const { global_sums += 1; }
void Communicator::sum_and_max(double* /*values*/, std::size_t /*sums*/, std::size_t /*maxima*/) const {
  global_sums += 1;
}
void Communicator::wrapping_sum(std::uint64_t* /*values*/, std::size_t /*count*/) const {}
double Communicator::sum_on_node(double value) const { return value; }
void Communicator::exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const {
  copy_to_self(sends, receives);
}
std::vector<Bytes> Communicator::all_to_all(const std::vector<Bytes>& outgoing) const { return outgoing; }
Bytes Communicator::all_gather(const Bytes& mine) const { return mine; }
void Communicator::all_gather(void* /*data*/, const std::vector<int>& /*bytes*/,
                              const std::vector<int>& /*starts*/) const {}

#endif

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
  const double first_to_fail = -max(report.empty() ? -size_ : -rank_);
  if (first_to_fail == size_) return;
  report = all_gather(rank_ == first_to_fail ? report : Bytes{});
  throw_failure({static_cast<ExitStatus>(report[0]), std::string(report.begin() + 1, report.end())});
}

}  // namespace skewflow
