#pragma once

// Coarse levels for scans and materials. Unlike a Graph, a network has no geometry: its vertices are merged
// by the strength of their links alone, and its rows are the sums of theirs.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include <ghostmg/core/kernels/network_rows.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// Piecewise constant corrections leave steps between the groups, which long strides even out soonest. With
/// this factor, sweeps before the correction add nothing, and without them a cycle needs no defect.
constexpr double network_over_relaxation = 1.25;

/// One rank's vertices. The links lead to those, or to other ranks' vertices, which are numbered after them.
struct Network {
  PageVector<int> first{0};  ///< by vertex, where its links begin
  PageVector<NetworkLink> links;
  PageVector<float> sinks;

  int owned() const { return static_cast<int>(sinks.size()); }
  std::span<const NetworkLink> links_of(int vertex) const {
    return {links.data() + first[vertex], links.data() + first[vertex + 1]};
  }
  double sink(int vertex) const { return sinks[vertex]; }
  template <class Visit>
  void for_each_link(int vertex, Visit&& visit) const {
    for (const NetworkLink& link : links_of(vertex)) visit(link.other, link.weight);
  }

  /// For the cycle, and for the direct solver.
  NetworkRows rows() const;
  SparseRows<double> assemble() const;
};

/// Sets of a level's owned unknowns, each of which becomes a coarse vertex. An unknown that relaxation alone
/// deals with is in none, and is zero to the coarse level.
struct Groups {
  static constexpr int none = -1;

  Groups() = default;
  /// Each entry names another of its group, or `none`. The chains lead to ever earlier entries, and end at
  /// one that names itself.
  explicit Groups(PageVector<int> earlier);
  int count() const { return static_cast<int>(first.size()) - 1; }

  PageVector<int> of;        ///< by entry
  PageVector<int> first{0};  ///< by group, where its members begin
  PageVector<int> members;
};

/// The first entry of the group of `entry`, in the form that Groups takes.
inline int first_of_group(const PageVector<int>& earlier, int entry) {
  while (earlier[entry] != entry) entry = earlier[entry];
  return entry;
}

inline void join_groups(PageVector<int>& earlier, int a, int b) {
  a = first_of_group(earlier, a);
  b = first_of_group(earlier, b);
  earlier[std::max(a, b)] = std::min(a, b);
}

/// Writes the rows of a network, summing the links of each to one vertex.
class NetworkWriter {
 public:
  NetworkWriter() { places_.fill(-1); }

  [[gnu::always_inline]] void add_link(int other, float weight) {
    const int start = rows_.first.back();
    int& place = places_[other % places_.size()];
    if (place < start) {
      place = static_cast<int>(rows_.links.size());
    } else if (rows_.links[place].other != other) {
      const auto leads_there = [other](const NetworkLink& link) { return link.other == other; };
      place = static_cast<int>(std::find_if(rows_.links.begin() + start, rows_.links.end(), leads_there) -
                               rows_.links.begin());
    }
    if (place == std::ssize(rows_.links)) rows_.links.push_back({other, 0});
    rows_.links[place].weight += weight;
  }
  void end_row(double sink) {
    rows_.sinks.push_back(static_cast<float>(sink));
    rows_.first.push_back(static_cast<int>(rows_.links.size()));
  }
  /// Appends its rows to `all`, and starts afresh.
  void hand_over(Network& all);

 private:
  Network rows_;
  /// Of the last link to a vertex, by the vertex's last digits. A prime keeps a lattice's neighbours apart.
  std::array<int, 1021> places_{};
};

/// Sums the rows of each group. coarse_of(entry) is the coarse vertex of any entry that a link leads to.
/// `Fine` has Network's `sink` and `for_each_link`.
template <class Fine, class CoarseOf>
Network contract(const Fine& fine, const Groups& groups, const CoarseOf& coarse_of) {
  constexpr std::size_t usual_links = 12;  // room that is not used costs nothing, whereas growing would copy
  Network coarse;
  coarse.first.reserve(groups.first.size());
  coarse.sinks.reserve(groups.count());
  coarse.links.reserve(usual_links * groups.count());
  const auto write = [&](const Items& part, NetworkWriter& rows) {
    for (int group = part.first; group < part.end; ++group) {
      double sink = 0;
      for (int m = groups.first[group]; m < groups.first[group + 1]; ++m) {
        sink += fine.sink(groups.members[m]);
        fine.for_each_link(
            groups.members[m], [&](int entry, float weight) __attribute__((always_inline)) {
              if (const int other = coarse_of(entry); other == Groups::none)
                sink += weight;
              else if (other != group)
                rows.add_link(other, weight);
            });
      }
      rows.end_row(sink);
    }
  };
  Threads().in_order(divide(groups.count(), 4 * costly_grain), NetworkWriter(), write,
                     [&](NetworkWriter& rows) { rows.hand_over(coarse); });
  return coarse;
}

/// Groups of about four: pairs of pairs. With d the sum of a
/// set's diagonals, two sets that a weight w joins have the bound
///   d_1 d_2 / ((d_1 + d_2) w)
/// which measures how badly one value stands for both. `limit` keeps it small.
Groups group_vertices(const Network& network, float limit);

}  // namespace ghostmg::detail
