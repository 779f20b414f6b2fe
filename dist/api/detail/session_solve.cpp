// Right-hand sides, guesses and solves.
#include <fmt/format.h>

#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/dist/api/detail/session.hpp>

namespace ghostmg::detail {

BoundaryData Session::boundary_data() const {
  std::vector<double> potential(problem_->boundaries.size());
  for (std::size_t n = 0; n < conductors_.entries.size(); ++n)
    potential[conductors_.entries[n]] = conductors_.amounts[n];
  return [this, potential](const BoundaryPoint& point) {
    return conditions_->value(point) + (point.entry >= 0 ? potential[point.entry] : 0);
  };
}

void Session::fill(RightHandSide& rhs, const Array<double>& source, const BoundaryData& data,
                   const std::vector<double>& sources) {
  const Timers::Scope timed(timers_, 0, Operation::fields);
  const GridLevel& level = finest_->level();
  const Array<double> b =
      device_is_host() && !rhs.b.empty() ? rhs.b.in(Space::host) : new_vector(Space::host);
  double largest = 0;
  comm_.agree(
      [&] { largest = fill_right_hand_side(level.grid, level.coefficients, level.rows, source, data, b); });
  rhs = {b.in(Space::device), comm_.max(largest), -1, std::vector<double>(loose_.free.count()), {}, {}};
  if (!std::isfinite(rhs.largest))
    throw InputError("the source or the boundary data overflow; rescale the problem");
  for (const double extra : sources) rhs.largest = std::max(rhs.largest, std::abs(extra));
  if (!sources.empty()) {
    loose_.floating.select(sources);
    loose_.floating.add_source(1, rhs.b);
  }
  if (loose_.free.count() + loose_.weak.count() == 0) return;
  const Array<double> magnitude = new_vector(Space::host);
  for (std::size_t i = 0; i < b.size(); ++i) magnitude[i] = std::abs(b[i]);
  rhs.weak_gross = loose_.weak.mean_source(magnitude.in(Space::device));
  rhs.gross = loose_.free.mean_source(magnitude.in(Space::device));
}

void Session::set_guess(const Field& guess) {
  const GridLevel& level = finest_->level();
  const double* constant = std::get_if<double>(&guess.source());
  const bool zero = !comm_.any(constant == nullptr || *constant != 0);
  if (zero) {
    fill_zero(x_);
  } else {
    // Arrays may hold ghosts' values too, as those that `get` wrote do; else they are extrapolated.
    const Array<double> values = new_vector(Space::host);
    const NodeSet ghosts = clip(level.grid.ghost_numbers.nodes(), level.grid.owned);
    level.grid.layout.for_each_of(
        ghosts, [&](const Index&, int entry) { values[entry] = std::numeric_limits<double>::quiet_NaN(); });
    const bool everywhere = comm_.any(!std::holds_alternative<Field::Line>(guess.source()));
    load_field(comm_, level, guess, everywhere ? unite(finest_->inside(), ghosts) : finest_->inside(),
               finest_->inside(), "the initial guess", Allowed::finite, values);
    level.halo->exchange(values);
    complete_guess(level.grid, values);
    level.halo->exchange(values);
    x_ = values.in(Space::device);
  }
  x_is_zero_ = zero;
  solution_.reset();
}

void Session::update_right_hand_side() {
  require_operator();
  if (!source_.nodal)
    throw InputError(
        "the solver has no source: after set_regions, one that came as blocks must be given again");
  if (!rhs_is_current_) {
    const auto& amounts = conductors_.amounts;
    fill(rhs_, source_.nodal->values, boundary_data(),
         {amounts.begin() + std::ssize(conductors_.entries), amounts.end()});
  }
  rhs_is_current_ = true;
}

Result Session::iterate() {
  update_right_hand_side();
  solution_.reset();
  return iteration_->solve(rhs_, x_, std::exchange(x_is_zero_, false), options_);
}

Result Session::solve() {
  Result result = conductors_.entries.empty() ? iterate() : solve_with_conductors();
  report_removed_source(result);
  report_weak_hold(result);
  return result;
}

// The scheme conserves flux to about 1 / cells^2 of the gross flux, and that error must leave through the
// hold.
void Session::report_weak_hold(Result& result) {
  if (loose_.weak.count() == 0) return;
  const Lattice& lattice = finest_->grid().lattice;
  const double size = iteration_->max_norm(x_);
  for (int part = 0; part < loose_.weak.count(); ++part) {
    const double sensitivity = rhs_.weak_gross[part] / (loose_.weak_holds[part].mean_row_sum * size);
    if (!(sensitivity > 20)) continue;
    const double cells = std::pow(loose_.weak.sizes()[part], 1.0 / lattice.dim);
    const double share = sensitivity / (cells * cells);
    if (share < 1e-3) continue;
    result.warnings.push_back(
        fmt::format("the grid does not resolve the level of u on the part that holds {}: large fluxes cancel "
                    "there and little fixes u, so "
                    "it may be off by a constant; a spacing of {:.2g} or less would resolve it to about 0.1%",
                    lattice.describe(lattice.position(loose_.weak_holds[part].first)),
                    lattice.h[0] * std::sqrt(1e-3 / share)));
    return;
  }
}

void Session::report_removed_source(Result& result) {
  const GridLevel& level = finest_->level();
  const double scale = level.coefficients.row_scale(level.grid.lattice);
  int suspect = -1;
  int suspects = 0;
  for (int part = 0; part < loose_.free.count(); ++part) {
    result.removed_source.push_back(scale * rhs_.removed[part]);
    const double cells = std::pow(loose_.free.sizes()[part], 1.0 / grid().dimension);
    if (std::abs(rhs_.removed[part]) > imbalance_allowance(cells) * rhs_.gross[part] && ++suspects == 1)
      suspect = part;
  }
  if (suspects > 0)
    result.warnings.push_back(
        fmt::format("the source and the Neumann data do not balance on {} connected part{} without a fixed "
                    "value: {:.4g} was removed from "
                    "the source{}, more than discretisation error explains",
                    suspects, suspects > 1 ? "s" : "", result.removed_source[suspect],
                    suspects > 1 ? " of the first" : ""));
  report_conductor_balance(result);
}

}  // namespace ghostmg::detail
