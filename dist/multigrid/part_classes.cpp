#include <bit>

#include <ghostmg/dist/multigrid/parts.hpp>

namespace ghostmg::detail {

PartClasses::PartClasses(const Comm& comm, const GridLevel& level, const PartLabels& parts,
                         const std::vector<int>& class_of, int count)
    : comm_(&comm),
      sizes_(count),
      balance_totals_(count),
      volume_totals_(count),
      result_(count),
      on_device_(count) {
  const LocalGrid& grid = level.grid;
  const Lattice& lattice = grid.lattice;
  const InsideRows inside(grid, level.coefficients);
  PageVector<float> balance(grid.layout.size());
  PageVector<float> source(grid.layout.size());
  PageVector<float> volume(grid.layout.size());
  std::fill(source.begin(), source.end(), 1.0F);
  // The rows of a speck may not involve the source at all; its constant must then enter them all the same.
  constexpr std::int64_t speck_size = 64;
  for (const IrregularRow& row : level.rows.irregular)
    if (const int entry = row.terms[0].entry;
        parts.sizes[parts.of(entry)] > speck_size || row.follows_other_part)
      source[entry] = static_cast<float>(row.source * inside.scale());

  std::vector<ClassSpan> spans;
  grid.layout.for_each_of(grid.unknowns(grid.owned), [&](const Index& node, int entry) {
    const Ghost* ghost = grid.flags(entry) == flag::ghost ? grid.ghost_at(node) : nullptr;
    const int label =
        class_of[parts.of(ghost ? grid.layout.find(neighbour(node, std::countr_zero(ghost->links))) : entry)];
    if (label < 0) return;
    if (!spans.empty() && spans.back().label == label && spans.back().entry + spans.back().length == entry)
      ++spans.back().length;
    else
      spans.push_back({entry, 1, label});
    volume[entry] = balance[entry] = static_cast<float>(lattice.volume(node));
    if (ghost == nullptr) {
      ++sizes_[label];
    } else {
      // A ghost on the boundary stands for half a cell; its condition feeds its inside neighbours.
      volume[entry] *= ghost->point.offset == Point{} ? 0.5F : 0.0F;
      source[entry] = balance[entry] = 0;
      for (int d = 0; d < grid.directions(); ++d) {
        const Index near = neighbour(node, d);
        if (!ghost->serves(d) || grid.irregular(grid.layout.find(near)) || ghost->point.is_dirichlet())
          continue;
        const double beta = inside.beta(near);
        const LinkClosure closure(ghost->point, axis_of(d), 1, inside.link(near, opposite(d), beta), beta,
                                  lattice);
        balance[entry] += static_cast<float>(lattice.volume(near) * closure.feed *
                                             ScaledCondition(ghost->point, beta, lattice).scale);
      }
    }
    balance_totals_[label] += static_cast<double>(balance[entry]) * source[entry];
    volume_totals_[label] += volume[entry];
  });
  for (std::vector<double>* totals : {&sizes_, &balance_totals_, &volume_totals_})
    comm.reduce(*totals, MPI_SUM);
  spans_ = to_device(std::move(spans));
  balance_ = to_device(std::move(balance));
  source_ = to_device(std::move(source));
  volume_ = to_device(std::move(volume));
}

template <class T>
const std::vector<double>& PartClasses::average(const Array<float>& weight, const std::vector<double>& totals,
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

void PartClasses::select(const std::vector<double>& values) {
  copy_bytes(on_device_.data(), Space::device, values.data(), Space::host, values.size() * sizeof(double));
}

template <class T>
const std::vector<double>& PartClasses::mean_source(const Array<T>& r) {
  return average(balance_, balance_totals_, r);
}

template <class T>
void PartClasses::add_source(double scale, const Array<T>& r) const {
  add_by_class(spans_, source_, on_device_, scale, r);
}

const std::vector<double>& PartClasses::mean(const Array<double>& u) {
  return average(volume_, volume_totals_, u);
}

void PartClasses::add_constant(double scale, const Array<double>& u) const {
  add_by_class(spans_, {}, on_device_, scale, u);
}

template const std::vector<double>& PartClasses::mean_source(const Array<float>&);
template const std::vector<double>& PartClasses::mean_source(const Array<double>&);
template void PartClasses::add_source(double, const Array<float>&) const;
template void PartClasses::add_source(double, const Array<double>&) const;

}  // namespace ghostmg::detail
