#include <ghostmg/core/discretization/component_labels.hpp>

namespace ghostmg::detail {

std::vector<LabelledSpan> inside_spans(const LocalGrid& grid) {
  std::vector<LabelledSpan> spans;
  clip(grid.inside, grid.owned).for_each_span([&](Index first, int length) {
    int done = 0;
    for (int i = 0; !grid.cuts.empty() && i + 1 < length; ++i)
      if (!grid.linked(step(first, 0, i), 1)) {
        spans.push_back({step(first, 0, done), i + 1 - done, 0});
        done = i + 1;
      }
    spans.push_back({step(first, 0, done), length - done, 0});
  });
  return spans;
}

void join_neighbours(const std::vector<LabelledSpan>& spans, int dim,
                     const std::function<bool(const Index&, int)>& linked, const JoinSpans& join) {
  std::vector<int> of_nodes;
  for (int n = 0; n < std::ssize(spans); ++n)
    if (spans[n].piece == LabelledSpan::nodes) of_nodes.push_back(n);
  const int count = static_cast<int>(of_nodes.size());
  const auto first = [&](int n) { return spans[of_nodes[n]].node; };
  const auto last = [&](int n) { return step(first(n), 0, spans[of_nodes[n]].length - 1); };

  for (int n = 0; n + 1 < count; ++n)
    if (step(last(n), 0, 1) == first(n + 1) && linked(last(n), 1)) join(of_nodes[n], of_nodes[n + 1]);
  for (int axis = 1; axis < dim; ++axis)
    for (int n = 0, above = 0; n < count; ++n) {
      while (above < count && precedes(last(above), step(first(n), axis, 1))) ++above;
      for (int m = above; m < count && !precedes(step(last(n), axis, 1), first(m)); ++m) {
        Index node = first(n);
        node[0] = std::max(node[0], first(m)[0]);
        const int end = std::min(last(n)[0], last(m)[0]) + 1;
        while (node[0] < end && !linked(node, 2 * axis + 1)) ++node[0];
        if (node[0] < end) join(of_nodes[n], of_nodes[m]);
      }
    }
}

}  // namespace ghostmg::detail
