#include <ghostmg/core/transfer/aggregate_transfer.hpp>

namespace ghostmg::detail {

template <class T>
AggregateTransfer<T>::AggregateTransfer(Aggregation aggregation, std::span<const int> entries) {
  for (std::size_t n = 0; n < aggregation.sums.size(); ++n)
    aggregation.sums.target[n] = entries[aggregation.sums.target[n]];
  for (CubeRun& run : aggregation.cubes) run.parent = entries[run.parent];
  PageVector<Child> children;
  children.reserve(aggregation.share.size());  // room that is not used costs nothing
  for (int entry = 0; entry < std::ssize(aggregation.share); ++entry)
    if (const float share = aggregation.share[entry]; share != 0)
      children.push_back({entry, entries[aggregation.parent[entry]], share});
  sums_ = to_device_as<T>(aggregation.sums);
  children_ = to_device(std::move(children));
  cubes_ = to_device(std::move(aggregation.cubes));
}

template <class T>
void AggregateTransfer<T>::restrict(const Array<T>& fine, const Array<double>& coarse) const {
  apply_rows(sums_, fine, coarse);
  sum_cubes(cubes_, fine, coarse);
}

template <class T>
void AggregateTransfer<T>::interpolate(const Array<double>& coarse, const Array<T>& fine) const {
  add_from_parents(children_, coarse, fine);
  add_to_cubes(cubes_, coarse, fine);
}

template class AggregateTransfer<float>;
template class AggregateTransfer<double>;

}  // namespace ghostmg::detail
