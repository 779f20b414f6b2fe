#include <ghostmg/dist/solve/null_spaces.hpp>

namespace ghostmg::detail {

NullSpace::NullSpace(const Discretization& scheme, const std::vector<int>& set_of, int count)
    : comm_(&scheme.comm()),
      sizes_(count),
      source_totals_(count),
      volume_totals_(count),
      result_(count),
      on_device_(count) {
  const LocalGrid& grid = scheme.grid();
  const ComponentLabels& components = scheme.components();
  for (std::size_t component = 0; component < set_of.size(); ++component)
    if (set_of[component] >= 0) sizes_[set_of[component]] += static_cast<double>(components.sizes[component]);

  std::vector<RowMeasure> measures = scheme.row_measures();
  std::sort(measures.begin(), measures.end(),
            [](const RowMeasure& a, const RowMeasure& b) { return a.entry < b.entry; });
  auto next = measures.begin();
  // Weights that would all be 1 are left empty.
  const std::size_t weights = measures.empty() && !grid.lattice.axisymmetric ? 0 : grid.layout.size();
  PageVector<float> share(weights);
  PageVector<float> source(weights);
  PageVector<double> volume(weights);
  std::vector<ClassSpan> spans;
  grid.for_each_unknown([&](const Index& node, int entry) {
    const double cell = grid.lattice.volume(node);
    const bool listed = next != measures.end() && next->entry == entry;
    const RowMeasure row =
        listed ? *next++ : RowMeasure{entry, components.of(entry), static_cast<float>(cell), 1, cell};
    const int set = set_of[row.component];
    if (set < 0) return;
    append_entry(spans, entry, set);
    source_totals_[set] += static_cast<double>(row.share) * row.source;
    volume_totals_[set] += row.volume;
    if (weights == 0) return;
    share[entry] = row.share;
    source[entry] = row.source;
    volume[entry] = row.volume;
  });
  comm_->reduce(source_totals_, MPI_SUM);
  comm_->reduce(volume_totals_, MPI_SUM);
  spans_ = to_device(std::move(spans));
  share_ = to_device(std::move(share));
  source_ = to_device(std::move(source));
  volume_ = to_device(std::move(volume));
}

template <class T, class Weight>
const std::vector<double>& NullSpace::average(const Array<Weight>& weight, const std::vector<double>& totals,
                                              const Array<T>& u) {
  if (result_.empty()) return result_;
  fill_zero(on_device_);
  sum_by_class(spans_, weight, u, on_device_);
  copy_bytes(result_.data(), Space::host, on_device_.data(), Space::device, result_.size() * sizeof(double));
  comm_->reduce(result_, MPI_SUM);
  for (std::size_t n = 0; n < result_.size(); ++n) result_[n] /= totals[n];
  select(result_);
  return result_;
}

void NullSpace::select(const std::vector<double>& values) {
  copy_bytes(on_device_.data(), Space::device, values.data(), Space::host, values.size() * sizeof(double));
}

template <class T>
const std::vector<double>& NullSpace::mean_source(const Array<T>& r) {
  return average(share_, source_totals_, r);
}

template <class T>
void NullSpace::add_source(double scale, const Array<T>& r) const {
  add_by_class(spans_, source_, on_device_, scale, r);
}

const std::vector<double>& NullSpace::mean(const Array<double>& u) {
  return average(volume_, volume_totals_, u);
}

void NullSpace::add_constant(double scale, const Array<double>& u) const {
  add_by_class(spans_, {}, on_device_, scale, u);
}

template const std::vector<double>& NullSpace::mean_source(const Array<float>&);
template const std::vector<double>& NullSpace::mean_source(const Array<double>&);
template void NullSpace::add_source(double, const Array<float>&) const;
template void NullSpace::add_source(double, const Array<double>&) const;

NullSpaces find_null_spaces(const Discretization& scheme) {
  const ComponentLabels& components = scheme.components();
  const int count = static_cast<int>(components.sizes.size());
  if (count == 0) return {};

  Anchoring anchoring = scheme.anchoring();
  const Coefficients& coefficients = scheme.level().coefficients;
  if (coefficients.reaction > 0 || !coefficients.reaction_at.empty())
    scheme.grid().layout.for_each_of(
        scheme.inside(), [&, scale = coefficients.row_scale(scheme.grid().lattice)](const Index&, int entry) {
          anchoring.row_sums[components.of(entry)] += coefficients.reaction_of(entry) / scale;
        });
  scheme.comm().reduce(anchoring.row_sums, MPI_SUM);
  const int conditions = static_cast<int>(scheme.problem().boundaries.size());
  DisjointSets tied(count + conditions);
  join_everywhere(scheme.comm(), anchoring.ties, tied);

  std::vector<double> size(count);
  std::vector<double> row_sum(count);
  std::vector<bool> has_conductor(count);
  for (int component = 0; component < count; ++component) {
    size[tied.find(component)] += static_cast<double>(components.sizes[component]);
    row_sum[tied.find(component)] += anchoring.row_sums[component];
  }
  for (int condition = 0; condition < conditions; ++condition)
    if (const int root = tied.find(count + condition); root < count) has_conductor[root] = true;

  NullSpaces spaces;
  for (const bool floating : {false, true}) {
    std::vector<int> set_of(count, -1);
    int sets = 0;
    for (int component = 0; component < count; ++component) {
      const int root = tied.find(component);
      if (row_sum[root] > 0)
        spaces.least_row_sum = std::min(spaces.least_row_sum, row_sum[root] / size[root]);
      else if (has_conductor[root] == floating)
        set_of[component] = component == root ? sets++ : set_of[root];
    }
    if (sets > 0) (floating ? spaces.floating : spaces.free) = NullSpace(scheme, set_of, sets);
  }
  return spaces;
}

}  // namespace ghostmg::detail
