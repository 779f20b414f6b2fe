#pragma once

#include <mpi.h>

#include <cstring>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace ghostmg::detail {

/// A private duplicate of a communicator. All members but `rank`, `size` and `get` are collective.
class Comm {
 public:
  explicit Comm(MPI_Comm comm);
  ~Comm();
  Comm(const Comm&) = delete;
  Comm& operator=(const Comm&) = delete;

  MPI_Comm get() const { return comm_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  void reduce(std::span<double> values, MPI_Op op) const;
  double sum(double value) const { return reduced(value, MPI_SUM); }
  double max(double value) const { return reduced(value, MPI_MAX); }
  double min(double value) const { return reduced(value, MPI_MIN); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  /// The sum of the lower ranks' counts.
  int offset(int count) const {
    int sum = 0;
    MPI_Exscan(&count, &sum, 1, MPI_INT, MPI_SUM, comm_);
    return rank_ == 0 ? 0 : sum;
  }

  /// Runs `work`. If it throws on any rank, all throw the lowest such rank's error. Any communication inside
  /// `work` must itself begin with a call of `agree`.
  void agree(const std::function<void()>& work) const;

  /// Each rank's list, one after the other.
  template <class T>
  std::vector<T> gather_all(const std::vector<T>& mine) const {
    return from_bytes<T>(gather_bytes(std::as_bytes(std::span(mine))));
  }

  /// Sends each list to its rank, and returns those that arrive, by sender. No rank needs to know its
  /// senders.
  template <class T>
  std::map<int, std::vector<T>> deliver(std::map<int, std::vector<T>> outgoing) const {
    std::map<int, std::span<const std::byte>> bytes;
    for (const auto& [to, list] : outgoing)
      if (to != rank_ && !list.empty()) bytes[to] = std::as_bytes(std::span(list));
    std::map<int, std::vector<T>> incoming;
    for (const auto& [from, list] : deliver_bytes(bytes)) incoming[from] = from_bytes<T>(list);
    if (!outgoing[rank_].empty()) incoming[rank_] = std::move(outgoing[rank_]);
    return incoming;
  }

 private:
  using Bytes = std::vector<std::byte>;

  template <class T>
  static std::vector<T> from_bytes(const Bytes& bytes) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> list(bytes.size() / sizeof(T));
    if (!list.empty()) std::memcpy(static_cast<void*>(list.data()), bytes.data(), bytes.size());
    return list;
  }
  double reduced(double value, MPI_Op op) const {
    reduce({&value, 1}, op);
    return value;
  }
  Bytes gather_bytes(std::span<const std::byte> mine) const;
  std::map<int, Bytes> deliver_bytes(const std::map<int, std::span<const std::byte>>& outgoing) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  mutable int deliveries_ = 0;
};

}  // namespace ghostmg::detail
