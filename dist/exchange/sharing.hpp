// Moves descriptions of nodes between ranks, and builds the plans that move their values. All is collective.
#pragma once

#include <algorithm>

#include <ghostmg/core/grid/layout.hpp>
#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/dist/exchange/plan.hpp>
#include <ghostmg/dist/partition/partition.hpp>

namespace ghostmg::detail {

/// Gives each rank of `to` the records whose `node` lies within `reach` of its box, periodic images included,
/// in storage order. Each rank passes those of the box `owned`, in storage order; others are ignored.
template <class Record, class Allocator>
std::vector<Record, Allocator> share(const Comm& comm, std::vector<Record, Allocator> records,
                                     const IndexBox& owned, const Partition& to, int reach) {
  std::map<int, std::vector<Record>> outgoing;
  IndexBox kept;  // the rank's own records need no message
  if (!records.empty())
    to.for_each_overlap(owned, reach, [&](int rank, const IndexBox& box, const Index& shift) {
      if (rank == comm.rank() && shift == Index{}) {
        kept = box;
        return;
      }
      std::vector<Record>& list = outgoing[rank];
      for (const Record& record : records)
        if (contains(box, record.node)) list.emplace_back(record).node = plus(record.node, shift);
    });
  std::vector<Record> others;
  for (auto& [from, list] : comm.deliver(std::move(outgoing))) move_to_end(list, others);
  const auto in_order = [](const Record& a, const Record& b) { return precedes(a.node, b.node); };
  if (!std::is_sorted(others.begin(), others.end(), in_order))
    std::stable_sort(others.begin(), others.end(), in_order);

  // In place, from the end: a graph's lists are the largest of the set-up.
  std::erase_if(records, [&](const Record& record) { return !contains(kept, record.node); });
  auto own = static_cast<std::ptrdiff_t>(records.size());
  records.insert(records.end(), others.begin(), others.end());
  for (auto end = records.end(); !others.empty(); others.pop_back()) {
    for (; own > 0 && in_order(others.back(), records[own - 1]); --own) *--end = records[own - 1];
    *--end = others.back();
  }
  return records;
}

/// The same for a set of nodes.
NodeSet share(const Comm& comm, const NodeSet& nodes, const IndexBox& owned, const Partition& to, int reach);

/// Where the values of consecutive nodes of a line are stored.
using Locate = std::function<Stretch(const LineSpan&)>;

inline Locate locate_in(const Layout& layout) {
  return [&layout](const LineSpan& span) { return Stretch{layout.find(span.first), span.length}; };
}

/// Nodes that a rank wants, where their owners keep their values, and where it does.
struct Fetch {
  Locate source;
  const NodeSet& wanted;
  Locate target;
};

/// One plan for several kinds of value. All ranks list the same kinds.
Plan fetch_plan(const Comm& comm, const Partition& from, const std::vector<Fetch>& kinds);

/// A plan that brings each rank the nodes it wants from their owners in `from`.
Plan fetch_plan(const Comm& comm, const Partition& from, const Locate& source, const NodeSet& wanted,
                const Locate& target);

/// The nodes of the set that are not in the box.
NodeSet outside_of(const NodeSet& nodes, const IndexBox& box);

}  // namespace ghostmg::detail
