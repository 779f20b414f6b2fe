#include <ghostmg/core/transfer/restriction.hpp>

#include <bit>

#include <ghostmg/core/kernels/transfer.hpp>
#include <ghostmg/core/transfer/balance_restriction.hpp>
#include <ghostmg/core/transfer/defect_extension.hpp>

namespace ghostmg::detail {
namespace {

/// The paper's weighting: full weighting on the largest rectangle of inside nodes around the coarse node.
class RectangleWeighting {
 public:
  /// Nodes with any of the flags `unless` do not count as inside.
  RectangleWeighting(const LocalGrid& fine, const Index& ratio, std::uint8_t unless)
      : fine_(fine), unless_(unless), ratio_(ratio), reach_(minus(ratio, {1, 1, 1})) {
    for_each_node({minus({0, 0, 0}, reach_), {1, 1, 1}}, [&](const Index& lower) {
      for_each_node({{1, 1, 1}, plus(ratio_, {1, 1, 1})}, [&](const Index& upper) {
        Rectangle& rectangle = rectangles_.emplace_back(Rectangle{{lower, upper}, 0});
        for_each_node(rectangle.box, [&](const Index& node) { rectangle.nodes |= bit(node); });
      });
    });
    std::stable_sort(rectangles_.begin(), rectangles_.end(), [](const Rectangle& a, const Rectangle& b) {
      return std::popcount(a.nodes) > std::popcount(b.nodes);
    });
  }

  void weights(const Index& coarse_node, double scale, std::vector<RowTerm>& row) const {
    const Index center{coarse_node[0] * ratio_[0], coarse_node[1] * ratio_[1], coarse_node[2] * ratio_[2]};
    unsigned inside = 0;
    int entries[27];
    fine_.layout.for_each_in({minus(center, reach_), plus(center, ratio_)},
                             [&](const Index& node, int entry) {
                               entries[slot(minus(node, center))] = entry;
                               if ((fine_.flags(entry) & (flag::inside | unless_)) == flag::inside)
                                 inside |= bit(minus(node, center));
                             });
    row.clear();
    if ((inside & bit({})) == 0) return add_bulk_mean(fine_, center, {}, scale, row);
    const IndexBox& box =
        std::find_if(rectangles_.begin(), rectangles_.end(), [&](const Rectangle& rectangle) {
          return (rectangle.nodes & ~inside) == 0;
        })->box;
    for_each_node(box, [&](const Index& node) {
      double weight = scale;
      for (int a = 0; a < 3; ++a)
        weight *= box.extent(a) == 1 ? 1 : box.extent(a) == 2 || node[a] == 0 ? 0.5 : 0.25;
      row.push_back({entries[slot(node)], weight});
    });
  }

 private:
  struct Rectangle {
    IndexBox box;
    unsigned nodes;
  };
  static int slot(const Index& node) { return 13 + node[0] + 3 * node[1] + 9 * node[2]; }
  static unsigned bit(const Index& node) { return 1U << slot(node); }

  const LocalGrid& fine_;
  std::uint8_t unless_;
  Index ratio_;
  Index reach_;
  std::vector<Rectangle> rectangles_;  ///< largest first
};

/// The nodes of `box` that have a fine neighbour, or are a fine node, that is not inside.
NodeSet touching_outside(const NodeSet& inside, const IndexBox& box, const Index& ratio) {
  const Index reach = minus(ratio, {1, 1, 1});
  return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) {
    for (int dk = -reach[2]; dk <= reach[2]; ++dk)
      for (int dj = -reach[1]; dj <= reach[1]; ++dj) {
        int from = box.lower[0];
        for (const Span& span : inside.line(j * ratio[1] + dj, k * ratio[2] + dk)) {
          out.push_back({from, ceil_div(span.begin + reach[0], ratio[0])});
          from = ceil_div(span.end - reach[0], ratio[0]);
        }
        out.push_back({from, box.upper[0]});
      }
  });
}

/// Those of the nine fine lines around a coarse node.
void find_lines(const LocalGrid& fine, const Index& ratio, const Index& node, int* line) {
  const int x = node[0] * ratio[0];
  for (int k = -1; k <= 1; ++k)
    for (int j = -1; j <= 1; ++j)
      *line++ = fine.layout.line(node[1] * ratio[1] + j * (ratio[1] - 1),
                                 node[2] * ratio[2] + k * (ratio[2] - 1), x, x + 1);
}

Runs<9> weighting_runs(const LocalGrid& fine, const LocalGrid& coarse, const Index& ratio,
                       const NodeSet& nodes) {
  return make_runs<9>(nodes, coarse.layout, longest_run,
                      [&](const Index& first, int* line) { find_lines(fine, ratio, first, line); });
}

SparseRows<double> partial_rows(const LocalGrid& fine, const LocalGrid& coarse,
                                const Coefficients& coefficients, const Index& ratio, double scale,
                                const std::optional<Fluxes>& fluxes, const NodeSet& nodes) {
  constexpr std::size_t usual_segments = 12;
  RowList list;
  list.reserve(nodes.size(), usual_segments * nodes.size());
  const RectangleWeighting rectangle(fine, ratio, flag::piece);
  const auto write = [&](const Items& part, RowList& rows) {
    std::vector<RowTerm> row;
    coarse.layout.for_each_of(nodes, part, [&](const Index& node, int entry) {
      const Ghost* ghost = coarse.ghost_at(node);
      const double beta = coefficients.beta_of(entry);
      if (ghost == nullptr)
        rectangle.weights(node, scale, row);
      else if (fluxes && !is_imposed(ghost->point, beta, fluxes->conditions))
        flux_defect(*fluxes, *ghost, ratio, beta, row);
      else
        extended_defect(fine, fluxes ? &fluxes->pieces : nullptr, *ghost, ratio, beta, row);
      rows.add(entry, row);
    });
  };
  Threads().in_order(nodes.divide(costly_grain), RowList(), write, [&](RowList& rows) { list.take(rows); });
  return std::move(list).finish();
}

}  // namespace

template <class T>
Restriction<T>::Restriction(const LocalGrid& fine, const Coefficients& fine_coefficients,
                            const LocalGrid& coarse, const Coefficients& coarse_coefficients,
                            const Index& ratio, const std::optional<Fluxes>& fluxes)
    : ratio_(ratio) {
  const double scale =
      fine_coefficients.row_scale(fine.lattice) / coarse_coefficients.row_scale(coarse.lattice);
  scale_ = static_cast<T>(scale);
  const NodeSet inside = clip(coarse.inside, coarse.owned);
  const NodeSet full = subtract(
      inside, touching_outside(subtract(fine.inside, fine.piece_nodes(fine.stored())), coarse.owned, ratio));
  full_ = weighting_runs(fine, coarse, ratio, full);

  partial_ =
      to_device_as<T>(partial_rows(fine, coarse, coarse_coefficients, ratio, scale, fluxes,
                                   unite(subtract(inside, full), coarse.ghosts_with_rows(coarse.owned))));
}

template <class T>
void Restriction<T>::apply(const Array<T>& fine, const Array<T>& coarse) const {
  full_weighting(full_, ratio_, scale_, fine, coarse);
  apply_rows(partial_, fine, coarse);
}

Array<double> average_inside(const LocalGrid& fine, const Array<double>& values, const LocalGrid& coarse,
                             const Index& ratio) {
  if (values.empty()) return {};
  Array<double> result(coarse.layout.size(), Space::host);
  const NodeSet inside = clip(coarse.inside, coarse.owned);
  const NodeSet full = subtract(inside, touching_outside(fine.inside, coarse.owned, ratio));
  const Array<double> on_device = result.in(Space::device);
  full_weighting(weighting_runs(fine, coarse, ratio, full), ratio, 1.0, values.in(Space::device), on_device);
  result.assign(on_device);

  const NodeSet partial = subtract(inside, full);
  const RectangleWeighting rectangle(fine, ratio, 0);
  Threads().for_each(partial.divide(costly_grain), [&](const Items& part) {
    std::vector<RowTerm> row;
    coarse.layout.for_each_of(partial, part, [&](const Index& node, int entry) {
      rectangle.weights(node, 1, row);
      for (const RowTerm& term : row) result[entry] += term.weight * values[term.entry];
    });
  });
  return result;
}

template class Restriction<float>;
template class Restriction<double>;

}  // namespace ghostmg::detail
