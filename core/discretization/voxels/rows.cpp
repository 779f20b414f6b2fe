#include <ghostmg/core/discretization/voxels/rows.hpp>

#include <bit>
#include <cstdint>

namespace ghostmg::detail {
namespace {

/// Numbers the distinct rows, in an open hash table.
class KindTable {
 public:
  int number(const VoxelKind<double>& kind) {
    int& found = slot(kind);
    if (found >= 0) return found;
    found = static_cast<int>(kinds_.size());
    kinds_.push_back(kind);
    if (2 * kinds_.size() > slots_.size()) {
      slots_.assign(2 * slots_.size(), -1);
      for (int n = 0; n < std::ssize(kinds_); ++n) slot(kinds_[n]) = n;
    }
    return static_cast<int>(kinds_.size()) - 1;
  }

  const PageVector<VoxelKind<double>>& kinds() const { return kinds_; }
  Array<VoxelKind<double>> finish() && { return Array<VoxelKind<double>>(std::move(kinds_)); }

 private:
  int& slot(const VoxelKind<double>& kind) {
    constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;  // Fibonacci hashing
    auto hash = std::bit_cast<std::uint64_t>(kind.sink);
    for (const double link : kind.link) hash = std::rotl(hash, 9) + std::bit_cast<std::uint64_t>(link);
    std::size_t at = (hash ^ hash >> 32) * golden >> (64 - std::countr_zero(slots_.size()));
    const auto is_same = [&](const VoxelKind<double>& other) {
      return other.sink == kind.sink && other.inverse == kind.inverse &&
             std::equal(kind.link, kind.link + 6, other.link);
    };
    while (slots_[at] >= 0 && !is_same(kinds_[slots_[at]])) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  std::vector<int> slots_ = std::vector<int>(1024, -1);
  PageVector<VoxelKind<double>> kinds_;
};

/// The rows of some voxels.
struct RowLists {
  KindTable table;
  std::array<PageVector<VoxelRow>, 2> colours;
  std::vector<VoxelSink> sinks;

  /// Moves another's rows to the end, and numbers their kinds anew.
  void take(RowLists& part) {
    std::vector<int> number;
    for (const VoxelKind<double>& kind : part.table.kinds()) number.push_back(table.number(kind));
    part.table = {};
    const auto move = [&](auto& from, auto& to) {
      for (auto& row : from) row.kind = number[row.kind];
      move_to_end(from, to);
    };
    move(part.colours[0], colours[0]);
    move(part.colours[1], colours[1]);
    move(part.sinks, sinks);
  }
};

void add_rows(const VoxelFaces& faces, const IndexBox& box, RowLists& rows) {
  const LocalGrid& grid = faces.grid;
  const Point& h = grid.lattice.h;
  const double scale = faces.coefficients.row_scale(grid.lattice);
  const Point per_coefficient = over({1, 1, 1}, scale * times(h, h));

  // Neighbours across an odd seam are relaxed at once. Counting their link twice in the diagonal damps that
  // Jacobi step.
  IndexBox coloured = grid.stored();
  for (int a = 0; a < grid.lattice.dim; ++a)
    if (grid.lattice.has_odd_seam(a)) {
      coloured.lower[a] = 0;
      coloured.upper[a] = grid.lattice.cells[a];
    }
  const IndexBox off_seams = grow(coloured, -1, grid.lattice.dim);
  const auto write = [&](const Voxel& voxel, std::span<const VoxelWall> walls) {
    VoxelKind<double> kind{{}, faces.coefficients.reaction_of(voxel.entry) / scale, 0};
    for (int d = 0; d < grid.directions(); ++d)
      if (voxel.next[d] >= 0) kind.link[d] = faces.link_coefficient(voxel, d) * per_coefficient[axis_of(d)];
    for (const VoxelWall& wall : walls) kind.sink += faces.sink(wall) / (h[axis_of(wall.direction)] * scale);
    double diagonal = kind.sink;
    for (int d = 0; d < grid.directions(); ++d)
      diagonal += kind.link[d] * (contains(coloured, neighbour(voxel.node, d)) ? 1 : 2);
    kind.inverse = diagonal > 0 ? 1 / diagonal : 0;
    return rows.table.number(kind);
  };
  // In a uniform material a row without walls follows from which neighbours there are.
  const bool uniform =
      faces.coefficients.beta_at.empty() && faces.coefficients.reaction_at.empty() && !faces.has_interfaces();
  std::array<int, 1 << 6> by_neighbours{};
  by_neighbours.fill(-1);
  for_each_voxel(grid, box, [&](const Voxel& voxel) {
    VoxelRow row{voxel.entry, 0, {}};
    unsigned neighbours = 0;
    for (int d = 0; d < 6; ++d) neighbours |= (voxel.next[d] >= 0 ? 1U : 0U) << d;
    for (int d = 2; d < 6; ++d) row.next[d - 2] = voxel.next[d] >= 0 ? voxel.next[d] : voxel.entry;
    const auto walls = faces.walls_of(voxel.node, voxel.entry);
    if (uniform && walls.empty() && contains(off_seams, voxel.node)) {
      if (by_neighbours[neighbours] < 0) by_neighbours[neighbours] = write(voxel, {});
      row.kind = by_neighbours[neighbours];
    } else {
      row.kind = write(voxel, walls);
    }
    rows.colours[(voxel.node[0] + voxel.node[1] + voxel.node[2]) & 1].push_back(row);
    if (rows.table.kinds()[row.kind].sink > 0) rows.sinks.push_back({row.entry, row.kind});
  });
}

}  // namespace

VoxelRows::VoxelRows(const VoxelFaces& faces, const Threads& threads) {
  const LocalGrid& grid = faces.grid;
  RowLists all;
  // Room that is not used costs nothing, whereas growing would copy.
  for (PageVector<VoxelRow>& list : all.colours) list.reserve(grid.layout.size());
  threads.in_order(
      slabs_of(grid.owned, grid.lattice.dim), RowLists(),
      [&](const IndexBox& slab, RowLists& own) { add_rows(faces, slab, own); },
      [&](RowLists& own) { all.take(own); });
  kinds = std::move(all.table).finish();
  colours = {to_device(std::move(all.colours[0])), to_device(std::move(all.colours[1]))};
  sinks = to_device(std::move(all.sinks));
}

template <class T>
VoxelOperator<T> VoxelRows::on_device() const {
  if constexpr (std::is_same_v<T, double>) {
    return {colours, sinks, kinds.in(Space::device)};
  } else {
    const Array<VoxelKind<T>> rounded(kinds.size(), Space::host);
    for (std::size_t n = 0; n < kinds.size(); ++n) {
      for (int d = 0; d < 6; ++d) rounded[n].link[d] = static_cast<T>(kinds[n].link[d]);
      rounded[n].sink = static_cast<T>(kinds[n].sink);
      rounded[n].inverse = static_cast<T>(kinds[n].inverse);
    }
    return {colours, sinks, rounded.in(Space::device)};
  }
}

template VoxelOperator<float> VoxelRows::on_device() const;
template VoxelOperator<double> VoxelRows::on_device() const;

void fill_voxel_right_side(const VoxelFaces& faces, const Array<double>& source, const BoundaryData& data,
                           const Array<double>& b) {
  const LocalGrid& grid = faces.grid;
  const Point& h = grid.lattice.h;
  const double scale = faces.coefficients.row_scale(grid.lattice);
  grid.layout.for_each_in(
      grid.owned, [&](const Index&, int entry) { b[entry] = source.empty() ? 0 : source[entry] / scale; });
  for (const VoxelWall& wall : faces.walls())
    if (contains(grid.owned, wall.node))
      b[wall.entry] += faces.feed(wall, data) / (h[axis_of(wall.direction)] * scale);
  if (!data.given || !faces.has_interfaces()) return;
  for_each_voxel(grid, grid.owned, [&](const Voxel& voxel) {
    for (int d = 0; d < grid.directions(); ++d)
      if (const double drop = voxel.next[d] >= 0 ? faces.drop(voxel, d) : 0; drop != 0)
        b[voxel.entry] += faces.link_coefficient(voxel, d) * drop / (h[axis_of(d)] * h[axis_of(d)] * scale);
  });
}

}  // namespace ghostmg::detail
