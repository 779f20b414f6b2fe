#include <ghostmg/dist/discretization/piece_fields.hpp>

#include <ghostmg/core/discretization/balance/jump_quadrature.hpp>

namespace ghostmg::detail {

namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// Stops early once a round reaches nothing.
void continue_by(const Comm& comm, GridLevel& level, const Pieces& pieces, int rounds, Continuation how,
                 const Array<double>& values) {
  level.whole_margin(comm).exchange(values);
  for (int round = 0;
       round < rounds && comm.any(continue_to_pieces(pieces, level.grid.owned, how, values) > 0); ++round)
    level.whole_margin(comm).exchange(values);
}

void finish(const Comm& comm, GridLevel& level, const Pieces& pieces, bool keep_sign, double otherwise,
            const Array<double>& values) {
  continue_by(comm, level, pieces, std::numeric_limits<int>::max(), {keep_sign, false}, values);
  for (const Piece& piece : pieces.all())
    if (piece.entry >= 0 && std::isnan(values[piece.entry])) values[piece.entry] = otherwise;
}

}  // namespace

void continue_values(const Comm& comm, GridLevel& level, const Pieces& pieces, double otherwise,
                     const Array<double>& values) {
  finish(comm, level, pieces, false, otherwise, values);
}

SpreadField spread_field(const Comm& comm, GridLevel& level, const Domain& domain, const Pieces& pieces,
                         const NodalField& field, Allowed allowed, bool keep_ghosts) {
  const LocalGrid& grid = level.grid;
  const Lattice& lattice = grid.lattice;
  const Array<double>& values = field.values;
  const PointFields& between = field.between_nodes;
  SpreadField result{{}, std::vector<bool>(pieces.all().size())};
  if (values.empty()) return result;

  NodeSet near_jumps;
  if (between.may_jump()) {
    const auto in_any = [&](const Bounds& box) {
      return std::any_of(between.by_material.begin(), between.by_material.end(),
                         [&](const PointField& one) { return one.may_jump && one.may_jump(box); });
    };
    comm.agree(
        [&] { result.jump_cells = intersect(cells_with_jumps(lattice, grid.owned, in_any), grid.valued); });
    result.jump_cells = share(comm, result.jump_cells, grid.owned, level.partition, margin);
    const Index unit = lattice.unit();
    near_jumps = dilate_cube(result.jump_cells, grid.owned, {margin, margin * unit[1], margin * unit[2]});
  }
  const auto for_each_owned = [&](const auto& visit) {
    comm.agree([&] {
      pieces.for_each_in(grid.owned, [&](int number) {
        if (const Piece& piece = pieces.all()[number];
            piece.entry >= 0 && (piece.number == 0 || !grid.extras.empty()))
          visit(number, piece, values[piece.entry]);
      });
    });
  };

  comm.agree([&] {
    grid.layout.for_each_of(
        subtract(intersect(clip(result.jump_cells, grid.owned), grid.inside), pieces.nodes()),
        [&](const Index& node, int entry) {
          if (const PointField& own = between.of(grid.material_of(entry)); own.may_jump)
            values[entry] = volume_mean(domain, grid, pieces, {node, entry, Volume::whole}, own);
        });
  });
  for_each_owned([&](int number, const Piece& piece, double& value) {
    const bool at_inside_node = (grid.flags(piece.entry) & flag::inside) != 0;
    const PointField& given = between.of(piece.material);
    double own = given.is_constant ? given.value({}) : missing;
    if (given.may_jump && result.jump_cells.contains(piece.node))
      own = volume_mean(domain, grid, pieces, piece.as_volume(number), given);
    if (given.may_jump && std::isnan(own) && !at_inside_node && near_jumps.contains(piece.node))
      own = centroid_value(domain, lattice, piece, given);
    result.is_mean[number] = !std::isnan(own);
    if (result.is_mean[number])
      value = own;
    else if (!at_inside_node && !(keep_ghosts && piece.smooth && grid.ghost_at(piece.node) != nullptr))
      value = missing;
  });

  // A node is at most one step along each axis from an inside one, unless the domain is thinner than a cell.
  const bool keep_sign = allowed != Allowed::finite;
  for (const bool needs_slope : {true, false})
    continue_by(comm, level, pieces, lattice.dim, {keep_sign, needs_slope}, values);
  for_each_owned([&](int number, const Piece& piece, double& value) {
    if (!std::isnan(value) || !between.of(piece.material).value) return;
    value = centroid_value(domain, lattice, piece, between.of(piece.material));
    result.is_mean[number] = true;
  });
  finish(comm, level, pieces, keep_sign, keep_sign ? field.least : 0, values);
  return result;
}

}  // namespace ghostmg::detail
