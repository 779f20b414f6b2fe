#include <ghostmg/dist/discretization/voxels.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <ghostmg/core/discretization/voxels/reconstruction.hpp>
#include <ghostmg/dist/discretization/scan_share.hpp>
#include <ghostmg/dist/discretization/warnings.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

struct PointShare {
  int source;
  Index node;
  double weight;
};

/// Multilinear weights on the voxels around a point, which is `offset` cells from `home`. Only those count
/// that are joined to the point's own voxel within its material. Nothing if the point is outside the domain.
void add_shares(const LocalGrid& grid, int source, const Index& home, const Point& offset,
                std::vector<PointShare>& shares) {
  const auto own = voxel_holding(grid, home, offset);
  if (!own) return;
  const int material = grid.material_of(grid.layout.find(*own));
  const Point way = offset - to_point(minus(*own, home));
  std::array<bool, 8> joined{};
  for (int corner = 0; corner < 1 << grid.lattice.dim; ++corner) {
    PointShare share{source, *own, 1};
    bool reached = corner == 0;
    for (int a = 0; a < grid.lattice.dim; ++a) {
      const bool moved = (corner >> a & 1) != 0;
      share.weight *= moved ? std::abs(way[a]) : 1 - std::abs(way[a]);
      if (moved) share.node[a] += way[a] < 0 ? -1 : 1;
      reached = reached || (moved && joined[corner ^ 1 << a]);
    }
    const int entry = grid.layout.find(share.node);
    joined[corner] = reached && entry >= 0 && grid.material_of(entry) == material;
    if (joined[corner]) shares.push_back({source, grid.lattice.wrap(share.node), share.weight});
  }
}

/// Calls visit(voxel, direction, contact) once for each face of an interface, from the voxel below it.
template <class Visit>
void for_each_contact(const VoxelFaces& faces, const Visit& visit) {
  if (!faces.has_interfaces()) return;
  for_each_voxel(faces.grid, faces.grid.owned, [&](const Voxel& voxel) {
    for (int d = 1; d < faces.grid.directions(); d += 2)
      if (const auto contact = voxel.next[d] >= 0 ? faces.contact(voxel, d) : std::nullopt)
        visit(voxel, d, *contact);
  });
}

}  // namespace

VoxelDiscretization::VoxelDiscretization(const Comm& comm, const Problem& problem)
    : VoxelDiscretization(
          comm, problem,
          bisect(comm, voxel_lattice(problem.grid), survey_scan(comm, problem), comm.size()).partition) {}

VoxelDiscretization::VoxelDiscretization(const Comm& comm, const Problem& problem, const Partition& partition)
    : Discretization(comm, problem, partition, read_scan_share(comm, problem, partition)),
      faces_(find_faces()) {
  // All neighbours are linked.
  set_components(
      label_components(comm, level(), inside_spans(grid()), [&](const auto& spans, const JoinSpans& join) {
        join_neighbours(
            spans, grid().lattice.dim, [](const Index&, int) { return true; }, join);
      }));
  share_point_sources();
}

VoxelFaces VoxelDiscretization::find_faces() const {
  std::optional<VoxelFaces> found;
  comm().agree([&] { found.emplace(grid(), level().coefficients, conditions()); });
  return std::move(found).value();
}

void VoxelDiscretization::share_point_sources() {
  const Lattice& lattice = grid().lattice;
  const std::vector<PointSource>& sources = problem().point_sources;
  std::vector<PointShare> shares;
  for (int n = 0; n < std::ssize(sources); ++n) {
    const Point x = lattice.wrap(sources[n].at);
    Point place{};
    Index home{};
    bool in_box = true;
    for (int a = 0; a < lattice.dim; ++a) {
      constexpr double rounding = 1e-9;  // in cells
      in_box = in_box && (lattice.periodic[a] || std::abs(x[a] - sources[n].at[a]) < rounding * lattice.h[a]);
      place[a] = (x[a] - lattice.origin[a]) / lattice.h[a];
      home[a] = std::clamp(static_cast<int>(place[a]), 0, lattice.cells[a] - 1);
    }
    if (in_box && contains(grid().owned, home)) add_shares(grid(), n, home, place - to_point(home), shares);
  }
  shares = comm().gather_all(shares);
  std::vector<double> totals(sources.size());
  for (const PointShare& share : shares) totals[share.source] += share.weight;
  for (std::size_t n = 0; n < sources.size(); ++n)
    if (totals[n] == 0)
      throw InputError(fmt::format("point source {} lies at {}, which is outside the domain", n + 1,
                                   lattice.describe(sources[n].at)));
  for (const auto& [source, node, weight] : shares)
    if (contains(grid().owned, node))
      point_shares_.push_back({grid().layout.find(node), sources[source].strength * weight /
                                                             (totals[source] * lattice.largest_volume())});
}

NodeSet VoxelDiscretization::conditioned_nodes() const {
  std::vector<LineSpan> spans;
  for (const VoxelWall& wall : faces_.walls()) spans.push_back({wall.node, 1});
  return {grid().owned, spans};
}

int VoxelDiscretization::condition_at(const Index& node) const {
  return faces_.walls_of(node, grid().layout.find(node)).front().condition;
}

// Along the axes, to the faces of the nearest voxel that no material claims.
double VoxelDiscretization::distance(const Index& node) const {
  const Lattice& lattice = grid().lattice;
  for (int steps = 1; steps <= margin; ++steps)
    for (int d = 0; d < grid().directions(); ++d)
      if (const Index other = step(node, axis_of(d), steps * side_of(d));
          grid().layout.find(other) < 0 && contains(lattice.given_nodes(), lattice.wrap(other)))
        return 0.5 - steps;
  return -margin;
}

void VoxelDiscretization::distances(const Index& first, std::span<double> values) const {
  for (int i = 0; i < std::ssize(values); ++i) values[i] = distance(step(first, 0, i));
}

void VoxelDiscretization::set_coefficients(const NodalField& beta, const NodalField& reaction) {
  take_coefficients(beta, reaction);
  rows_ = {};
  comm().agree([&] { rows_ = VoxelRows(faces_, conditions().threads(domain())); });
  const Lattice& lattice = grid().lattice;
  const double scale = level().coefficients.row_scale(lattice);
  double least = beta.least;
  for (std::size_t n = 0; n < rows_.kinds.size(); ++n)
    for (int d = 0; d < grid().directions(); ++d)
      if (const double weight = rows_.kinds[n].link[d]; weight > 0)
        least = std::min(least, weight * scale * lattice.h[axis_of(d)] * lattice.h[axis_of(d)]);
  contrast_ = beta.largest / comm().min(least);
}

void VoxelDiscretization::set_source(NodalField source) {
  for (const RowTerm& share : point_shares_) source.values[share.entry] += share.weight;
  keep_source(std::move(source));
}

RightSideSizes VoxelDiscretization::right_hand_side(const BoundaryData& data, const Array<double>& b) const {
  std::fill_n(b.data(), b.size(), 0);
  fill_other_rows(data, b);
  RightSideSizes sizes{};
  for (std::size_t i = 0; i < b.size(); ++i) sizes.largest = std::max(sizes.largest, std::abs(b[i]));
  return sizes;
}

void VoxelDiscretization::fill_other_rows(const BoundaryData& data, const Array<double>& b) const {
  comm().agree([&] { fill_voxel_right_side(faces_, data.given ? source() : Array<double>(), data, b); });
}

std::vector<std::string> VoxelDiscretization::warnings() const {
  Usage usage(*this);
  for (const VoxelWall& wall : faces_.walls()) usage.add(faces_.point(wall));
  comm().agree([&] {
    for_each_contact(faces_, [&](const Voxel&, int, const VoxelFaces::Touch& contact) {
      usage.add_interface(contact.interface);
    });
  });
  std::vector<std::string> found;
  usage.report(found);
  return found;
}

Anchoring VoxelDiscretization::anchoring() const {
  Anchoring result(components().sizes.size());
  const double scale = level().coefficients.row_scale(grid().lattice);
  for (const VoxelWall& wall : faces_.walls())
    if (wall.k > 0 && contains(grid().owned, wall.node))
      result.add(components().of(wall.entry), wall.condition,
                 faces_.sink(wall) / (grid().lattice.h[axis_of(wall.direction)] * scale), conditions());
  return result;
}

Aggregation VoxelDiscretization::aggregate(const Index& /*ratio*/, const IndexBox& /*owned*/) const {
  throw Error("the levels below a scan are networks, not graphs of blocks");
}

std::unique_ptr<Reconstruction> VoxelDiscretization::reconstruct(const Array<double>& u,
                                                                 const BoundaryData& data) const {
  return std::make_unique<VoxelReconstruction>(faces_, u, data);
}

void VoxelDiscretization::for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                                         const FacetVisitor& visit) const {
  comm().agree([&] {
    for (const VoxelWall& wall : faces_.walls()) {
      if (!contains(grid().owned, wall.node) || (only_floating && !conditions().floats(wall.condition)))
        continue;
      const int a = axis_of(wall.direction);
      const double outflow = faces_.outflow(wall, u[wall.entry], data);
      const BoundaryPoint point = faces_.point(wall);
      FacetValues found{wall.condition, faces_.area(a),
                        point.is_dirichlet()
                            ? data(point)
                            : u[wall.entry] - outflow * faces_.half_resistance(wall.entry, a),
                        -outflow * faces_.area(a)};
      found.material = grid().material_of(wall.entry);
      visit(found);
    }
  });
}

void VoxelDiscretization::for_each_joint(const Array<double>& u, const BoundaryData& data,
                                         const JointVisitor& visit) const {
  comm().agree([&] {
    for_each_contact(faces_, [&](const Voxel& voxel, int d, const VoxelFaces::Touch& contact) {
      const int a = axis_of(d);
      const double source = data.given ? faces_.source(contact) : 0;
      const double up = faces_.outflow(voxel, d, u, data);
      std::array entries{voxel.entry, voxel.next[d]};
      std::array outflows{up, -up - source};
      if (!contact.from_first) {
        std::swap(entries[0], entries[1]);
        std::swap(outflows[0], outflows[1]);
      }
      JointValues joint{contact.interface,
                        {},
                        faces_.area(a),
                        faces_.area(a) * outflows[0],
                        faces_.area(a) * source,
                        {},
                        {},
                        0,
                        true};
      for (const int side : {0, 1}) {
        joint.material[side] = grid().material_of(entries[side]);
        joint.u[side] = joint.implied_u[side] =
            u[entries[side]] - outflows[side] * faces_.half_resistance(entries[side], a);
      }
      visit(joint);
    });
  });
}

// As it arrives in the first voxels, which differs where an interface on the seam has a source.
Point VoxelDiscretization::seam_fluxes(const Array<double>& u, const BoundaryData& data) const {
  const Lattice& lattice = grid().lattice;
  Point sums{};
  comm().agree([&] {
    for (int a = 0; a < lattice.dim; ++a) {
      if (!lattice.periodic[a]) continue;
      IndexBox first = grid().owned;
      first.upper[a] = std::min(first.upper[a], 1);
      for_each_voxel(grid(), first, [&](const Voxel& voxel) {
        sums[a] -= faces_.area(a) * faces_.outflow(voxel, 2 * a, u, data);
      });
    }
  });
  return sums;
}

}  // namespace ghostmg::detail
