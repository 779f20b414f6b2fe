#pragma once

#include <ghostmg/dist/partition/bisection.hpp>

namespace ghostmg::detail {

/// Collective: the peak memory of each rank of the partition, all levels together, from a fit to measured
/// runs. `halos` are counts of nodes, and `sample_bytes` is that of this rank's `WorkSample`.
std::vector<double> peak_bytes(const Comm& comm, const Problem& problem, int order,
                               const Partition& partition, const std::vector<Load>& loads,
                               const std::vector<double>& halos, double sample_bytes);

}  // namespace ghostmg::detail
