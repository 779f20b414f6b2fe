#include <ghostmg/core/discretization/balance/cell_steps.hpp>

#include <ghostmg/core/grid/dense.hpp>

namespace ghostmg::detail {

// The sum of the balances holds no flux between the pieces. It stands in for the row of the highest in rank,
// which may be a sliver, and would be damped to a standstill by the weights of the interface's condition.
std::vector<double> cell_steps(const Fluxes& fluxes, const std::pair<int, int>& cell,
                               std::span<const Form> rows) {
  // The positive weights of an interface's condition are on nodes that follow its piece by about 1 / (2d).
  constexpr double neighbours_response = 1.0 / 6;
  const int count = cell.second - cell.first;
  const std::span<const Piece> pieces = fluxes.pieces.all().subspan(cell.first, count);
  const auto place_of = [&](int entry) {
    return std::find_if(pieces.begin(), pieces.end(),
                        [&](const Piece& piece) { return piece.entry == entry; }) -
           pieces.begin();
  };
  const auto damping = [&](const std::vector<RowTerm>& terms) {
    double sum = 0;
    for (const RowTerm& term : terms)
      sum += term.weight > 0 && place_of(term.entry) == count ? term.weight : 0;
    return sum;
  };

  std::vector<double> block(static_cast<std::size_t>(count) * count);
  std::vector<RowTerm> total;
  int highest = -1;
  for (int m = 0; m < count; ++m) {
    for (const RowTerm& term : rows[m].terms)
      if (const auto n = place_of(term.entry); n < count) block[m * count + n] += term.weight;
    if (!fluxes.grid.balances(pieces[m].entry)) continue;
    total.insert(total.end(), rows[m].terms.begin(), rows[m].terms.end());
    if (highest < 0 || rank_of(fluxes, cell.first + m) > rank_of(fluxes, cell.first + highest)) highest = m;
  }
  combine(total);
  for (int m = 0; m < count; ++m) {
    if (!fluxes.grid.balances(pieces[m].entry)) continue;
    const double own = m == highest ? damping(total) : neighbours_response * damping(rows[m].terms);
    block[m * count + m] += own;
    if (m != highest) block[highest * count + m] -= own;
  }

  std::vector<double> steps(block.size());
  std::vector<double> column(count);
  for (int n = 0; n < count; ++n) {
    std::vector<double> factors = block;
    for (int m = 0; m < count; ++m) column[m] = m == n ? 1 : 0;
    solve_dense_system(factors, column);
    for (int m = 0; m < count; ++m) steps[m * count + n] = column[m];
  }
  // Pieces that nothing ties to the rest of the domain, or to a value, have a singular block.
  if (!std::all_of(steps.begin(), steps.end(), [](double step) { return std::isfinite(step); }))
    std::fill(steps.begin(), steps.end(), 0);
  return steps;
}

}  // namespace ghostmg::detail
