// Integrals of a solution over the domain and its boundary.

#include <ghostmg/dist/results/solution.hpp>

namespace ghostmg::detail {

Integrals Solution::integrals() const {
  // For each condition: the area, the flux, the integral of u, and the area over which u is known. Last, the
  // volume.
  std::vector<double> sums(4 * scheme_.problem().boundaries.size() + 1);
  scheme_.comm().agree([&] {
    sums.back() = scheme_.for_each_facet(u_, data_, false, [&](const FacetValues& facet) {
      double* sum = &sums[4 * static_cast<std::size_t>(facet.condition)];
      sum[0] += facet.area;
      if (std::isnan(facet.u)) return;
      sum[1] += facet.flux;
      sum[2] += facet.area * facet.u;
      sum[3] += facet.area;
    });
  });
  scheme_.comm().reduce(sums, MPI_SUM);

  Integrals result{sums.back(), {}};
  for (std::size_t n = 0; n + 1 < sums.size(); n += 4)
    result.boundaries.push_back({sums[n], sums[n + 1], sums[n + 3] > 0 ? sums[n + 2] / sums[n + 3] : 0});
  return result;
}

}  // namespace ghostmg::detail
