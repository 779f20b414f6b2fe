#include <ghostmg/core/grid/layout.hpp>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

Layout::Layout(NodeSet nodes, int guard) : nodes_(std::move(nodes)), size_(guard) {
  if (nodes_.size() > -absent) throw InputError("a rank would hold more than 2^30 nodes; use more ranks");
  base_.reserve(nodes_.spans().size());
  for (const Span& span : nodes_.spans()) {
    base_.push_back(size_ - span.begin);
    size_ += span.end - span.begin;
  }
  size_ += guard;
}

Layout Layout::compact(NodeSet nodes) { return {std::move(nodes), 0}; }

Layout Layout::packed(NodeSet nodes) {
  Layout layout(std::move(nodes), 4 * chunk);
  layout.size_ = ceil_div(layout.size_, chunk) * chunk;
  return layout;
}

Layout Layout::padded(const NodeSet& nodes) {
  const auto down = [](int i) { return floor_div(i, chunk) * chunk; };
  const auto up = [](int i) { return ceil_div(i, chunk) * chunk; };
  IndexBox box = nodes.box();
  box.lower[0] = down(box.lower[0]);
  box.upper[0] = up(box.upper[0]);
  const auto pad = [&](int j, int k, std::vector<Span>& out) {
    for (const Span& span : nodes.line(j, k))
      if (!out.empty() && down(span.begin) <= out.back().end + 2 * chunk)
        out.back().end = up(span.end);
      else
        out.push_back({down(span.begin), up(span.end)});
  };
  return {NodeSet::build(box, pad), 4 * chunk};
}

}  // namespace ghostmg::detail
