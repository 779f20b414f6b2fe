#include <ghostmg/core/transfer/voxel_network.hpp>

#include <algorithm>

namespace ghostmg::detail {

VoxelNetwork::VoxelNetwork(const LocalGrid& grid, const VoxelRows& rows)
    : grid_(grid),
      colours_{rows.colours[0].in(Space::host), rows.colours[1].in(Space::host)},
      kinds_(rows.on_device<float>().kinds.in(Space::host)),
      place_(grid.layout.size(), -1) {
  for (const int colour : {0, 1})
    for (int n = 0; n < std::ssize(colours_[colour]); ++n) place_[colours_[colour][n].entry] = 2 * n + colour;
}

Groups VoxelNetwork::group() const {
  // A link is strong for a voxel if it has this share of its strongest. Relaxation evens the error out along
  // those alone.
  constexpr float strong_link = 0.25F;
  std::vector<float> scale(kinds_.size());
  // A voxel that its sink holds is left out. In a group it would hold all members, even a good conductor that
  // it hardly touches.
  for (std::size_t n = 0; n < kinds_.size(); ++n)
    if (const float strongest = *std::max_element(kinds_[n].link, kinds_[n].link + 6);
        strongest > strong_link * kinds_[n].sink)
      scale[n] = strongest;

  PageVector<int> earlier(place_.size(), Groups::none);
  std::vector<bool> joined(place_.size());
  grid_.layout.for_each_in(grid_.owned, [&](const Index& node, int entry) {
    const VoxelRow& own = row(entry);
    if (scale[own.kind] == 0) return;
    earlier[entry] = entry;
    for (int a = 0; a < grid_.lattice.dim; ++a) {
      const float weight = kinds_[own.kind].link[2 * a];
      if (node[a] % 2 == 0 || weight == 0 || node[a] == grid_.owned.lower[a]) continue;
      const int other = neighbour_of(own, 2 * a);
      if (earlier[other] == Groups::none ||
          weight <= strong_link * std::max(scale[own.kind], scale[row(other).kind]))
        continue;
      join_groups(earlier, entry, other);
      joined[entry] = joined[other] = true;
    }
  });

  for (int entry = 0; entry < std::ssize(place_); ++entry) {
    if (earlier[entry] == Groups::none || joined[entry]) continue;
    NetworkLink best{entry, strong_link * scale[row(entry).kind]};
    for_each_link(entry, [&](int other, float weight) {
      if (earlier[other] != Groups::none && weight > best.weight) best = {other, weight};
    });
    join_groups(earlier, entry, best.other);
  }
  return Groups(std::move(earlier));
}

}  // namespace ghostmg::detail
