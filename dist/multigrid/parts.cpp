#include <ghostmg/dist/multigrid/parts.hpp>

#include <numeric>
#include <set>

namespace ghostmg::detail {
namespace {

using Pair = std::array<int, 2>;

void join_everywhere(const Comm& comm, const std::set<Pair>& pairs, DisjointSets& sets) {
  for (const Pair& pair : comm.gather_all(std::vector<Pair>(pairs.begin(), pairs.end())))
    sets.join(pair[0], pair[1]);
}

/// A piece of a part on one rank.
struct LocalPart {
  std::int64_t size;
  Index first;
};

}  // namespace

PartLabels label_parts(const Comm& comm, const GridLevel& level) {
  const LocalGrid& grid = level.grid;
  std::vector<LabelledSpan> spans = local_parts(grid);
  std::vector<LocalPart> own;
  for (const LabelledSpan& span : spans) {
    if (span.label == static_cast<int>(own.size())) own.push_back({0, span.node});
    own[span.label].size += span.length;
  }
  const int count = static_cast<int>(own.size());
  int offset = 0;
  MPI_Exscan(&count, &offset, 1, MPI_INT, MPI_SUM, comm.get());
  if (comm.rank() == 0) offset = 0;
  std::vector<LocalPart> pieces = comm.gather_all(own);

  std::map<int, std::vector<LabelledSpan>> outgoing;
  level.partition.for_each_overlap(
      grid.owned, margin, [&](int rank, const IndexBox& box, const Index& shift) {
        for (const LabelledSpan& span : spans)
          if (const IndexBox part = intersect(box, {span.node, plus(span.node, {span.length, 1, 1})});
              part.size() > 0)
            outgoing[rank].push_back({plus(part.lower, shift), part.extent(0), offset + span.label});
      });
  spans.clear();
  for (const auto& [rank, list] : comm.deliver(std::move(outgoing)))
    spans.insert(spans.end(), list.begin(), list.end());
  std::stable_sort(spans.begin(), spans.end(),
                   [](const LabelledSpan& a, const LabelledSpan& b) { return precedes(a.node, b.node); });
  std::set<Pair> touching;
  for_each_joined(grid, spans, [&](int a, int b) {
    if (spans[a].label != spans[b].label) touching.insert({spans[a].label, spans[b].label});
  });
  DisjointSets sets(pieces.size());
  join_everywhere(comm, touching, sets);

  // Order by size, then by position, which no partition changes.
  std::vector<int> roots;
  for (int n = 0; n < static_cast<int>(pieces.size()); ++n) {
    LocalPart& whole = pieces[sets.find(n)];
    if (sets.find(n) == n) {
      roots.push_back(n);
      continue;
    }
    whole.size += pieces[n].size;
    whole.first = std::min(whole.first, pieces[n].first, precedes);
  }
  std::sort(roots.begin(), roots.end(), [&](int a, int b) {
    return pieces[a].size != pieces[b].size ? pieces[a].size > pieces[b].size
                                            : precedes(pieces[a].first, pieces[b].first);
  });
  PartLabels parts;
  std::vector<int> number(pieces.size());
  for (const int root : roots) {
    number[root] = static_cast<int>(parts.sizes.size());
    parts.sizes.push_back(pieces[root].size);
    parts.firsts.push_back(pieces[root].first);
  }
  if (roots.size() < 2) return parts;
  parts.label = Array<int>(grid.layout.size(), Space::host);
  for (const LabelledSpan& span : spans)
    std::fill_n(&parts.label[grid.layout.find(span.node)], span.length, number[sets.find(span.label)]);
  return parts;
}

LooseParts find_loose_parts(const Comm& comm, const GridLevel& level, const PartLabels& parts,
                            const std::vector<bool>& is_floating) {
  const LocalGrid& grid = level.grid;
  const int count = static_cast<int>(parts.sizes.size());
  if (count == 0) return {};
  const InsideRows inside(grid, level.coefficients);
  std::vector<double> hold(count);
  std::set<Pair> fragments;
  std::set<Pair> conductors;
  const auto touch = [&](int part, const BoundaryPoint& point, double strength) {
    if (point.k > 0 && is_floating[point.entry])
      conductors.insert({part, count + point.entry});
    else if (point.k > 0)
      hold[part] += strength;
  };
  for (const Ghost* ghost : level.rows.ghosts)
    for (int d = 0; d < grid.directions(); ++d)
      if (const int entry = grid.layout.find(neighbour(ghost->node, d));
          ghost->serves(d) && !grid.irregular(entry))
        touch(
            parts.of(entry), ghost->point,
            ScaledCondition(ghost->point, inside.beta(ghost->node), grid.lattice).value / grid.directions());
  for (const IrregularRow& row : level.rows.irregular) {
    const int part = parts.of(row.terms[0].entry);
    for (const BoundaryTerm& term : row.boundary)
      touch(part, term.point, std::abs(term.weight) * (term.point.is_dirichlet() ? 1 : term.point.k));
    for (const RowTerm& term : row.terms)
      if (parts.of(term.entry) != part) fragments.insert({part, parts.of(term.entry)});
  }
  if (level.coefficients.reaction > 0 || !level.coefficients.reaction_at.empty())
    grid.layout.for_each_of(clip(grid.inside, grid.owned), [&](const Index&, int entry) {
      hold[parts.of(entry)] += level.coefficients.reaction_of(entry) / inside.scale();
    });
  comm.reduce(hold, MPI_SUM);

  DisjointSets joined(count + is_floating.size());
  join_everywhere(comm, fragments, joined);
  join_everywhere(comm, conductors, joined);
  std::vector<double> size(count);
  std::vector<double> held(count);
  std::vector<bool> has_conductor(count);
  for (int part = 0; part < count; ++part) {
    size[joined.find(part)] += static_cast<double>(parts.sizes[part]);
    held[joined.find(part)] += hold[part];
  }
  for (int entry = 0; entry < static_cast<int>(is_floating.size()); ++entry)
    if (const int root = joined.find(count + entry); root < count) has_conductor[root] = true;

  LooseParts loose;
  const std::array<PartClasses*, 3> kinds{&loose.free, &loose.floating, &loose.weak};
  std::vector<std::vector<int>> class_of(kinds.size(), std::vector<int>(count, -1));
  std::array<int, 3> classes{};
  for (int part = 0; part < count; ++part) {
    const int root = joined.find(part);
    const int kind = held[root] > 0 ? 2 : has_conductor[root] ? 1 : 0;
    if (held[root] > 0) {
      const double mean = held[root] / size[root];
      loose.weakest_hold = std::min(loose.weakest_hold, mean);
      // Diffusion across the part alone gives about 1 / cells^2.
      if (mean * std::pow(size[root], 2.0 / grid.lattice.dim) > 0.5) continue;
      if (part == root) loose.weak_holds.push_back({mean, parts.firsts[root]});
    }
    class_of[kind][part] = part == root ? classes[kind]++ : class_of[kind][root];
  }
  for (std::size_t kind = 0; kind < kinds.size(); ++kind)
    if (classes[kind] > 0) *kinds[kind] = PartClasses(comm, level, parts, class_of[kind], classes[kind]);
  return loose;
}

}  // namespace ghostmg::detail
