#include <ghostmg/dist/partition/partition.hpp>

#include <bit>

namespace ghostmg::detail {

Partition::Partition(const Lattice& lattice, std::vector<Cut> cuts)
    : lattice_(lattice), cuts_(std::move(cuts)), depth_(static_cast<int>(std::bit_width(cuts_.size() - 1))) {}

void Partition::descend(const IndexBox& box, int first, int last, int depth,
                        const std::function<bool(const IndexBox&, int, int)>& wanted,
                        const std::function<void(int, const IndexBox&)>& visit) const {
  if (!wanted(box, first, last)) return;
  if (last - first == 1 || depth == depth_) return visit(first, box);
  const int middle = first + (last - first) / 2;
  const Cut cut = cuts_[middle];
  IndexBox lower = box;
  IndexBox upper = box;
  lower.upper[cut.axis] = upper.lower[cut.axis] = cut.position;
  descend(lower, first, middle, depth + 1, wanted, visit);
  descend(upper, middle, last, depth + 1, wanted, visit);
}

int Partition::active_ranks() const {
  return static_cast<int>(std::min<std::int64_t>(ranks(), std::int64_t{1} << depth_));
}

bool Partition::is_active(int rank) const { return box(rank) != IndexBox{}; }

IndexBox Partition::box(int rank) const {
  IndexBox found;
  descend(
      lattice_.nodes(), 0, ranks(), 0,
      [&](const IndexBox&, int first, int last) { return first <= rank && rank < last; },
      [&](int owner, const IndexBox& box) { found = owner == rank ? box : found; });
  return found;
}

Partition Partition::coarsened(const Index& ratio) const {
  Partition coarse = *this;
  coarse.lattice_ = lattice_.coarsened(ratio);
  for (Cut& cut : coarse.cuts_) cut.position = ceil_div(cut.position, ratio[cut.axis]);
  return coarse;
}

Partition Partition::merged() const {
  Partition fewer = *this;
  fewer.depth_ = std::max(depth_ - 1, 0);
  return fewer;
}

void Partition::for_each_overlap(const IndexBox& box, int reach,
                                 const std::function<void(int, const IndexBox&, const Index&)>& visit) const {
  if (box.size() == 0) return;
  IndexBox turns{{0, 0, 0}, {1, 1, 1}};
  for (int a = 0; a < lattice_.dim; ++a)
    if (lattice_.periodic[a]) {
      turns.lower[a] = ceil_div(-reach - box.upper[a] + 1, lattice_.cells[a]);
      turns.upper[a] = floor_div(lattice_.cells[a] + reach - 1 - box.lower[a], lattice_.cells[a]) + 1;
    }
  for_each_node(turns, [&](const Index& turn) {
    const Index by{turn[0] * lattice_.cells[0], turn[1] * lattice_.cells[1], turn[2] * lattice_.cells[2]};
    const auto part = [&](const IndexBox& owned) {
      return intersect(box, shift(grow(owned, reach, lattice_.dim), minus({0, 0, 0}, by)));
    };
    descend(
        lattice_.nodes(), 0, ranks(), 0,
        [&](const IndexBox& owned, int, int) { return part(owned).size() > 0; },
        [&](int rank, const IndexBox& owned) { visit(rank, part(owned), by); });
  });
}

}  // namespace ghostmg::detail
