#include <ghostmg/dist/results/staggered.hpp>

#include <fmt/format.h>

#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/dist/discretization/warnings.hpp>
#include <ghostmg/dist/exchange/face_routes.hpp>
#include <ghostmg/dist/results/solution.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

Discretization& with_cut_faces(Discretization& scheme) {
  const char* lack = !scheme.grid().lattice.centred ? "a cell-centred grid: set grid.centering to \"cell\""
                     : has_voxels(scheme.problem()) ? "cut cells: set the image's surface to \"smooth\""
                     : &scheme.second_order() != &scheme ? "balance rows: use order 2"
                     : !scheme.conserves()
                         ? "balance rows: leave out the pointwise scheme and the paper's variants"
                         : nullptr;
  if (lack != nullptr)
    throw InputError(fmt::format("projections, volume fractions, apertures and face fluxes need {}", lack));
  return scheme;
}

void check_flow_problem(const Discretization& scheme, const FaceBlocks& blocks) {
  if (scheme.conditions().any_floats())
    throw InputError(
        "a projection cannot have floating boundaries: make walls neumann, and outlets dirichlet");
  const int dim = scheme.grid().lattice.dim;
  if (std::any_of(blocks.begin() + dim, blocks.end(), [](const auto& list) { return !list.empty(); }))
    throw InputError(fmt::format("the velocity has more components than the grid's {} axes", dim));
}

/// Calls read(state).
template <class Read>
auto with_state(const System& system, const Array<double>& u, const Read& read) {
  const Discretization& scheme = system.scheme();
  const Fluxes fluxes = scheme.fluxes();
  const PieceSources sources = scheme.piece_sources();
  const BoundaryData data = system.data();
  return scheme.comm().agree([&] { return read(SolvedState{fluxes, u, scheme.source(), sources, data}); });
}

}  // namespace

Staggered::Staggered(Discretization& scheme) : scheme_(with_cut_faces(scheme)), cells_(scheme.fluxes()) {}

Divergence Staggered::pose(const FaceBlocks& blocks, const WallVelocities& walls) {
  const Comm& comm = scheme_.comm();
  for (int a = 0; a < scheme_.grid().lattice.dim; ++a) {
    if (a == std::ssize(velocity_)) velocity_.emplace_back(cells_.all, cells_.box, a);
    read_faces(comm, scheme_.level().partition, blocks[a], velocity_[a]);
  }
  const Fluxes fluxes = scheme_.fluxes();
  scheme_.piece_sources();  // continues the problem's source to the cut cells
  if (source_.empty()) source_ = scheme_.new_vector(Space::host);
  if (scheme_.source().empty())
    std::fill_n(source_.data(), source_.size(), 0);
  else
    source_.assign(scheme_.source());
  Divergence found = comm.agree([&] { return take_divergence(fluxes, cells_, velocity_, walls, source_); });
  scheme_.set_flow_source(source_, std::move(found.of_pieces));
  at_walls_ = std::move(found.at_walls);
  is_projected_ = true;
  return found;
}

//   -div(beta grad p) + c p = f - div v        v <- v - beta grad p
// Both the rows and the correction are sums of the same fluxes, so a cell's divergence is its row's residual.
Result Staggered::project(System& system, const Array<double>& x, bool from_zero, const FaceBlocks& blocks,
                          const WallVelocities& walls) {
  const Comm& comm = scheme_.comm();
  const Lattice& lattice = scheme_.grid().lattice;
  comm.agree([&] { check_flow_problem(scheme_, blocks); });
  const Divergence divergence = pose(blocks, walls);
  system.data_changed();
  Result result =
      system.balance_cells(x, from_zero, lattice.largest_volume() * comm.max(divergence.largest_flux));

  Sightings parted;
  for (const Index& cell : divergence.parted) parted.add(cell, 0);
  parted.report(comm, lattice, "a thin wall", result.warnings,
                "a face that it parts gets the mean of both sides' velocities, which the next projection "
                "changes again");

  with_state(system, scheme_.complete(x, system.data()), [&](const SolvedState& state) {
    for (const FaceField& faces : velocity_) correct_velocity(state, cells_, faces);
  });
  if (!result.converged()) return result;
  for (const FaceField& faces : velocity_)
    write_faces(comm, scheme_.level().partition, faces, blocks[faces.axis()]);
  return result;
}

bool Staggered::end_projection() {
  scheme_.set_flow_source({}, {});
  return std::exchange(is_projected_, false);
}

NodeSet Staggered::all_cells() const {
  const IndexBox& box = cells_.box;
  return NodeSet::in_order(box, box.size(),
                           [&](int, int, NodeSet& set) { set.add(box.lower[0], box.upper[0]); });
}

void Staggered::write_volume_fractions(const std::vector<Block>& blocks) const {
  const Fluxes fluxes = scheme_.fluxes();
  const auto fraction = [&](const Index& cell, int) { return volume_fraction(fluxes, cell); };
  write_spans(scheme_, all_cells(), node_by_node(fraction), blocks);
}

void Staggered::write_all_faces(int axis, const std::function<void(const FaceField&)>& set,
                                const std::vector<Block>& blocks) const {
  if (axis >= scheme_.grid().lattice.dim)
    throw InputError(fmt::format("a grid of {} axes has no faces across axis {}", scheme_.grid().lattice.dim,
                                 "xyz"[axis]));
  const FaceField faces(all_cells(), cells_.box, axis);
  set(faces);
  write_faces(scheme_.comm(), scheme_.level().partition, faces, blocks);
}

void Staggered::write_apertures(int axis, const std::vector<Block>& blocks) const {
  write_all_faces(
      axis, [&](const FaceField& faces) { set_apertures(scheme_.fluxes(), cells_, faces); }, blocks);
}

void Staggered::write_face_fluxes(const System& system, const Array<double>& u, int axis,
                                  const std::vector<Block>& blocks) const {
  const auto set = [&](const FaceField& faces) {
    if (is_projected_) return set_face_fluxes(scheme_.fluxes(), cells_, velocity_[axis], faces);
    with_state(system, u, [&](const SolvedState& state) { set_face_fluxes(state, cells_, faces); });
  };
  write_all_faces(axis, set, blocks);
}

void Staggered::write_wall_fluxes(const System& system, const Array<double>& u,
                                  const std::vector<Block>& blocks) const {
  const std::vector<double> outflows = with_state(system, u, wall_outflows);
  const Pieces& pieces = scheme_.fluxes().pieces;
  const auto of_cell = [&](const Index& cell, int) {
    const auto [first, end] = pieces.in_cell(cell);
    double sum = 0;
    for (int piece = first; piece < end; ++piece)
      sum += outflows[piece] + (is_projected_ ? at_walls_[piece] : 0);
    return sum;
  };
  write_spans(scheme_, all_cells(), node_by_node(of_cell), blocks);
}

}  // namespace ghostmg::detail
