// Richardson's extrapolation, with an uncertainty after Roache's grid convergence index:
//   uncertainty = safety * change / (2^order - 1),
// a multiple of all the changes that further halvings would bring. A shape falls differently on each grid, so
// both the observed order and the last change can be accidents. As in Eca and Hoekstra's procedure, the
// uncertainty therefore grows as the data depart from the scheme's order.
#include "report/extrapolation.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace ghostmg::cli {
namespace {

/// The order of values near a re-entrant right angle; assumed when the data show nothing better.
constexpr double cautious_order = 2.0 / 3;
/// Roache's factor for an order that is not established.
constexpr double safety = 3;
/// Values that swing tend to bracket the limit, and their changes overstate their errors.
constexpr double swinging_safety = 2;
/// The order lost for each unit by which the observed one misses the formal one, on either side. With 1, an
/// irregular sequence at the cautious order passes too often for a faster one.
constexpr double distrust = 2;
/// Two successive observed orders this close are seldom an accident.
constexpr double order_agreement = 0.05;
/// Four grids show an order twice; coarser ones say little about the finest.
constexpr std::size_t most_grids = 4;
/// A solve may end with an error of this many tolerances.
constexpr double noise_reach = 100;

/// What two successive changes show.
struct Trend {
  double order;
  bool swings;

  bool converges() const { return !swings && order > 0; }
  double trusted_order(double formal_order) const {
    if (!converges()) return cautious_order;
    return std::max(cautious_order, formal_order - distrust * std::abs(order - formal_order));
  }
};

Trend trend_of(double earlier, double later, double noise) {
  const auto size = [&](double change) { return std::max(std::abs(change), noise); };
  const bool swings = (earlier < 0) != (later < 0) && std::min(std::abs(earlier), std::abs(later)) > noise;
  return {std::log2(size(earlier) / size(later)), swings};
}

bool is_established(const std::vector<Trend>& trends) {
  return trends.size() > 1 && trends.front().converges() && trends.back().converges() &&
         std::abs(trends.front().order - trends.back().order) <= order_agreement;
}

double trusted_order(const std::vector<Trend>& trends, double formal_order) {
  if (trends.empty()) return cautious_order;
  if (is_established(trends)) return std::min(trends.front().order, trends.back().order);
  return (trends.front().trusted_order(formal_order) + trends.back().trusted_order(formal_order)) / 2;
}

/// The sum of all further changes, if they shrink at `order`.
double still_to_come(double change, double order) { return change / (std::exp2(order) - 1); }

}  // namespace

Extrapolation extrapolate(std::span<const double> values, double noise, double formal_order) {
  const auto gap = std::find_if(values.rbegin(), values.rend(), [](double v) { return !std::isfinite(v); });
  values = values.last(std::min<std::size_t>(gap - values.rbegin(), most_grids));
  Extrapolation result;
  if (values.empty()) return result;
  result.value = values.back();
  if (values.size() == 1) return result;

  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  noise = std::max(noise, std::numeric_limits<double>::epsilon() * std::max(-*least, *most));
  if (*most - *least <= noise_reach * noise) {
    result.uncertainty = safety * still_to_come(*most - *least, cautious_order) + noise;
    return result;
  }

  std::vector<double> changes;
  std::vector<Trend> trends;
  for (std::size_t i = 1; i < values.size(); ++i) changes.push_back(values[i] - values[i - 1]);
  for (std::size_t i = 1; i < changes.size(); ++i)
    trends.push_back(trend_of(changes[i - 1], changes[i], noise));
  const double order = trusted_order(trends, formal_order);
  // Each change, shrunk to the finest grid, is a measure of the last; the largest guards against a chance
  // agreement of two grids.
  double envelope = 0;
  for (const double change : changes) envelope = std::max(envelope / std::exp2(order), std::abs(change));
  const bool swings = !trends.empty() && trends.back().swings;
  result.uncertainty = (swings ? swinging_safety : safety) * still_to_come(envelope, order) + noise;
  if (trends.empty()) return result;

  result.order = trends.back().order;
  if (is_established(trends))
    result.value += still_to_come(changes.back(), result.order);
  else if (trends.back().converges())
    result.value += still_to_come(changes.back(), std::clamp(result.order, cautious_order, formal_order));
  return result;
}

}  // namespace ghostmg::cli
