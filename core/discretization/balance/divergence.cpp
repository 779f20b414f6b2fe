#include <ghostmg/core/discretization/balance/divergence.hpp>

#include <fmt/format.h>

#include <ghostmg/core/grid/disjoint_sets.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

[[noreturn]] void refuse_face(const Lattice& lattice, const Index& cell, int direction) {
  const int a = axis_of(direction);
  Point middle{};
  middle[a] = 0.5 * side_of(direction);
  throw InputError(fmt::format(
      "the velocity along {} is not finite, or is in no block, on the open face at {}",
      (lattice.axisymmetric ? "rz" : "xyz")[a], lattice.describe(lattice.position(cell, middle))));
}

bool share_a_neighbour(const Pieces& pieces, int piece, int other) {
  bool shared = false;
  pieces.for_each_link(pieces.volume(piece), [&](const Link& own) {
    pieces.for_each_link(pieces.volume(other), own.direction, [&](const Link& theirs) {
      shared = shared || own.other.entry == theirs.other.entry;
    });
  });
  return shared;
}

/// The sets of a cell's pieces that count as one, since the flux between them is not among the host's
/// values: those on the two sides of an interface, and those around the tip of a body, which share a face
/// with one neighbour.
DisjointSets join_fluid(const Pieces& pieces, const std::pair<int, int>& cell) {
  DisjointSets sets(cell.second - cell.first);
  bool has_walls = false;
  for (int piece = cell.first; piece < cell.second; ++piece)
    has_walls = has_walls || !pieces.facets(piece).empty();
  for (const Contact& contact : pieces.contacts(cell))
    sets.join(contact.piece - cell.first, contact.other - cell.first);
  for (int piece = cell.first; piece < cell.second; ++piece)
    for (int earlier = cell.first; earlier < piece; ++earlier)
      if (!has_walls || share_a_neighbour(pieces, piece, earlier))
        sets.join(piece - cell.first, earlier - cell.first);
  return sets;
}

/// One thread's work on cut cells. It writes only to their own values.
class CutDivergence {
 public:
  CutDivergence(const Fluxes& fluxes, const std::vector<FaceField>& velocity, const WallVelocities& walls)
      : fluxes_(fluxes), lattice_(fluxes.grid.lattice), velocity_(velocity), walls_(walls) {}

  /// Returns the cell's net outflow.
  double take(const Index& node, Divergence& all) {
    const auto cell = fluxes_.pieces.in_cell(node);
    for (int d = 0; d < fluxes_.grid.directions(); ++d) move_box_face(node, cell, d);
    DisjointSets sets = join_fluid(fluxes_.pieces, cell);
    bodies_.assign(cell.second - cell.first, {});
    for (int piece = cell.first; piece < cell.second; ++piece)
      add_piece(fluxes_.pieces.volume(piece), bodies_[sets.find(piece - cell.first)]);

    double net = 0;
    unsigned taken = 0;
    bool is_parted = false;
    for (Body& body : bodies_) {
      const double at_walls = wall_outflow(body);
      all.at_walls[cell.first] += lattice_.largest_volume() * at_walls;
      net += body.outflow += at_walls;
      is_parted = is_parted || (taken & body.open_faces) != 0;
      taken |= body.open_faces;
    }
    if (is_parted) parted.push_back(node);
    for (int piece = cell.first; piece < cell.second; ++piece) {
      const Body& body = bodies_[sets.find(piece - cell.first)];
      all.of_pieces[piece] = body.outflow / body.size;
    }
    return net;
  }

  double largest_flux = 0;
  std::vector<Index> parted;

 private:
  /// A set of `join_fluid`.
  struct Body {
    double size = 0;
    double outflow = 0;       ///< through its faces, and at last in all
    unsigned open_faces = 0;  ///< a bit for each direction
    bool is_free = false;     ///< it has a surface with a given pressure
    Point gap{};              ///< the sum of area n over its faces and its walls
    double wall_area = 0;
    Point wall_motion{};  ///< the sum of area w over its walls
    double swept = 0;     ///< and that of area w . n
  };

  /// A curved facet's area exceeds the plane one that would close the cell. The gap moves with the walls,
  /// so that a body in a stream of its own velocity disturbs nothing. Along r a ring has no such closure.
  double wall_outflow(const Body& body) const {
    if (body.is_free) return -body.outflow;
    Point gap = body.gap;
    if (lattice_.axisymmetric) gap[0] = 0;
    return body.wall_area > 0 ? body.swept - dot(body.wall_motion, gap) / body.wall_area : 0;
  }

  double& face(const Index& node, int direction) const {
    const FaceField& faces = velocity_[axis_of(direction)];
    return faces.values()[faces.find(node, side_of(direction))];
  }

  /// Nothing if the facet's wall was given none.
  std::optional<Point> wall_velocity(const Index& node, const Facet& facet) {
    const BoundaryPoint& point = facet.point;
    if (point.condition == BoundaryPoint::on_axis || !walls_[point.condition]) return std::nullopt;
    Point w{};
    for (int a = 0; a < lattice_.dim; ++a) {
      w[a] = (*walls_[point.condition])[a](point.x, point.normal);
      if (!std::isfinite(w[a]))
        throw InputError(fmt::format("the wall velocity of {} is not finite at {}",
                                     fluxes_.conditions.condition_name(point.condition),
                                     lattice_.describe(point.x)));
      largest_flux = std::max(largest_flux, std::abs(w[a]) * face_area(lattice_, node, 2 * a + 1));
    }
    return w;
  }

  void move_box_face(const Index& node, const std::pair<int, int>& cell, int direction) {
    double area = 0;
    double flux = 0;
    for (int piece = cell.first; piece < cell.second; ++piece)
      for (const Facet& facet : fluxes_.pieces.facets(piece)) {
        if (box_direction(facet, fluxes_.conditions) != direction) continue;
        const std::optional<Point> w = wall_velocity(node, facet);
        if (!w) return;
        area += fluxes_.area(node, facet);
        flux += fluxes_.area(node, facet) * (*w)[axis_of(direction)];
      }
    if (area > 0) face(node, direction) = flux / area;
  }

  void add_piece(const Volume& volume, Body& body) {
    body.size += fluxes_.size(volume);
    for (int d = 0; d < fluxes_.grid.directions(); ++d) {
      const double area = volume.entry >= 0 ? open_area(fluxes_, volume, d) : 0;
      if (area == 0) continue;
      const double speed = face(volume.node, d);
      if (!std::isfinite(speed)) refuse_face(lattice_, volume.node, d);
      body.outflow += side_of(d) * area * speed;
      body.gap[axis_of(d)] += side_of(d) * area;
      body.open_faces |= 1U << d;
      largest_flux = std::max(largest_flux, std::abs(speed) * face_area(lattice_, volume.node, d));
    }
    for (const Facet& facet : fluxes_.pieces.facets(volume.piece)) {
      if (box_direction(facet, fluxes_.conditions)) continue;
      const double area = fluxes_.area(volume.node, facet);
      const Point w = wall_velocity(volume.node, facet).value_or(Point{});
      body.is_free = body.is_free || facet.point.is_dirichlet();
      body.gap = body.gap + area * facet.point.normal;
      body.wall_area += area;
      body.wall_motion = body.wall_motion + area * w;
      body.swept += area * dot(w, facet.point.normal);
    }
  }

  const Fluxes& fluxes_;
  const Lattice& lattice_;
  const std::vector<FaceField>& velocity_;
  const WallVelocities& walls_;
  std::vector<Body> bodies_;
};

/// For a span of whole cells and one axis. Returns the largest flux.
double take_span_divergence(const Lattice& lattice, const FaceField& velocity, const Index& first,
                            std::span<double> source) {
  const int a = velocity.axis();
  const double* lower = &velocity.values()[velocity.find(first, -1)];
  const double* upper = &velocity.values()[velocity.find(first, 1)];
  double largest = 0;
  for (int i = 0; i < std::ssize(source); ++i) {
    const Index cell = step(first, 0, i);
    const double in = lower[i] * face_area(lattice, cell, 2 * a);
    const double out = upper[i] * face_area(lattice, cell, 2 * a + 1);
    if (!std::isfinite(out - in)) refuse_face(lattice, cell, std::isfinite(in) ? 2 * a + 1 : 2 * a);
    source[i] -= (out - in) / lattice.volume(cell);
    largest = std::max(largest, std::abs(in));
  }
  return largest;
}

}  // namespace

Divergence take_divergence(const Fluxes& fluxes, const StaggeredCells& cells,
                           const std::vector<FaceField>& velocity, const WallVelocities& walls,
                           const Array<double>& source) {
  const LocalGrid& grid = fluxes.grid;
  Divergence all;
  all.of_pieces.resize(fluxes.pieces.all().size());
  all.at_walls.resize(fluxes.pieces.all().size());
  const auto note_flux = [&](double flux) { all.largest_flux = std::max(all.largest_flux, flux); };

  const auto take_whole = [&](const Items& part, double& largest) {
    cells.whole.for_each_span(part, [&](const Index& first, int length) {
      const std::span<double> own(&source[grid.layout.find(first)], length);
      for (const FaceField& faces : velocity)
        largest = std::max(largest, take_span_divergence(grid.lattice, faces, first, own));
    });
  };
  Threads().in_order(cells.whole.divide(cheap_grain), 0.0, take_whole, note_flux);

  const auto take_cut = [&](const Items& part, CutDivergence& own) {
    grid.layout.for_each_of(cells.cut, part, [&](const Index& node, int entry) {
      const double net = own.take(node, all);
      if (entry >= 0) source[entry] -= net / grid.lattice.volume(node);
    });
  };
  fluxes.threads().in_order(cells.cut.divide(costly_grain), CutDivergence(fluxes, velocity, walls), take_cut,
                            [&](CutDivergence& own) {
                              note_flux(own.largest_flux);
                              move_to_end(own.parted, all.parted);
                            });
  return all;
}

}  // namespace ghostmg::detail
