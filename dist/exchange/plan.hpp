#pragma once

#include <array>
#include <map>

#include <ghostmg/core/kernels/vectors.hpp>
#include <ghostmg/dist/comm/comm.hpp>

namespace ghostmg::detail {

/// `length` entries of an array, `stride` apart.
struct Stretch {
  std::int64_t entry;
  int length;
  int stride = 1;
};

/// By the other rank. Sender and receiver list the same values in the same order.
using Messages = std::map<int, std::vector<Stretch>>;

/// Copies fixed entries between ranks' arrays: halos, moves to fewer ranks, and a host code's own layout.
class Plan {
 public:
  Plan() = default;
  /// Local. The buffers for `space` are allocated at once; those for the other space on first use.
  Plan(const Comm& comm, const Messages& sends, const Messages& receives, Space space = Space::device);

  /// Collective; under Comm::Unchecked, only among the ranks that exchange. Both arrays lie in `space`.
  template <class T>
  void copy(const T* from, T* to, Space space) const;

  template <class T>
  void copy(const Array<T>& from, const Array<T>& to) const {
    copy(from.data(), to.data(), to.space());
  }
  template <class T>
  void exchange(const Array<T>& values) const {
    copy(values, values);
  }

  int neighbours() const { return static_cast<int>(receives_.peers.size()); }
  std::int64_t received_values() const { return receives_.total; }

 private:
  struct Peer {
    int rank;
    std::int64_t start;
    int count;
  };
  struct Side {
    std::vector<Peer> peers;
    std::int64_t total = 0;
    mutable std::array<Array<StridedCopy>, 2> pieces;  ///< by Space
    mutable std::array<Array<double>, 2> buffer;
  };

  static Side make_side(const Messages& messages, int self, bool packs);
  void prepare(Space space) const;

  const Comm* comm_ = nullptr;
  Side sends_;
  Side receives_;
  Side own_;
  mutable bool prepared_[2]{};
  mutable std::vector<MPI_Request> requests_;
};

}  // namespace ghostmg::detail
