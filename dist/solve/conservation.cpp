#include <ghostmg/dist/solve/conservation.hpp>

namespace ghostmg::detail {

Conservation::Conservation(const Discretization& scheme) : scheme_(scheme), amount_(1) {
  const LocalGrid& grid = scheme.grid();
  std::vector<ClassSpan> spans;
  subtract(scheme.inside(), grid.piece_nodes(grid.owned)).for_each_span([&](const Index& first, int length) {
    spans.push_back({grid.layout.find(first), length, 0});
  });
  const SparseRows<double>& rows = scheme.level().rows.rows;
  for (std::size_t n = scheme.level().rows.ghosts.size(); n < rows.size(); ++n)
    if (const int entry = rows.target[n]; grid.balances(entry) && (grid.flags(entry) & flag::piece) != 0)
      append_entry(spans, entry, 0);
  spans_ = to_device(std::move(spans));

  if (grid.lattice.axisymmetric) {
    std::vector<float> weights(grid.layout.size());
    grid.for_each_unknown([&](const Index& node, int entry) {
      weights[entry] = static_cast<float>(grid.lattice.row_weight(node));
    });
    weights_ = to_device(std::move(weights));
  }
  // Smooth problems with given values seldom need the correction; others nearly always do.
  if (scheme.balance_fluxes()) stiffness_ = stiffness();
}

double Conservation::stiffness() const {
  const LocalGrid& grid = scheme_.grid();
  const Coefficients& coefficients = scheme_.level().coefficients;
  const InsideRows inside(grid, coefficients);
  const auto is_bulk = [&](int entry) {
    return (grid.flags(entry) & (flag::inside | flag::irregular)) == flag::inside;
  };
  double sum = 0;

  // The bulk's rows sum to their reaction, and to their links to unknowns that are not balanced.
  if (coefficients.reaction > 0 || !coefficients.reaction_at.empty())
    grid.layout.for_each_of(scheme_.inside(), [&](const Index& node, int entry) {
      if (is_bulk(entry)) sum += grid.lattice.volume(node) * coefficients.reaction_of(entry) / inside.scale();
    });
  const IndexBox around = grow(grid.owned, 1, grid.lattice.dim);
  grid.layout.for_each_of(unite(grid.ghosts_with_rows(around), grid.piece_nodes(around)),
                          [&](const Index& node, int entry) {
                            for (int d = 0; d < grid.directions() && !grid.balances(entry); ++d)
                              if (const Index next = neighbour(node, d);
                                  contains(grid.owned, next) && is_bulk(grid.layout.find(next)))
                                sum += grid.lattice.volume(next) * inside.link(next, opposite(d));
                          });

  const SparseRows<double>& rows = scheme_.level().rows.rows;
  const Array<float> weights = weights_.in(Space::host);
  for (std::size_t n = scheme_.level().rows.ghosts.size(); n < rows.size(); ++n) {
    if (!grid.balances(rows.target[n])) continue;
    double row_sum = rows.sum[n];
    for_each_term(rows, n, [&](int entry, double weight) { row_sum -= grid.balances(entry) ? 0 : weight; });
    sum += row_sum * (weights.empty() ? 1 : weights[rows.target[n]]);
  }
  return scheme_.comm().sum(sum);
}

template <class T>
bool Conservation::correct(const Array<T>& r, double scale, double allowed, const Array<double>& x) {
  fill_zero(amount_);
  sum_by_class(spans_, weights_, r, amount_);
  const double excess = scheme_.comm().sum(amount_.in(Space::host)[0]) / scale;
  if (!(std::abs(excess) > allowed)) return false;
  if (!stiffness_) stiffness_ = stiffness();
  if (!(*stiffness_ > 0)) return false;
  // At a good conductor's electrode, the last digit of u can carry more flux than the excess.
  add_dithered(spans_, excess / *stiffness_, x);
  return true;
}

template bool Conservation::correct(const Array<float>&, double, double, const Array<double>&);
template bool Conservation::correct(const Array<double>&, double, double, const Array<double>&);

}  // namespace ghostmg::detail
