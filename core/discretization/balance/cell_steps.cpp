#include <ghostmg/core/discretization/balance/cell_steps.hpp>

#include <ghostmg/core/grid/dense.hpp>

namespace ghostmg::detail {

// The sum of the balances holds no flux between the pieces. It stands in for the row of the highest in rank,
// which may be a sliver, and would be damped to a standstill by the weights of the interface's condition. A
// condition that leans on an imposed value has no partner to cancel it, and stays out of the sum.
std::vector<double> cell_steps(const Fluxes& fluxes, std::span<const PieceRow> rows, bool last_is_sum) {
  // The positive weights of an interface's condition are on nodes that follow its piece by about 1 / (2d).
  constexpr double neighbours_response = 1.0 / 6;
  const int count = static_cast<int>(rows.size());
  std::vector<int> entries(count);
  for (int m = 0; m < count; ++m) entries[m] = fluxes.pieces.all()[rows[m].piece].entry;
  const auto place_of = [&](int entry) {
    return std::find(entries.begin(), entries.end(), entry) - entries.begin();
  };
  const auto damping = [&](std::span<const RowTerm> terms) {
    double sum = 0;
    for (const RowTerm& term : terms) sum += place_of(term.entry) == count ? std::max(term.weight, 0.0) : 0;
    return sum;
  };

  std::vector<double> block(static_cast<std::size_t>(count) * count);
  std::vector<RowTerm> total;
  int highest = last_is_sum ? count - 1 : -1;
  for (int m = 0; m < count; ++m) {
    for (const RowTerm& term : rows[m].terms)
      if (const auto n = place_of(term.entry); n < count) block[m * count + n] += term.weight;
    if (last_is_sum || !fluxes.grid.balances(entries[m]) || rows[m].leans_on_value) continue;
    total.insert(total.end(), rows[m].terms.begin(), rows[m].terms.end());
    if (highest < 0 || rank_of(fluxes, rows[m].piece) > rank_of(fluxes, rows[highest].piece)) highest = m;
  }
  combine(total);
  for (int m = 0; last_is_sum && m < highest; ++m)
    for (int n = 0; n < count; ++n) block[highest * count + n] -= block[m * count + n];
  for (int m = 0; m < count; ++m) {
    if (!fluxes.grid.balances(entries[m])) continue;
    if (rows[m].leans_on_value) {
      block[m * count + m] += damping(rows[m].terms);
      continue;
    }
    const double own = m != highest ? neighbours_response * damping(rows[m].terms)
                                    : damping(last_is_sum ? rows[m].terms : total);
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
