#include <ghostmg/dist/solve/system.hpp>

#include <fmt/format.h>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

/// The share of their size by which data that balance exactly may fail to, once they are sampled on a
/// component of so many unknowns: O(1 / cells^2) if they are smooth, and O(1 / cells) if not.
double sampling_allowance(double unknowns, int dim) {
  const double cells = std::pow(unknowns, 1.0 / dim);
  return std::min(0.5, (0.2 + 20 / cells) / cells);
}

/// Makes `later` the record of both solves.
void prepend(const Result& earlier, Result& later) {
  later.history.erase(later.history.begin());
  later.history.insert(later.history.begin(), earlier.history.begin(), earlier.history.end());
  later.history.back() = later.residual;
  later.iterations += earlier.iterations;
}

}  // namespace

System::System(const Discretization& scheme, const Options& options, Timers& timers)
    : scheme_(scheme),
      context_{scheme.comm(), options, timers, scheme.second_order()},
      null_spaces_(find_null_spaces(scheme)),
      iteration_(make_iteration(scheme, context_, null_spaces_)),
      conductors_(scheme, null_spaces_.floating) {}

void System::fill(RightHandSide& rhs, const BoundaryData& data, const std::vector<double>& sources) {
  const Timers::Scope timed(context_.timers, 0, Operation::fields);
  const Array<double> b =
      device_is_host() && !rhs.b.empty() ? rhs.b.in(Space::host) : scheme().new_vector(Space::host);
  const RightSideSizes sizes = scheme().right_hand_side(data, b);
  // Rows near the axis weigh less than their sizes say.
  const double source = scheme().grid().lattice.axisymmetric ? 0 : context_.comm.sum(sizes.source);
  rhs = {b.in(Space::device), context_.comm.max(sizes.largest), source, -1,
         std::vector<double>(null_spaces_.free.count())};
  if (const Point& rise = scheme().problem().periodic_rise; data.given && rise != Point{}) {
    // What the true values beyond the seams exceed their copies by is known, and moves to the right side.
    const Array<double> excess = scheme().new_vector(Space::host);
    scheme().add_rise(rise, excess);
    iteration_->defect(rhs.b, excess.in(Space::device), rhs.b);
    rhs.largest = iteration_->max_norm(rhs.b);
  }
  if (!std::isfinite(rhs.largest))
    throw InputError("the source or the boundary data overflow; rescale the problem");
  if (sources.empty()) return;
  for (const double extra : sources) rhs.largest = std::max(rhs.largest, std::abs(extra));
  null_spaces_.floating.select(sources);
  null_spaces_.floating.add_source(1, rhs.b);
}

const RightHandSide& System::right_hand_side() {
  if (rhs_is_current_) return rhs_;
  fill(rhs_, data(), conductors_.sources());
  if (null_spaces_.free.count() > 0) {
    const Array<double> b = rhs_.b.in(Space::host);
    const Array<double> size = scheme().new_vector(Space::host);
    for (std::size_t i = 0; i < b.size(); ++i) size[i] = std::abs(b[i]);
    absolute_sources_ = null_spaces_.free.mean_source(size.in(Space::device));
  }
  rhs_is_current_ = true;
  return rhs_;
}

double System::removed_source() const {
  double sum = 0;
  for (std::size_t set = 0; set < rhs_.removed.size(); ++set)
    sum += rhs_.removed[set] * null_spaces_.free.source_totals()[set];
  const std::vector<double> added = conductors_.sources();
  for (std::size_t set = 0; set < added.size(); ++set)
    sum -= added[set] * null_spaces_.floating.source_totals()[set];
  return sum * scheme().level().row_unit();
}

Result System::iterate(const Array<double>& x, bool from_zero, const Options& options) {
  right_hand_side();
  return iteration_->solve(rhs_, x, from_zero, options);
}

Result System::solve(const Array<double>& x, bool from_zero) {
  Result result =
      conductors_.empty() ? iterate(x, from_zero, context_.options) : solve_with_conductors(x, from_zero);
  report_removed_sources(x, result);
  return result;
}

// Each adjustment adds the responses' own errors, in proportion to its size, and the next solve removes them.
Result System::solve_with_conductors(const Array<double>& x, bool from_zero) {
  // Each pass gains about as many digits as the responses have; more than a few means that they have none.
  constexpr int most_passes = 4;
  // The caller's callback sees one count of iterations, over all solves.
  Options options = context_.options;
  int count = -1;
  if (options.on_iteration)
    options.on_iteration = [&](int iteration, double residual) {
      return (iteration == 0 && count >= 0) || context_.options.on_iteration(++count, residual);
    };

  Result result = iterate(x, from_zero, options);
  if (result.converged() && !conductors_.has_responses()) {
    RightHandSide rhs;
    Options relative = options;
    relative.absolute_tolerance = 0;
    std::vector<double>& history = result.history;
    Result responses =
        conductors_.find_responses([&](const BoundaryData& unit, const auto& sources, const auto& response) {
          fill(rhs, unit, sources);
          Result one = iteration_->solve(rhs, response, true, relative);
          history.insert(history.end(), one.history.begin() + 1, one.history.end());
          return one;
        });

    result.iterations += responses.iterations;
    if (!responses.converged()) {
      result.status = responses.status;
      result.reason = std::move(responses.reason);
    }
  }

  const double settled = options.method == Method::fmg ? 1e-6 : std::max(1e3 * options.tolerance, 1e-9);
  for (int pass = 0; result.converged(); ++pass) {
    const double moved = conductors_.adjust(x);
    data_changed();
    if (pass > 0 && moved <= settled * iteration_->max_norm(x)) break;
    if (pass == most_passes || !std::isfinite(moved)) {
      result.status = Status::diverged;
      result.reason =
          "the floating conductors' potentials did not settle; check that no two of them touch, and use more "
          "cells";
      break;
    }
    Result polished = iterate(x, false, options);
    prepend(result, polished);
    result = std::move(polished);
  }
  return result;
}

double System::largest_imbalance(const Array<double>& x) {
  if (defect_.empty()) defect_ = scheme().new_vector();
  iteration_->defect(rhs_.b, x, defect_);
  const Array<double> defect = defect_.in(Space::host);
  const LocalGrid& grid = scheme().grid();
  double largest = 0;
  for (int entry = 0; entry < static_cast<int>(defect.size()); ++entry)
    if (std::abs(defect[entry]) > largest && grid.balances(entry)) largest = std::abs(defect[entry]);
  return context_.comm.max(largest);
}

// The iteration's norm divides each row by its diagonal, so it hardly sees the cells of a light fluid.
Result System::balance_cells(const Array<double>& x, bool from_zero, double flux) {
  // Of the largest value: what rounding the values in a row may leave of its residual.
  constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
  Options options = context_.options;
  const double unit = scheme().level().row_unit();
  const double goal = std::max(options.tolerance * flux / unit, options.absolute_tolerance);
  options.absolute_tolerance = goal;

  const double at_first = right_hand_side().largest;
  if (!from_zero && (at_first <= goal || largest_imbalance(x) > at_first)) {
    fill_zero(x);
    from_zero = true;
  }
  double left = std::numeric_limits<double>::infinity();
  rhs_.requirement = [&] {
    const double before = std::exchange(left, largest_imbalance(x));
    return left <= goal || flux == 0 || (left > before / 2 && left <= rounding * iteration_->max_norm(x));
  };
  Result result{Status::converged, "the divergence was within the tolerance", 0, 0, {0}, {}, {}};
  if (at_first > goal) result = iterate(x, from_zero, options);
  rhs_.requirement = nullptr;
  if (at_first > goal && result.converged() && left > goal && flux > 0)
    result.warnings.push_back(fmt::format(
        "a cell is left with a net outflow of {:.1e} times the largest flux, which is above the tolerance",
        largest_imbalance(x) * unit / flux));

  const double scale = scheme().level().coefficients.row_scale(scheme().grid().lattice);
  double most = 0;
  for (const double removed : rhs_.removed) {
    result.removed_source.push_back(scale * removed);
    if (std::abs(removed) > std::abs(most)) most = removed;
  }
  if (std::abs(most) > goal && result.converged())
    result.warnings.push_back(fmt::format(
        "what enters a part without an outlet is not what leaves it: a uniform divergence of {:.4g} remains",
        -scale * most));
  return result;
}

void System::report_removed_sources(const Array<double>& x, Result& result) {
  const Lattice& lattice = scheme().grid().lattice;
  const double scale = scheme().level().coefficients.row_scale(lattice);
  const NullSpace& free = null_spaces_.free;
  int suspect = -1;
  int suspects = 0;
  for (int set = 0; set < free.count(); ++set) {
    result.removed_source.push_back(scale * rhs_.removed[set]);
    const double allowed = sampling_allowance(free.sizes()[set], lattice.dim) * absolute_sources_[set];
    if (std::abs(rhs_.removed[set]) > allowed && ++suspects == 1) suspect = set;
  }
  if (suspects > 0)
    result.warnings.push_back(
        fmt::format("the source and the Neumann data do not balance on {} connected part{} without a fixed "
                    "value: {:.4g} was removed from the source{}, more than discretisation error explains",
                    suspects, suspects > 1 ? "s" : "", result.removed_source[suspect],
                    suspects > 1 ? " of the first" : ""));

  const std::vector<double> added = conductors_.sources();
  for (int set = 0; set < std::ssize(added); ++set) {
    result.removed_source.push_back(-added[set] * scale);
    if (added[set] != 0 &&
        std::abs(added[set]) * iteration_->max_norm(conductors_.source_response(set)) >
            sampling_allowance(null_spaces_.floating.sizes()[set], lattice.dim) * iteration_->max_norm(x))
      result.warnings.push_back(
          fmt::format("the source and the fluxes do not balance where only floating conductors hold the "
                      "solution: {:.4g} was removed from the source, more than discretisation error explains",
                      result.removed_source.back()));
  }
}

}  // namespace ghostmg::detail
