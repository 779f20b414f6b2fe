#include <ghostmg/dist/solve/asymptotic_factor.hpp>

#include <cmath>
#include <span>

namespace ghostmg::detail {
namespace {

/// The rate of the least-squares line through the logarithms of the defects: a geometric mean of the ratios
/// with parabolic weights, in which oscillations cancel much sooner than in a plain one.
double fitted_rate(std::span<const double> ratios) {
  double sum = 0;
  double total = 0;
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    const auto weight = static_cast<double>((i + 1) * (ratios.size() - i));
    sum += weight * std::log(ratios[i]);
    total += weight;
  }
  return std::exp(sum / total);
}

}  // namespace

Factor asymptotic_factor(const std::function<double()>& cycle) {
  constexpr std::size_t fewest_cycles = 36;
  constexpr std::size_t most_cycles = 400;
  constexpr double agreement = 5e-3;
  constexpr int confirmations = 5;
  constexpr double exact = 1e-9;  // a direct solve: all that is left is rounding

  Factor result;
  for (int agreed = 0; !result.settled && result.ratios.size() < most_cycles;) {
    const double ratio = result.ratios.emplace_back(cycle());
    if (ratio < exact || !std::isfinite(ratio)) return {ratio, ratio < exact, std::move(result.ratios)};
    if (result.ratios.size() < fewest_cycles) continue;
    const std::span<const double> all(result.ratios);
    const std::size_t third = all.size() / 3;
    result.factor = fitted_rate(all.last(third));
    const double before = fitted_rate(all.last(2 * third).first(third));
    agreed = std::abs(result.factor - before) < agreement * result.factor ? agreed + 1 : 0;
    result.settled = agreed == confirmations;
  }
  return result;
}

}  // namespace ghostmg::detail
