// Domain's answers about boxes of nodes.
#include <ghostmg/core/geometry/block_survey.hpp>
#include <ghostmg/core/geometry/domain_state.hpp>
#include <ghostmg/core/geometry/subdivide.hpp>
#include <ghostmg/core/geometry/trace.hpp>

namespace ghostmg::detail {
namespace {

/// The nodes that are on no face; along a periodic axis, those of `box`.
IndexBox interior(const Grid& grid, IndexBox box) {
  for (int a = 0; a < grid.dimension; ++a)
    if (!grid.periodic[a]) {
      box.lower[a] = 1;
      box.upper[a] = grid.cells[a];
    }
  return box;
}

bool in_order(const CutLink& a, const CutLink& b) {
  return a.node != b.node ? precedes(a.node, b.node) : a.axis < b.axis;
}

Bounds points_of(const IndexBox& box) { return {to_point(box.lower), to_point(minus(box.upper, {1, 1, 1}))}; }

/// Small blocks follow the surface closely; large ones waste less where every node must be evaluated.
int block_edge(const Assembly& assembly) {
  const bool bounded = std::all_of(assembly.sheets.begin(), assembly.sheets.end(),
                                   [](const auto& sheet) { return sheet->bounded(); });
  return bounded ? 4 : 16;
}

}  // namespace

NodeSet Domain::State::survey_slab(const IndexBox& slab, const IndexBox& off_faces,
                                   std::vector<CutLink>& cuts) const {
  const int dim = frame.dim;
  const IndexBox nodes = box_nodes();
  SpanCollector open(slab);
  BlockSurvey blocks;

  // A part answers for its nodes and for the links that lead up from them.
  const auto with_links = [&](IndexBox part) {
    part.upper = plus(part.upper, {1, 1, 1});
    return intersect(part, nodes);
  };
  const auto extent = [&](const IndexBox& part) {
    return widen(points_of(with_links(part)), 8 * frame.touch, dim);
  };
  for_each_image(slab, [&](const IndexBox& wanted, const Index& by) {
    const auto mixed = [&](const IndexBox& part, const Tree& tree) {
      const IndexBox block = with_links(part);
      const std::span<std::uint8_t> marks = blocks.run(tree, block, dim);
      const auto is_open = [&](const Index& node, std::uint8_t& m) {
        if ((m & mark::doubtful) != 0) {
          const Side side = surround(tree[0], frame, to_point(node));
          if (side == Side::unknown) refuse_undefined(to_point(node));
          m = (m & ~(mark::doubtful | mark::in)) | (side == Side::in ? mark::in : 0);
        }
        return (m & mark::in) != 0;
      };
      for_each_node(intersect(part, wanted), [&](const Index& node) {
        std::uint8_t& m = marks[offset_in(block, node)];
        if (!is_open(node, m)) return;
        const Index moved = plus(node, by);
        open.add(moved, 1);
        if (m < mark::link || !detail::contains(off_faces, moved)) return;
        for (int axis = 0; axis < dim; ++axis) {
          const Index next = step(node, axis, 1);
          if ((m & mark::link << axis) != 0 && detail::contains(off_faces, step(moved, axis, 1)) &&
              is_open(next, marks[offset_in(block, next)]) &&
              Trace(tree, frame, to_point(node), to_point(next)).meets_wall())
            cuts.push_back({moved, axis});
        }
      });
    };
    subdivide(
        wrapped, wanted, dim, block_edge(assembly), extent,
        [&](const IndexBox& part, int) { open.add(shift(part, by)); }, mixed);
  });

  return open.finish();
}

Classification Domain::State::survey(const IndexBox& box, const Threads& threads) const {
  const IndexBox off_faces = interior(grid, grow(box, 1, frame.dim));
  struct Found {
    NodeSet open;
    std::vector<CutLink> cuts;
  };
  Classification result;
  std::vector<LineSpan> spans;
  threads.in_order(
      slabs_of(box, frame.dim), Found(),
      [&](const IndexBox& slab, Found& found) { found.open = survey_slab(slab, off_faces, found.cuts); },
      [&](Found& found) {
        found.open.for_each_span([&](const Index& first, int length) { spans.push_back({first, length}); });
        result.cuts.insert(result.cuts.end(), found.cuts.begin(), found.cuts.end());
        found.cuts.clear();
      });
  const NodeSet all(box, spans);
  result.inside = clip(clip(all, intersect(box, off_faces)), box);
  result.on_faces = subtract(all, result.inside);
  std::sort(result.cuts.begin(), result.cuts.end(), in_order);
  return result;
}

Classification Domain::classify(const IndexBox& box, const Threads& threads) const {
  if (box.size() == 0) return {};
  const State& s = *state_;
  if (s.costly_sheets == 0) return s.survey(box, threads);

  // Where a wall meets another part of the same formula, the values at the nodes may show no trace of it. So
  // the links around every cut are searched by the formula's bound.
  constexpr int radius = 2;
  const int dim = s.frame.dim;
  const Classification around = s.survey(grow(box, radius, dim), threads);
  Classification result{clip(around.inside, box), clip(around.on_faces, box), {}};
  if (around.cuts.empty()) return result;
  std::vector<LineSpan> starts;
  starts.reserve(around.cuts.size());
  for (const CutLink& cut : around.cuts) starts.push_back({cut.node, 1});
  const NodeSet near_cuts =
      dilate_cube(NodeSet(around.inside.box(), starts), box, window({}, radius - 1, dim).upper);
  intersect(result.inside, near_cuts).for_each_node([&](const Index& node) {
    const Point p = to_point(minus(node, s.periods(to_point(node))));
    for (int axis = 0; axis < dim; ++axis) {
      if (!around.inside.contains(step(node, axis, 1))) continue;
      const Point q = p + unit(axis);
      if (std::binary_search(around.cuts.begin(), around.cuts.end(), CutLink{node, axis}, in_order) ||
          Trace(s.near(hull(p, q), false, true), s.frame, p, q).meets_wall())
        result.cuts.push_back({node, axis});
    }
  });
  return result;
}

NodeSet Domain::sample(const IndexBox& box, const Index& stride) const {
  if (box.size() == 0) return {};
  const State& s = *state_;
  const int dim = s.frame.dim;
  SpanCollector inside(box);
  const IndexBox far{{-(1 << 30), -(1 << 30), -(1 << 30)}, {1 << 30, 1 << 30, 1 << 30}};
  IndexBox spanned = box;
  Index ratio{1, 1, 1};
  for (int a = 0; a < dim; ++a) {
    ratio[a] = stride[a];
    spanned.lower[a] *= stride[a];
    spanned.upper[a] = (box.upper[a] - 1) * stride[a] + 1;
  }
  s.for_each_image(intersect(spanned, interior(s.grid, far)), [&](const IndexBox& nodes, const Index& by) {
    // Samples are counted from the first one in this image of the grid.
    const Index first = coarsen(IndexBox{by, by}, ratio).lower;
    const auto place = [&](const Index& i) {
      return times(to_point(plus(i, first)), to_point(ratio)) - to_point(by);
    };
    const IndexBox wanted = shift(coarsen(shift(nodes, by), ratio), minus({}, first));
    const auto extent = [&](const IndexBox& part) {
      const IndexBox some = intersect(part, wanted);
      return widen({place(some.lower), place(minus(some.upper, {1, 1, 1}))}, 8 * s.frame.touch, dim);
    };
    const auto mixed = [&](const IndexBox& part, const Tree& tree) {
      for_each_node(intersect(part, wanted), [&](const Index& i) {
        const Side side = surround(tree[0], s.frame, place(i), 2);
        if (side == Side::unknown) s.refuse_undefined(place(i));
        if (side == Side::in) inside.add(plus(i, first), 1);
      });
    };
    subdivide(
        s.wrapped, wanted, dim, block_edge(s.assembly), extent,
        [&](const IndexBox& part, int) { inside.add(shift(part, first)); }, mixed);
  });
  return inside.finish();
}

}  // namespace ghostmg::detail
