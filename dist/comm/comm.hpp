#pragma once

#include <mpi.h>

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ghostmg::detail {

/// A private duplicate of a communicator. All members but `rank`, `size` and `get` are collective.
class Comm {
 public:
  explicit Comm(MPI_Comm comm);
  /// Of the ranks that give the same colour.
  Comm(const Comm& all, int colour);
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
  int offset(int count) const;

  /// Returns what `work` does. If that throws on any rank, all throw the lowest such rank's error. It may
  /// communicate, through this object and its plans, since each such step begins with `check_in`.
  template <class Work>
  auto agree(const Work& work) const {
    if constexpr (std::is_void_v<decltype(work())>) {
      run_together(std::cref(work));
    } else {
      std::optional<decltype(work())> result;
      agree([&] { result.emplace(work()); });
      return std::move(*result);
    }
  }

  /// Within `agree`: throws the error of any rank that has left the work, instead of waiting for it. Nothing
  /// that can throw may stand between this and the communication that it guards.
  void check_in() const;

  /// Checks in once for a stretch that throws nothing, in which ranks may sit exchanges out.
  class Unchecked {
   public:
    explicit Unchecked(const Comm& comm) : comm_(comm), was_checking_(comm.checking_) {
      comm.check_in();
      comm.checking_ = false;
    }
    ~Unchecked() { comm_.checking_ = was_checking_; }
    Unchecked(const Unchecked&) = delete;
    Unchecked& operator=(const Unchecked&) = delete;

   private:
    const Comm& comm_;
    bool was_checking_;
  };

  /// Each rank's list, one after the other.
  template <class T>
  std::vector<T> gather_all(const std::vector<T>& mine) const {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> all;
    gather_bytes(std::as_bytes(std::span(mine)), [&](std::size_t bytes) {
      all.resize(bytes / sizeof(T));
      return all.data();
    });
    return all;
  }

  /// Sends each list to its rank, and returns those that arrive, by sender. No rank needs to know its
  /// senders.
  template <class T>
  std::map<int, std::vector<T>> deliver(std::map<int, std::vector<T>> outgoing) const {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<Parcel> parcels;
    for (const auto& [to, list] : outgoing)
      if (to != rank_ && !list.empty())
        parcels.push_back({to, static_cast<int>(list.size() * sizeof(T)), list.data()});
    std::map<int, std::vector<T>> incoming;
    deliver_bytes(parcels, [&](int from, std::size_t bytes) {
      incoming[from].resize(bytes / sizeof(T));
      return incoming[from].data();
    });
    if (!outgoing[rank_].empty()) incoming[rank_] = std::move(outgoing[rank_]);
    return incoming;
  }

 private:
  struct Parcel {
    int to;
    int bytes;
    const void* data;
  };

  double reduced(double value, MPI_Op op) const {
    reduce({&value, 1}, op);
    return value;
  }
  void run_together(const std::function<void()>& work) const;
  /// Throws the lowest rank's message, if any has one. Its first letter tells an InputError from the others.
  void settle(std::string message) const;
  /// `make_room` returns where so many bytes are to go.
  void gather_bytes(std::span<const std::byte> mine,
                    const std::function<void*(std::size_t)>& make_room) const;
  void deliver_bytes(const std::vector<Parcel>& parcels,
                     const std::function<void*(int from, std::size_t)>& make_room) const;
  /// By sender, the bytes that are on their way.
  std::vector<int> announce(const std::vector<Parcel>& parcels) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  mutable int deliveries_ = 0;
  mutable bool checking_ = false;
};

}  // namespace ghostmg::detail
