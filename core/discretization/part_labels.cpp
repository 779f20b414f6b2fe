#include <ghostmg/core/discretization/part_labels.hpp>

namespace ghostmg::detail {

void for_each_joined(const LocalGrid& grid, const std::vector<LabelledSpan>& spans,
                     const std::function<void(int, int)>& join) {
  const int count = static_cast<int>(spans.size());
  const auto last = [&](int n) { return step(spans[n].node, 0, spans[n].length - 1); };
  for (int n = 0; n + 1 < count; ++n)
    if (step(last(n), 0, 1) == spans[n + 1].node && grid.linked(last(n), 1)) join(n, n + 1);
  for (int axis = 1; axis < grid.lattice.dim; ++axis)
    for (int n = 0, above = 0; n < count; ++n) {
      while (above < count && precedes(last(above), step(spans[n].node, axis, 1))) ++above;
      for (int m = above; m < count && !precedes(step(last(n), axis, 1), spans[m].node); ++m) {
        Index node = spans[n].node;
        node[0] = std::max(node[0], spans[m].node[0]);
        const int end = std::min(last(n)[0], last(m)[0]) + 1;
        while (node[0] < end && !grid.linked(node, 2 * axis + 1)) ++node[0];
        if (node[0] < end) join(n, m);
      }
    }
}

std::vector<LabelledSpan> local_parts(const LocalGrid& grid) {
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
  DisjointSets sets(spans.size());
  for_each_joined(grid, spans, [&](int a, int b) { sets.join(a, b); });
  int parts = 0;
  for (int n = 0; n < static_cast<int>(spans.size()); ++n)
    spans[n].label = sets.find(n) == n ? parts++ : spans[sets.find(n)].label;
  return spans;
}

}  // namespace ghostmg::detail
