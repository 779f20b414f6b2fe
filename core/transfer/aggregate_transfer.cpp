#include <ghostmg/core/transfer/aggregate_transfer.hpp>

#include <ghostmg/core/kernels/transfer.hpp>

namespace ghostmg::detail {

template <class T>
AggregateTransfer<T>::AggregateTransfer(Aggregation aggregation, const Graph& coarse) {
  std::vector<int> entry;
  for (const Vertex& vertex : aggregation.vertices) entry.push_back(coarse.find(vertex.node, vertex.piece));
  for (std::size_t n = 0; n < aggregation.sums.size(); ++n)
    aggregation.sums.target[n] = entry[aggregation.sums.target[n]];
  for (std::size_t i = 0; i < aggregation.parent.size(); ++i)
    aggregation.parent[i] = aggregation.share[i] != 0 ? entry[aggregation.parent[i]] : 0;
  sums_ = to_device_as<T>(aggregation.sums);
  parent_ = to_device(std::move(aggregation.parent));
  share_ = to_device(std::move(aggregation.share));
}

template <class T>
void AggregateTransfer<T>::restrict(const Array<T>& fine, const Array<double>& coarse) const {
  apply_rows(sums_, fine, coarse);
}

template <class T>
void AggregateTransfer<T>::interpolate(const Array<double>& coarse, const Array<T>& fine) const {
  add_from_parents(parent_, share_, coarse, fine);
}

template class AggregateTransfer<float>;
template class AggregateTransfer<double>;

}  // namespace ghostmg::detail
