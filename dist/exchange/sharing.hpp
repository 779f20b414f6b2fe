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
template <class Record>
std::vector<Record> share(const Comm& comm, const std::vector<Record>& records, const IndexBox& owned,
                          const Partition& to, int reach) {
  std::map<int, std::vector<Record>> outgoing;
  if (!records.empty())
    to.for_each_overlap(owned, reach, [&](int rank, const IndexBox& box, const Index& shift) {
      std::vector<Record>& list = outgoing[rank];
      if (box == owned) list.reserve(list.size() + records.size() + records.size() / 4);
      for (const Record& record : records)
        if (contains(box, record.node)) list.emplace_back(record).node = plus(record.node, shift);
    });
  auto incoming = comm.deliver(std::move(outgoing));
  const auto in_order = [](const Record& a, const Record& b) { return precedes(a.node, b.node); };
  std::vector<Record> own = std::move(incoming[comm.rank()]);
  std::vector<Record> others;
  for (const auto& [from, list] : incoming)
    if (from != comm.rank()) others.insert(others.end(), list.begin(), list.end());
  for (std::vector<Record>* list : {&own, &others})
    if (!std::is_sorted(list->begin(), list->end(), in_order))
      std::stable_sort(list->begin(), list->end(), in_order);
  const auto middle = own.insert(own.end(), others.begin(), others.end());
  std::inplace_merge(own.begin(), middle, own.end(), in_order);
  return own;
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
