#include <ghostmg/dist/exchange/sharing.hpp>

namespace ghostmg::detail {

NodeSet share(const Comm& comm, const NodeSet& nodes, const IndexBox& owned, const Partition& to, int reach) {
  std::map<int, std::vector<LineSpan>> outgoing;
  bool own = false;  // the rank's own nodes need no message
  IndexBox kept;
  to.for_each_overlap(owned, reach, [&](int rank, const IndexBox& box, const Index& shift) {
    if (rank == comm.rank() && shift == Index{}) {
      own = true;
      kept = box;
      return;
    }
    const std::vector<LineSpan> spans = spans_in(nodes, box, shift);
    outgoing[rank].insert(outgoing[rank].end(), spans.begin(), spans.end());
  });
  std::vector<LineSpan> spans;
  for (const auto& [from, list] : comm.deliver(std::move(outgoing)))
    spans.insert(spans.end(), list.begin(), list.end());
  const NodeSet received(grow(to.box(comm.rank()), reach, to.lattice().dim), spans);
  return own ? unite(received, clip(nodes, kept)) : received;
}

Plan fetch_plan(const Comm& comm, const Partition& from, const std::vector<Fetch>& kinds) {
  struct Request {
    LineSpan span;
    int kind;
  };
  std::map<int, std::vector<Request>> requests;
  Messages receives;
  for (int kind = 0; kind < std::ssize(kinds); ++kind) {
    const NodeSet& wanted = kinds[kind].wanted;
    if (wanted.spans().empty()) continue;
    from.for_each_overlap(wanted.box(), 0, [&](int rank, const IndexBox& box, const Index& shift) {
      for (const LineSpan& span : spans_in(wanted, box)) {
        receives[rank].push_back(kinds[kind].target(span));
        requests[rank].push_back({{plus(span.first, shift), span.length}, kind});
      }
    });
  }
  Messages sends;
  for (const auto& [rank, list] : comm.deliver(std::move(requests)))
    for (const auto& [span, kind] : list) sends[rank].push_back(kinds[kind].source(span));
  return {comm, sends, receives};
}

Plan fetch_plan(const Comm& comm, const Partition& from, const Locate& source, const NodeSet& wanted,
                const Locate& target) {
  return fetch_plan(comm, from, {{source, wanted, target}});
}

NodeSet outside_of(const NodeSet& nodes, const IndexBox& box) {
  return NodeSet::build(nodes.box(), [&](int j, int k, std::vector<Span>& out) {
    const bool crosses = contains(box, {box.lower[0], j, k});
    for (const Span& span : nodes.line(j, k)) {
      if (!crosses) out.push_back(span);
      if (crosses && span.begin < box.lower[0]) out.push_back({span.begin, std::min(span.end, box.lower[0])});
      if (crosses && span.end > box.upper[0]) out.push_back({std::max(span.begin, box.upper[0]), span.end});
    }
  });
}

}  // namespace ghostmg::detail
