// The ranks of a run. Without MPI, or before MPI is initialised, there is one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace skewflow {

using Bytes = std::vector<char>;

struct Message {
  int rank = 0;
  void* data = nullptr;  // device memory only with a GPU-aware MPI
  std::size_t bytes = 0;
};

// How many sums and maxima over the ranks were asked for; `skewflow bench` reads it.
inline double global_sums = 0;

class Communicator {
 public:
  static Communicator world();
  // The ranks of a communicator, given as MPI_Comm_c2f() does, which the caller keeps. Throws InputError if MPI is not
  // running.
  static Communicator of_handle(int handle);
  static Communicator self() { return {}; }
  // One rank that acts as one of many: its periodic sides stand for borders, and it sends their halos to itself.
  static Communicator looped() {
    Communicator ranks;
    ranks.is_looped_ = true;
    return ranks;
  }

  bool is_looped() const { return is_looped_; }
  bool is_split() const { return size_ > 1 || is_looped_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  // In place; every rank gets the same bits. A NaN wins a maximum.
  void sum(double* values, std::size_t count) const;
  void max(double* values, std::size_t count) const { sum_and_max(values, 0, count); }
  // One message for both: sums the first `sums` values and takes the maximum of the next `maxima`.
  void sum_and_max(double* values, std::size_t sums, std::size_t maxima) const;
  double sum(double value) const {
    sum(&value, 1);
    return value;
  }
  double max(double value) const {
    max(&value, 1);
    return value;
  }

  // Modulo 2^64, so the order of the terms does not matter.
  void wrapping_sum(std::uint64_t* values, std::size_t count) const;
  // Over the ranks that share this rank's memory.
  double sum_on_node(double value) const;

  // Posts all messages, at most one each way per rank, and waits for them. Allocates nothing once warmed up.
  void exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const;
  // Entry r goes to rank r; entry r of the result came from rank r.
  std::vector<Bytes> all_to_all(const std::vector<Bytes>& outgoing) const;
  // The bytes of rank 0, then those of rank 1, and so on.
  Bytes all_gather(const Bytes& mine) const;
  // The same in place, where each rank's bytes lie at their start already. `data` is as a Message's.
  void all_gather(void* data, const std::vector<int>& bytes, const std::vector<int>& starts) const;

  // Runs `work`, which must not communicate. If it throws on any rank, all ranks throw the lowest such rank's error.
  void together(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const {
    together([&] {
      if (is_root()) work();
    });
  }

 private:
  int handle_ = 0;  // spares this header mpi.h
  int rank_ = 0;
  int size_ = 1;
  bool is_looped_ = false;
};

}  // namespace skewflow
