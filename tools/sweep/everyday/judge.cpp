#include "judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "../harness.hpp"
#include "../unresolved.hpp"
#include "run.hpp"

namespace sweep {
namespace {

using namespace ghostmg;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// What the default scheme promises: of the sizes of the terms, and of the range of the data.
constexpr double allowed_imbalance = 1e-8;
constexpr double allowed_overshoot = 0.01;

/// An answer with no warning is to be within 10%, the bound for a thin strip on a coarse grid. Of two
/// answers that differ by twice that, one has missed it.
constexpr double widest_tolerance = 0.2;

/// A mutual conductance is at most the lesser of the electrodes' own. Below this share of it the electrodes
/// are shielded from each other, and what arrives decays exponentially, with no bound on its relative error.
constexpr double shielded = 0.01;

/// A body narrower than this, in cells, is what the library calls small.
constexpr double small_body = 2;

/// How far two discrete answers may differ, relatively. At the edge of an electrode or a wall u varies as
/// the root of the distance, which makes integrals first order: the grid may in effect move each edge of a
/// feature by half a cell, and a conductance changes at most in proportion to a feature's length.
double tolerance(const Recipe& recipe) {
  return std::min(largest_spacing(recipe.grid) / recipe.finest, widest_tolerance);
}

/// The sum of the sizes of the balance's terms.
double turnover(const Run& run) {
  double sum = std::abs(run.balance.source) + std::abs(run.balance.reaction);
  for (const BoundaryIntegrals& boundary : run.boundaries) sum += std::abs(boundary.flux);
  return sum;
}

/// Fluxes below this are the solver's error: its tolerance, times u of size one, times the best conductance
/// in a box of size one. Obstacles that part the electrodes leave no others.
double noise(const Recipe& recipe) {
  double beta = recipe.coefficient.background;
  for (const auto& zone : recipe.coefficient.zones) beta = std::max(beta, zone.second);
  return Recipe::options().tolerance * beta;
}

/// The values towards which the solution is drawn.
Range data_range(const Run& run) {
  Range range{infinity, -infinity};
  const auto add = [&](double value) {
    range = {std::min(range.lower, value), std::max(range.upper, value)};
  };
  for (const Entry& entry : run.recipe.entries)
    if (entry.holds()) add(entry.level);
  // A part that nothing holds gets zero mean.
  if (run.recipe.reaction > 0 || !run.result.removed_source.empty()) add(0);
  return range;
}

/// The width of that range, and of what a load adds to it.
double span(const Run& run) {
  const Range data = data_range(run);
  return (run.recipe.is_loaded() ? std::max(data.upper, run.solution.max) : data.upper) - data.lower;
}

Finding convergence(const Run& run) {
  return {"convergence", run.result.converged() ? 0 : infinity, run.name + ": " + run.result.reason};
}

Finding balance(const Run& run) {
  double excess = run.balance.source - run.balance.reaction;
  for (const BoundaryIntegrals& boundary : run.boundaries) excess += boundary.flux;
  const double summed = std::abs(excess) / turnover(run);
  const bool flows = turnover(run) > noise(run.recipe);
  const double imbalance = flows ? std::max(summed, run.balance.imbalance) : run.balance.imbalance;
  return {"balance", imbalance / allowed_imbalance,
          fmt::format("{}: imbalance {:.1e} as reported, {:.1e} of {:.1e} as summed", run.name,
                      run.balance.imbalance, summed, turnover(run))};
}

/// A load only raises the solution, so it keeps the lower bound, unless it was removed from a free part.
Finding bounds(const Run& run) {
  const Range data = data_range(run);
  const bool loaded = run.recipe.is_loaded();
  const bool removed = loaded && !run.result.removed_source.empty();
  const double overshoot =
      std::max(removed ? 0 : data.lower - run.solution.min, loaded ? 0 : run.solution.max - data.upper);
  return {"bounds", std::max(overshoot, 0.0) / span(run) / allowed_overshoot,
          fmt::format("{}: u from {:.4g} to {:.4g}, data from {:.4g} to {:.4g}", run.name, run.solution.min,
                      run.solution.max, data.lower, data.upper)};
}

/// Whether a warning is about this entry: it names it, lies at it, or is of small bodies and this is one.
bool is_about(const Unresolved& warning, const Entry& entry, const Recipe& recipe) {
  if (!warning.boundary.empty()) return warning.boundary == entry.name;
  if (warning.kind == "gap" && !entry.holds()) return false;
  std::vector<Solid> solids;
  if (entry.where) solids.push_back(*entry.where);
  for (const Body& body : recipe.bodies)
    if (body.name == entry.name) solids = body.solids;
  return std::any_of(solids.begin(), solids.end(), [&](const Solid& solid) {
    const std::optional<Bounds> box = solid.shape().bounds();
    return (box && warning.is_near(*box, recipe.grid)) ||
           (warning.kind == "body" && !entry.where &&
            solid.least_width() < small_body * largest_spacing(recipe.grid));
  });
}

/// The kind of a warning of either run that is about an entry, or empty.
std::string excuse_for(std::size_t entry, const Run& one, const Run& other) {
  for (const Run* run : {&one, &other})
    for (const Unresolved& warning : unresolved(run->warnings))
      if (is_about(warning, run->recipe.entries[entry], run->recipe)) return warning.kind;
  return "";
}

/// What b takes when a is driven, a takes when b is.
Finding reciprocity(const Run& from_a, const Run& from_b) {
  const double there = from_a.boundaries[1].flux;
  const double back = from_b.boundaries[0].flux;
  const double own = std::min(from_a.boundaries[0].flux, from_b.boundaries[1].flux);
  const double scale = std::max({std::abs(there), std::abs(back), shielded * own});
  const double allowed = tolerance(from_a.recipe) * scale + noise(from_a.recipe);
  // What arrives has passed every boundary that draws some of it off.
  std::string excuse;
  for (std::size_t n = 0; n < from_a.boundaries.size() && excuse.empty(); ++n)
    if (n < 2 || std::abs(from_a.boundaries[n].flux) > std::abs(there))
      excuse = excuse_for(n, from_a, from_b);
  return {"reciprocity", std::abs(there - back) / allowed,
          fmt::format("{:.5g} from a to b, {:.5g} back; tolerance {:.1f}%", there, back,
                      100 * tolerance(from_a.recipe)),
          excuse};
}

/// Fluxes are measured against all that flows through, and means against the span of the data.
Finding agreement(const Run& one, const Run& other) {
  const double allowed = tolerance(one.recipe);
  const double flow = std::max(turnover(one), turnover(other)) / 2 + noise(one.recipe) / allowed;
  const double range = std::max(span(one), span(other));
  Finding worst{"agreement", 0, ""};
  const auto compare = [&](const std::string& what, double first, double second, double scale) {
    const double share = std::abs(first - second) / scale / allowed;
    if (!(share <= worst.share))
      worst = {worst.check, share,
               fmt::format("{} {:.5g}, shifted {:.5g}; tolerance {:.1f}% of {:.3g}", what, first, second,
                           100 * allowed, scale)};
    return share;
  };
  compare("mean", one.solution.mean, other.solution.mean, range);
  compare("source", one.balance.source, other.balance.source, flow);

  // What a boundary that was warned of gains, the others lose: they may be off by as much again, no more.
  double warned_share = 0;
  std::string excuse;
  for (std::size_t n = 0; n < one.boundaries.size(); ++n) {
    const BoundaryIntegrals& first = one.boundaries[n];
    const BoundaryIntegrals& second = other.boundaries[n];
    const std::string& name = one.recipe.entries[n].name;
    double share = compare(name + "'s flux", first.flux, second.flux, flow);
    if (first.area > 0 && second.area > 0)
      share = std::max(share, compare(name + "'s mean", first.mean, second.mean, range));
    if (const std::string kind = excuse_for(n, one, other); !kind.empty() && share > warned_share) {
      warned_share = share;
      excuse = kind;
    }
  }
  if (worst.share <= 1 + warned_share) worst.excuse = excuse;
  return worst;
}

Finding worst_of(Finding (*check)(const Run&), const std::vector<Run>& runs) {
  Finding worst = check(runs[0]);
  for (const Run& run : runs)
    if (const Finding finding = check(run); !std::isnan(worst.share) && !(finding.share <= worst.share))
      worst = finding;
  return worst;
}

}  // namespace

Verdict judge(MPI_Comm comm, const Recipe& recipe) {
  Recipe shifted = recipe;
  shifted.grid = recipe.shifted;
  std::vector<Run> runs{Run(comm, "deck", recipe), Run(comm, "shifted", shifted)};
  // Without a third way out, reciprocity is only the balance again.
  const bool leaks = recipe.reaction > 0 || std::any_of(recipe.entries.begin() + 2, recipe.entries.end(),
                                                        std::mem_fn(&Entry::holds));
  if (leaks) {
    runs.emplace_back(comm, "a driven", recipe.driven_by(0));
    runs.emplace_back(comm, "b driven", recipe.driven_by(1));
  }

  Verdict verdict;
  for (const Run& run : runs) {
    verdict.iterations = std::max(verdict.iterations, run.result.iterations);
    for (const std::string& line : run.log(recipe)) verdict.log.push_back(line);
  }
  verdict.findings = {worst_of(convergence, runs)};
  if (!verdict.findings[0].passes()) return verdict;
  verdict.findings.insert(verdict.findings.end(),
                          {worst_of(balance, runs), worst_of(bounds, runs), agreement(runs[0], runs[1])});
  if (leaks) verdict.findings.push_back(reciprocity(runs[2], runs[3]));
  return verdict;
}

}  // namespace sweep
