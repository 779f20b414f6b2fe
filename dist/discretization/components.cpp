#include <ghostmg/dist/discretization/components.hpp>

namespace ghostmg::detail {

namespace {

/// What one rank holds of a component.
struct LocalComponent {
  std::int64_t size;
  Index first;
  int piece;

  bool starts_before(const LocalComponent& other) const {
    return first != other.first ? precedes(first, other.first) : piece < other.piece;
  }
};

/// Labels the spans from 0 by the links among them.
std::vector<LocalComponent> label_locally(std::vector<LabelledSpan>& spans, const SpanJoiner& joiner) {
  DisjointSets sets(spans.size());
  joiner(spans, [&](int a, int b) { sets.join(a, b); });
  std::vector<LocalComponent> found;
  for (int n = 0; n < std::ssize(spans); ++n) {
    LabelledSpan& span = spans[n];
    span.label = sets.find(n) == n ? static_cast<int>(found.size()) : spans[sets.find(n)].label;
    if (sets.find(n) == n) found.push_back({0, span.node, span.piece});
    found[span.label].size += span.length;
  }
  return found;
}

/// The margin's spans, and the owned ones next to them, in storage order.
std::vector<LabelledSpan> border_spans(const Comm& comm, const GridLevel& level,
                                       const std::vector<LabelledSpan>& own) {
  const IndexBox& owned = level.grid.owned;
  const IndexBox core = grow(owned, -1, level.grid.lattice.dim);
  std::map<int, std::vector<LabelledSpan>> outgoing;
  level.partition.for_each_overlap(owned, margin, [&](int rank, const IndexBox& box, const Index& shift) {
    const bool itself = rank == comm.rank() && shift == Index{};
    for (const LabelledSpan& span : own) {
      const IndexBox part = intersect(box, {span.node, plus(span.node, {span.length, 1, 1})});
      if (part.size() > (itself ? intersect(part, core).size() : 0))
        outgoing[rank].push_back({plus(part.lower, shift), part.extent(0), span.label, span.piece});
    }
  });
  std::vector<LabelledSpan> spans;
  for (const auto& [rank, list] : comm.deliver(std::move(outgoing)))
    spans.insert(spans.end(), list.begin(), list.end());
  std::stable_sort(spans.begin(), spans.end(),
                   [](const LabelledSpan& a, const LabelledSpan& b) { return precedes(a.node, b.node); });
  return spans;
}

/// Two labels that a link joins, and the periods by which it leads on.
struct LabelLink {
  int from;
  int to;
  Index turns;

  auto operator<=>(const LabelLink&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// The axes along which some closed path over the links gains a period.
std::array<bool, 3> windings(std::vector<LabelLink> links, std::size_t labels) {
  for (std::size_t n = links.size(); n-- > 0;)
    links.push_back({links[n].to, links[n].from, minus({}, links[n].turns)});
  std::sort(links.begin(), links.end());
  std::array<bool, 3> winds{};
  std::vector<std::optional<Index>> period(labels);
  for (const LabelLink& start : links) {
    if (period[start.from]) continue;
    period[start.from] = Index{};
    for (std::vector<std::pair<int, Index>> open{{start.from, {}}}; !open.empty();) {
      const auto [label, here] = open.back();
      open.pop_back();
      for (auto link = std::lower_bound(links.begin(), links.end(), LabelLink{label, -1, {}});
           link != links.end() && link->from == label; ++link) {
        const Index there = plus(here, link->turns);
        std::optional<Index>& known = period[link->to];
        if (!known) open.emplace_back(link->to, known.emplace(there));
        for (int a = 0; a < 3; ++a) winds[a] = winds[a] || (*known)[a] != there[a];
      }
    }
  }
  return winds;
}

}  // namespace

void join_everywhere(const Comm& comm, const std::set<LabelPair>& pairs, DisjointSets& sets) {
  for (const LabelPair& pair : comm.gather_all(std::vector<LabelPair>(pairs.begin(), pairs.end())))
    sets.join(pair[0], pair[1]);
}

ComponentLabels label_components(const Comm& comm, const GridLevel& level, std::vector<LabelledSpan> spans,
                                 const SpanJoiner& joiner) {
  const std::vector<LocalComponent> own = label_locally(spans, joiner);
  const int offset = comm.offset(static_cast<int>(own.size()));
  for (LabelledSpan& span : spans) span.label += offset;
  std::vector<LocalComponent> all = comm.gather_all(own);

  const std::vector<LabelledSpan> border = border_spans(comm, level, spans);
  const Lattice& lattice = level.grid.lattice;
  std::set<LabelLink> touching;
  joiner(border, [&](int a, int b) {
    const Index turns = minus(lattice.turns(border[b].node), lattice.turns(border[a].node));
    if (border[a].label != border[b].label || turns != Index{})
      touching.insert({border[a].label, border[b].label, turns});
  });
  const std::vector<LabelLink> links =
      comm.gather_all(std::vector<LabelLink>(touching.begin(), touching.end()));
  DisjointSets sets(all.size());
  for (const LabelLink& link : links) sets.join(link.from, link.to);

  // Order by size, then by position, which no partition changes.
  std::vector<int> roots;
  for (int n = 0; n < std::ssize(all); ++n) {
    LocalComponent& whole = all[sets.find(n)];
    if (sets.find(n) == n) {
      roots.push_back(n);
      continue;
    }
    const std::int64_t size = whole.size + all[n].size;
    if (all[n].starts_before(whole)) whole = all[n];
    whole.size = size;
  }
  std::sort(roots.begin(), roots.end(), [&](int a, int b) {
    return all[a].size != all[b].size ? all[a].size > all[b].size : all[a].starts_before(all[b]);
  });

  ComponentLabels components;
  components.winds = windings(links, all.size());
  std::vector<int> number(all.size());
  for (const int root : roots) {
    number[root] = static_cast<int>(components.sizes.size());
    components.sizes.push_back(all[root].size);
  }
  if (roots.size() < 2) return components;
  components.label = Array<int>(level.grid.layout.size(), Space::host);
  spans.insert(spans.end(), border.begin(), border.end());
  for (const LabelledSpan& span : spans)
    std::fill_n(&components.label[level.grid.entry_of(span.node, span.piece)], span.length,
                number[sets.find(span.label)]);
  return components;
}

ComponentLabels label_components(const Comm& comm, const GridLevel& level) {
  const LocalGrid& grid = level.grid;
  return label_components(comm, level, inside_spans(grid), [&](const auto& spans, const JoinSpans& join) {
    join_neighbours(
        spans, grid.lattice.dim, [&](const Index& node, int d) { return grid.linked(node, d); }, join);
  });
}

}  // namespace ghostmg::detail
