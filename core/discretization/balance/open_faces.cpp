#include <ghostmg/core/discretization/balance/open_faces.hpp>

namespace ghostmg::detail {

namespace {

/// An open face.
struct OpenFace {
  Index cell;  ///< on one side of it
  int direction;
  double area;
  double flux;  ///< up the axis; zero unless a solution is read
};

/// Reads a solution's fluxes out of volumes.
class Outflows {
 public:
  explicit Outflows(const SolvedState& state)
      : state_(state), boundary_(state.fluxes, state.u, state.source, state.sources, state.data) {}

  double through_face(const Volume& volume, int direction) {
    const Fluxes& fluxes = state_.fluxes;
    terms_.clear();
    fluxes.pieces.for_each_link(volume, direction,
                                [&](const Link& link) { fluxes.add_outflow(volume, link, terms_); });
    double sum = 0;
    for (std::size_t n = 0; n < terms_.size(); n += 2)
      sum += terms_[n].weight * (state_.u[terms_[n].entry] - state_.u[terms_[n + 1].entry]);
    return sum + through_facets(volume.piece, direction);
  }

  /// Through those on one of the box's faces or, without a direction, through the walls.
  double through_facets(int piece, std::optional<int> direction) {
    const Fluxes& fluxes = state_.fluxes;
    const auto facets = fluxes.pieces.facets(piece);
    const auto counts = [&](const Facet& facet) {
      return box_direction(facet, fluxes.conditions) == direction;
    };
    if (std::none_of(facets.begin(), facets.end(), counts)) return 0;
    found_.clear();
    boundary_.read_facets(piece, found_);
    double inflow = 0;
    auto values = found_.begin();
    for (const Facet& facet : facets) {
      if (facet.point.condition == BoundaryPoint::on_axis) continue;
      inflow += counts(facet) ? values->flux : 0;
      ++values;
    }
    return -inflow / fluxes.grid.lattice.largest_volume();
  }

 private:
  const SolvedState& state_;
  BoundaryValues boundary_;
  std::vector<RowTerm> terms_;
  std::vector<FacetValues> found_;
};

/// Calls visit(face) for the open faces in one direction of a set of cells. `state` may be null.
template <class Visit>
void sum_over_pieces(const Fluxes& fluxes, const SolvedState* state, const NodeSet& cells, int direction,
                     const Visit& visit) {
  fluxes.threads().for_each(cells.divide(costly_grain), [&](const Items& part) {
    std::optional<Outflows> outflows;
    if (state != nullptr) outflows.emplace(*state);
    fluxes.grid.layout.for_each_of(cells, part, [&](const Index& cell, int entry) {
      OpenFace face{cell, direction, 0, 0};
      const auto add = [&](const Volume& volume) {
        face.area += open_area(fluxes, volume, direction);
        if (outflows && volume.entry >= 0)
          face.flux += side_of(direction) * outflows->through_face(volume, direction);
      };
      const auto [first, end] = fluxes.pieces.in_cell(cell);
      if (first == end) add({cell, entry, Volume::whole});
      for (int piece = first; piece < end; ++piece) add(fluxes.pieces.volume(piece));
      if (face.area > 0) visit(face);
    });
  });
}

/// Calls update(value, face) once for each open face of a field.
template <class Update>
void update_faces(const Fluxes& fluxes, const SolvedState* state, const StaggeredCells& cells,
                  const FaceField& faces, const Update& update) {
  const LocalGrid& grid = fluxes.grid;
  const int a = faces.axis();
  const NodeSet bulk = subtract(cells.whole, fluxes.conductivities.special_nodes());
  Threads().for_each(bulk.divide(cheap_grain), [&](const Items& part) {
    bulk.for_each_span(part, [&](const Index& first, int length) {
      const int own = grid.layout.find(first);
      const int below = grid.layout.find(step(first, a, -1));
      double* values = &faces.values()[faces.find(first, -1)];
      for (int i = 0; i < length; ++i) {
        OpenFace face{step(first, 0, i), 2 * a, face_area(grid.lattice, step(first, 0, i), 2 * a), 0};
        if (state != nullptr)
          face.flux =
              (fluxes.coefficients.beta_along(own + i, a) + fluxes.coefficients.beta_along(below + i, a)) *
              (state->u[below + i] - state->u[own + i]) * face.area / (2 * grid.lattice.h[a]);
        update(values[i], face);
      }
    });
  });
  const auto visit = [&](const OpenFace& face) {
    update(faces.values()[faces.find(face.cell, side_of(face.direction))], face);
  };
  sum_over_pieces(fluxes, state, subtract(cells.all, bulk), 2 * a, visit);
  sum_over_pieces(fluxes, state, intersect(cells.all, faces.last_cells()), 2 * a + 1, visit);
}

}  // namespace

double open_area(const Fluxes& fluxes, const Volume& volume, int direction) {
  double area = 0;
  fluxes.pieces.for_each_link(volume, direction, [&](const Link& link) {
    area += fluxes.shape_factor(volume, link) * fluxes.grid.lattice.h[axis_of(direction)];
  });
  for (const Facet& facet : fluxes.pieces.facets(volume.piece))
    if (box_direction(facet, fluxes.conditions) == direction) area += fluxes.area(volume.node, facet);
  return area;
}

StaggeredCells::StaggeredCells(const Fluxes& fluxes)
    : box(intersect(fluxes.grid.owned, fluxes.grid.lattice.given_nodes())),
      all(unite(clip(fluxes.grid.inside, box), clip(fluxes.pieces.nodes(), box))),
      whole(subtract(all, fluxes.pieces.nodes())),
      cut(subtract(all, whole)) {}

double volume_fraction(const Fluxes& fluxes, const Index& cell) {
  const auto [first, end] = fluxes.pieces.in_cell(cell);
  if (first == end) return fluxes.grid.is(cell, flag::inside) ? 1 : 0;
  double sum = 0;
  for (int piece = first; piece < end; ++piece) sum += fluxes.size(fluxes.pieces.volume(piece));
  return std::min(1.0, sum / fluxes.grid.lattice.volume(cell));
}

void set_apertures(const Fluxes& fluxes, const StaggeredCells& cells, const FaceField& faces) {
  update_faces(fluxes, nullptr, cells, faces, [&](double& value, const OpenFace& face) {
    value = face.area / face_area(fluxes.grid.lattice, face.cell, face.direction);
  });
}

void set_face_fluxes(const SolvedState& state, const StaggeredCells& cells, const FaceField& faces) {
  const double unit = state.fluxes.grid.lattice.largest_volume();
  update_faces(state.fluxes, &state, cells, faces,
               [unit](double& value, const OpenFace& face) { value = unit * face.flux; });
}

void set_face_fluxes(const Fluxes& fluxes, const StaggeredCells& cells, const FaceField& velocity,
                     const FaceField& faces) {
  const double unit = fluxes.grid.lattice.largest_volume();
  update_faces(fluxes, nullptr, cells, faces, [&](double& value, const OpenFace& face) {
    value = unit * face.area * velocity.values()[velocity.find(face.cell, side_of(face.direction))];
  });
}

void correct_velocity(const SolvedState& state, const StaggeredCells& cells, const FaceField& velocity) {
  update_faces(state.fluxes, &state, cells, velocity,
               [](double& value, const OpenFace& face) { value += face.flux / face.area; });
}

std::vector<double> wall_outflows(const SolvedState& state) {
  const Pieces& pieces = state.fluxes.pieces;
  const LocalGrid& grid = state.fluxes.grid;
  std::vector<double> result(pieces.all().size());
  state.fluxes.threads().for_each(pieces.divide(), [&](const Items& part) {
    Outflows outflows(state);
    pieces.for_each_in(grid.owned, part, [&](int piece) {
      result[piece] = grid.lattice.largest_volume() * outflows.through_facets(piece, std::nullopt);
    });
  });
  return result;
}

}  // namespace ghostmg::detail
