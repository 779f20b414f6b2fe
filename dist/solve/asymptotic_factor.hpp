#pragma once

#include <functional>

#include <ghostmg/results.hpp>

namespace ghostmg::detail {

/// Calls `cycle`, which returns the ratio of a new defect to the last, until the rate of decay has settled.
///
/// The paper stops when two successive ratios agree. That also happens on the plateau before a slower mode
/// surfaces, and at the turning points of ratios that oscillate. So the rate is fitted to the last third of
/// the cycles, and must agree with that of the third before.
Factor asymptotic_factor(const std::function<double()>& cycle);

}  // namespace ghostmg::detail
